// Streets as they were read: their classes, their one-way arrows, and what was left out.

import { swatch } from "../dom.js";
import { CLASSES, decodePath, loadStreets, streetLines } from "./streets.js";

const LEFT_OUT = "#c2262e";
const ARROW_PX = 5;
const ARROW_EVERY_PX = 60;
let drawArrows = null;

/** At even steps along the one-way streets in view. */
function arrows(map, streets, renderer) {
  const [inView, heads] = [map.getBounds(), []];
  for (const path of streets.layers.filter((own) => own.oneway).flatMap((own) => own.paths)) {
    let nextPx = ARROW_EVERY_PX / 3;
    for (let i = 1; i < path.length; i++) {
      if (!inView.intersects([path[i - 1], path[i]])) continue;
      const [from, to] = [map.project(path[i - 1]), map.project(path[i])];
      const lengthPx = from.distanceTo(to);
      const { x, y } = from.subtract(to).multiplyBy(ARROW_PX / lengthPx);
      for (; nextPx < lengthPx; nextPx += ARROW_EVERY_PX) {
        const tip = from.add(to.subtract(from).multiplyBy(nextPx / lengthPx));
        const corners = [tip.add([x - y, y + x]), tip, tip.add([x + y, y - x])];
        heads.push(corners.map((corner) => map.unproject(corner)));
      }
      nextPx -= lengthPx;
    }
  }
  return L.polyline(heads, { renderer, interactive: false, color: "#1c2630", weight: 1.2 });
}

export async function checkStreets(view, version, { corners, disconnected }) {
  const extent = corners.map(([lon, lat]) => [lat, lon]);
  view.fit(extent, { padding: 24, clear: [] });
  view.showTiles(true);
  const streets = await loadStreets(version, { afresh: true });
  if (!streets) return;
  const renderer = view.streetRenderer;
  const lost = disconnected.map((steps) => decodePath(steps, streets.per_degree));
  view.set("checked", [
    ...streetLines(streets, renderer, { byClass: true }),
    L.polyline(lost, { renderer, interactive: false, color: LEFT_OUT, weight: 2.5 }),
  ]);

  if (drawArrows) view.map.off("moveend", drawArrows);
  drawArrows = () => {
    const isClose = view.pixelsPerKm() > 2 * ARROW_EVERY_PX;
    view.set("arrows", isClose ? [arrows(view.map, streets, renderer)] : []);
  };
  view.map.on("moveend", drawArrows);
  drawArrows();

  const present = new Set(streets.layers.map((layer) => CLASSES[layer.class]));
  const key = [...present].map(({ colour, label }) => swatch(colour, label, 3));
  if (lost.length) key.push(swatch(LEFT_OUT, "Disconnected", 3));
  view.legend.replaceChildren(...key);
}
