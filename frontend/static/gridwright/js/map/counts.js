// Counted stops on a map: how each was matched, how well a fit foretells it, and who is left behind.

import { html, number, pairs, swatch } from "../dom.js";

const MATCHES = {
  id: ["By id", "#0072b2"],
  code: ["By code", "#56b4e9"],
  position: ["By position", "#009e73"],
  name: ["By name", "#8a6d00"],
  "": ["Not in the feed", "#d55e00"],
};
const MISSES = [
  ["Under half the count", "#2166ac", 0.5],
  ["Within a factor of two", "#8794a1", 2],
  ["Over twice the count", "#d55e00", Infinity],
];
const LEFT_COLOUR = "#a3261b";

/** Each stop is {lon, lat, boardings, colour, name, rows}. A disc's area goes with its boardings. */
function discs(stops, largest = 16) {
  const most = stops.reduce((top, stop) => Math.max(top, stop.boardings), 1e-9);
  return stops
    .toSorted((a, b) => b.boardings - a.boardings)
    .map(({ lon, lat, boardings, colour, name, rows }) =>
      L.circleMarker([lat, lon], {
        radius: Math.max(2.5, largest * Math.sqrt(boardings / most)),
        color: colour,
        weight: 1,
        fillOpacity: 0.55,
        className: "counted-stop",
      }).bindPopup(() => html("div", {}, html("b", {}, name), pairs(rows))),
    );
}

export function checkCounts(view, { counted_stops: counted, routes }) {
  const paths = routes.flatMap((route) => route.paths);
  const lines = paths.map((path) => path.map(([lon, lat]) => [lat, lon]));
  const stops = counted.map(([lon, lat, boardings, by, name]) => {
    const [matched, colour] = MATCHES[by];
    const rows = [
      ["Boardings", number(boardings, 1)],
      ["Matched", matched],
    ];
    return { lon, lat, boardings, colour, name, rows };
  });
  const used = Object.entries(MATCHES).filter(([by]) => counted.some((stop) => stop[3] === by));
  view.showTiles(true);
  view.legend.replaceChildren(
    html("b", {}, "Counted stops, by boardings"),
    ...used.map(([, [label, colour]]) => swatch(colour, label)),
  );
  view.fit(lines.flat(), { padding: 24 });
  const style = { color: "#b9c2cb", weight: 1.5, interactive: false };
  view.set("routes", [L.polyline(lines, style), ...discs(stops)]);
}

export function fitLayer(quality) {
  const isHeldOut = quality.by_stop?.held_out_percent !== null;
  const stops = quality.stops.map(({ lon, lat, name, counted, held_out: heldOut, fitted }) => {
    const modelled = heldOut ?? fitted;
    const [, colour] = MISSES.find(([, , most]) => modelled <= most * counted) ?? MISSES.at(-1);
    const rows = [
      ["Counted", number(counted)],
      ["Held out", heldOut === null ? "not tried" : number(heldOut)],
      ["As fitted", number(fitted)],
    ];
    return { lon, lat, boardings: Math.max(counted, modelled), colour, name: `Near ${name}`, rows };
  });
  const legend = [
    html("b", {}, isHeldOut ? "The fit, where a count is held out" : "The fit"),
    ...MISSES.map(([label, colour]) => swatch(colour, label)),
  ];
  return { shapes: discs(stops), legend };
}

export const ridersLeftTheme = {
  label: "Counted riders left behind",
  shapes: (view) =>
    discs(
      view.drawing.result.riders_left.stops.map((stop) => ({
        ...stop,
        colour: LEFT_COLOUR,
        rows: [["Counted boardings", number(stop.boardings, 1)]],
      })),
      12,
    ),
  legend: () => [swatch(LEFT_COLOUR, "Busiest stops that lose service")],
};

export const fitTheme = {
  label: "The fit to the counts",
  shapes: (view) => fitLayer(view.drawing.result.demand_fit).shapes,
  legend: (view) => fitLayer(view.drawing.result.demand_fit).legend,
};
