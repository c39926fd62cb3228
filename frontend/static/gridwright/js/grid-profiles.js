// The grid model's spacing and headway across the city, as points for a chart.

import { distanceUnit, fromKm } from "./units.js";

export const AXIS_NAMES = { east_west: "East–west lines", north_south: "North–south lines" };

export const profileLabel = (what, units) =>
  what === "spacing" ? `Spacing, ${distanceUnit(units)}` : "Headway, min";

/** One point for each strip of an axis. */
export function profile({ result, units }, axis, what) {
  const { density_per_km: densities, headway_min: headways } = result.design[axis];
  const valueAt = (strip) =>
    what === "spacing" ? fromKm(1 / densities[strip], units) : headways[strip];
  return densities.map((density, strip) => ({
    x: fromKm((strip + 0.5) * result.area.cell_km, units),
    y: density ? valueAt(strip) : null,
  }));
}
