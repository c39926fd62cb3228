// A timetable's charts. Each has the time of day along its foot.

import { legend, lineChart, RULE, SERIES_COLOURS } from "../charts.js";
import { html, svg, swatch } from "../dom.js";

const HOUR_S = 3600;
const COUNTS_AN_HOUR = 12;
const BAR = { height: 11, step: 15 };
const COLOURS = {
  own: SERIES_COLOURS[0],
  other: "#7d8b99",
  deadhead: "#d55e00",
  layover: "#d3dae1",
};

const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");
export const clock = (seconds) =>
  `${twoDigits(seconds / HOUR_S)}:${twoDigits((seconds / 60) % 60)}`;

/** A scale from seconds to pixels, and the rules and labels that mark it. */
function timeAxis([first, last], [left, right], [top, bottom]) {
  const x = (seconds) => left + ((right - left) * (seconds - first)) / (last - first);
  const steps = [900, 1800, HOUR_S, 2 * HOUR_S, 3 * HOUR_S, 4 * HOUR_S, 6 * HOUR_S];
  const step = steps.find((size) => x(first + size) - left >= 48) ?? steps.at(-1);
  const marks = [];
  for (let at = Math.ceil(first / step) * step; at <= last; at += step) {
    marks.push(
      svg("path", { d: `M${x(at)} ${top}V${bottom}`, stroke: RULE }),
      svg("text", { x: x(at), y: bottom + 13, "text-anchor": "middle" }, clock(at)),
    );
  }
  return { x, marks };
}

/** The second direction runs from the top down, so that the two cross where their buses pass. */
export function drawTraces(box, directions, firstHour) {
  if (!directions.length) return box.replaceChildren();
  const [width, height] = [box.clientWidth, 230];
  const [top, bottom] = [18, height - 34];
  const span = [firstHour * HOUR_S, (firstHour + (width > 700 ? 4 : 2)) * HOUR_S];
  const { x, marks } = timeAxis(span, [16, width - 16], [top, bottom]);
  const lines = directions.flatMap(({ trips }, way) => {
    const y = (share) => bottom - (bottom - top) * (way ? 1 - share : share);
    return trips
      .filter(({ trace }) => trace.length && trace.at(-1)[0] > span[0] && trace[0][0] < span[1])
      .map(({ trace, block }) =>
        svg(
          "polyline",
          {
            points: trace.map(([time, share]) => `${x(time)},${y(share)}`).join(" "),
            class: "curve",
            stroke: SERIES_COLOURS[way],
          },
          svg("title", {}, `${clock(trace[0][0])}${block ? `, block ${block}` : ""}`),
        ),
      );
  });
  const [start, end] = directions[0].ends;
  const label = `Each trip's place between ${start} and ${end}, against the time of day`;
  box.replaceChildren(
    svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
      marks,
      lines,
      svg("text", { y: 11, class: "strong" }, end),
      svg("text", { y: height - 4, class: "strong" }, start),
    ),
    legend(directions.map(({ towards }, way) => swatch(SERIES_COLOURS[way], `To ${towards}`, 3))),
  );
}

function blockRow(block, x, { route, names }) {
  const bar = (from, seconds, fill, title) =>
    seconds > 0 &&
    svg(
      "rect",
      { x: x(from), width: x(from + seconds) - x(from), height: BAR.height, fill },
      svg("title", {}, title),
    );
  return block.trips.flatMap((trip) => {
    const times = `${clock(trip.start_s)} to ${clock(trip.end_s)}`;
    const colour = trip.route === route ? COLOURS.own : COLOURS.other;
    const minutes = (seconds) => `${Math.round(seconds / 60)} min`;
    const [moves, rests] = [trip.deadhead_s, trip.layover_s];
    return [
      bar(trip.start_s, trip.end_s - trip.start_s, colour, `${names[trip.route] ?? ""}: ${times}`),
      bar(trip.end_s, moves, COLOURS.deadhead, `Deadhead: ${minutes(moves)}`),
      bar(trip.end_s + moves, rests, COLOURS.layover, `Layover: ${minutes(rests)}`),
    ];
  });
}

export function drawBlocks(box, { blocks, route, routes }, showsAll) {
  const shown = blocks.filter(
    ({ trips }) => showsAll || trips.some((trip) => trip.route === route),
  );
  if (!shown.length) {
    return box.replaceChildren(html("p", { class: "empty" }, "No bus runs this line."));
  }
  const first = Math.min(...shown.map(({ trips }) => trips[0].start_s));
  const last = Math.max(first + HOUR_S, ...shown.map(({ trips }) => trips.at(-1).end_s));
  const [width, bottom] = [box.clientWidth, shown.length * BAR.step];
  const { x, marks } = timeAxis([first, last], [58, width - 16], [0, bottom]);
  const names = Object.fromEntries(routes.map(({ id, name }) => [id, `Line ${name}`]));
  const rows = shown.map((block, index) =>
    svg(
      "g",
      { transform: `translate(0 ${index * BAR.step})`, "data-block": block.name },
      svg("text", { y: 10 }, block.name.slice(-8)),
      blockRow(block, x, { route, names }),
    ),
  );
  const label = `The trips of ${shown.length} blocks, against the time of day`;
  box.replaceChildren(
    legend([
      swatch(COLOURS.own, names[route]),
      swatch(COLOURS.other, "Other lines"),
      swatch(COLOURS.deadhead, "Deadhead"),
      swatch(COLOURS.layover, "Layover"),
    ]),
    svg(
      "svg",
      { viewBox: `0 0 ${width} ${bottom + 16}`, role: "img", "aria-label": label },
      marks,
      rows,
    ),
  );
}

export function drawBusesOut(box, { buses_out: plan, buses_out_today: today }) {
  const isOut = plan.map((count, index) => count > 0 || today?.[index] > 0);
  const [first, last] = [Math.max(isOut.indexOf(true) - 1, 0), isOut.lastIndexOf(true) + 2];
  const points = (counts) =>
    counts.map((y, index) => ({ x: index / COUNTS_AN_HOUR, y })).slice(first, last);
  const series = [
    today && { name: "Today", colour: COLOURS.other, points: points(today) },
    { name: "Plan", colour: COLOURS.own, points: points(plan) },
  ];
  lineChart(box, series.filter(Boolean), {
    xLabel: "hour of the day",
    yLabel: "Buses",
    height: 190,
  });
}
