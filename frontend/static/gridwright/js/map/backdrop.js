// What lies under a network: the demand, the zones and the outline.

import { swatch } from "../dom.js";
import { placer } from "./basemap.js";

const GREYS = ["#dbe1e7", "#c8d1da", "#b0bcc8", "#93a2b2", "#71839a"];

export const demandLegend = () => swatch(`linear-gradient(90deg, ${GREYS})`, "Few to many trips");

export function demandSquares(view, drawing) {
  const { ends_per_hour: ends, square_km: squareKm } = drawing.ground;
  const busy = ends
    .flat()
    .filter(Boolean)
    .sort((a, b) => a - b);
  // A few very busy squares must not wash out the rest.
  const top = busy[Math.floor(0.97 * busy.length)];
  const grey = (count) => count && GREYS[Math.min(4, Math.floor(5 * Math.sqrt(count / top)))];
  return view.squares(ends, squareKm, placer(drawing), grey, 0.5);
}

export function borders(view, { ground: { zones, outline, corners, streets } }) {
  const edge = outline.length ? outline : [[...corners, corners[0]]];
  return [
    // Among streets, the borders of zones would pass for more of them.
    view.rings(streets ? [] : zones, { color: "#8794a1", weight: 0.6, opacity: 0.45 }),
    view.rings(edge, { color: "#3d4955", weight: 1.1, dashArray: "5 4" }),
  ];
}
