// What a click on a line or a stop tells.

import { lineChart, SERIES_COLOURS } from "../charts.js";
import { html, number, pairs } from "../dom.js";
import { distance, distanceUnit, fromKm } from "../units.js";

const MOST_LINES_AT_A_STOP = 12;

export function stopContent(stop, index, lines) {
  const calling = lines.filter((line) => line.patterns.some((own) => own.stops.includes(index)));
  const rows = calling.slice(0, MOST_LINES_AT_A_STOP).map((line) => {
    const patterns = line.patterns.filter((pattern) => pattern.stops.includes(index));
    const perHour = [0, 1].map((direction) =>
      patterns
        .filter((pattern) => pattern.direction === direction)
        .reduce((sum, pattern) => sum + pattern.departures_per_hour, 0),
    );
    return [line.name, `every ${number(60 / Math.max(...perHour), 1)} min`];
  });
  if (calling.length > rows.length) rows.push(["More lines", number(calling.length - rows.length)]);
  rows.push(["Boardings", `${number(stop.boardings_per_hour)} per hour`]);
  return html("div", {}, html("b", {}, `Stop ${stop.name}`), pairs(rows));
}

export function lineContent(line, units) {
  const buses =
    line.mode === "bus"
      ? [["Buses", `${number(line.buses)} on a ${number(line.cycle_min)} min cycle`]]
      : [];
  return html(
    "div",
    {},
    html("b", {}, `Line ${line.name}`),
    line.long_name && html("small", {}, ` ${line.long_name}`),
    pairs([
      [`A ${line.mode} every`, `${number(line.headway_min, 1)} min`],
      ["Length", `${distance(line.length_km, units)}, ${line.stops.length} stops`],
      ...buses,
      ["Boardings", `${number(line.boardings_per_hour)} per hour`],
      ["At its fullest", `${number(line.peak_load)} riders`],
    ]),
    html("div", { "data-chart": "load" }),
  );
}

function profileOf(pattern, units) {
  const ends = [0];
  for (const km of pattern.hop_km) ends.push(ends.at(-1) + fromKm(km, units));
  const along = (call) => (pattern.direction ? ends.at(-1) - ends[call] : ends[call]);
  return pattern.load_per_hour.flatMap((load, hop) =>
    [hop, hop + 1].map((call) => ({ x: along(call), y: load / pattern.departures_per_hour })),
  );
}

/** Of the first pattern in each direction, which is the one with the most service. */
export function drawLoads(box, line, units) {
  const series = [0, 1].flatMap((direction) => {
    const pattern = line.patterns.find((own) => own.direction === direction);
    const name = pattern?.headsign || ["Outbound", "Inbound"][direction];
    const colour = SERIES_COLOURS[direction];
    return pattern ? [{ name, colour, points: profileOf(pattern, units) }] : [];
  });
  const xLabel = `${distanceUnit(units)} along the line`;
  lineChart(box, series, { xLabel, yLabel: "Riders on board", height: 125 });
}
