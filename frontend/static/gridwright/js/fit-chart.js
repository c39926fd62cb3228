import { scatter } from "./charts.js";

/** Modelled against counted boardings, for the routes or the stops that the box names. */
export function drawFit(box, quality) {
  const parts = quality[box.dataset.of];
  const isHeldOut = parts[0].held_out !== null;
  const points = parts.map(({ name, counted, held_out: heldOut, fitted }) => ({
    name,
    x: counted,
    y: heldOut ?? fitted,
  }));
  const yLabel = isHeldOut ? "Modelled, when held out" : "Modelled";
  scatter(box, points, { xLabel: "Counted boardings", yLabel, named: box.dataset.of === "routes" });
}
