// Many small coloured shapes under a map's lines.

const OPACITY = 0.85;

/** One layer for each colour of the `{ ring, colour }` given, so that no seams show. */
export function shadedShapes(view, shapes) {
  const byColour = new Map();
  for (const { ring, colour } of shapes.filter((shape) => shape.colour)) {
    if (!byColour.has(colour)) byColour.set(colour, []);
    byColour.get(colour).push([ring]);
  }
  return [...byColour].map(([fillColor, rings]) =>
    L.polygon(rings, {
      renderer: view.backdropRenderer,
      interactive: false,
      stroke: false,
      smoothFactor: 0,
      fillColor,
      fillOpacity: OPACITY,
    }),
  );
}
