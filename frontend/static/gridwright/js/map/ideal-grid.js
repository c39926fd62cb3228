// The straight grid that a plan was laid from, as a faint layer under its lines.

import { swatch } from "../dom.js";
import { toLatLng } from "./basemap.js";

export const IDEAL_GRID = "Ideal";
const COLOUR = "#8a6fb0";

export const idealGridKey = () => swatch(COLOUR, "Ideal straight grid", 1);

export function idealGridLines(view) {
  const grid = view.drawing.result.ideal_grid;
  if (!grid || !view.shown[IDEAL_GRID] || view.side !== "plan") return [];
  const paths = grid.lines.map((ends) => ends.map((point) => toLatLng(point, true)));
  const style = { color: COLOUR, weight: 1.2, opacity: 0.6, dashArray: "5 4" };
  return [L.polyline(paths, { ...style, className: "ideal-grid", interactive: false })];
}
