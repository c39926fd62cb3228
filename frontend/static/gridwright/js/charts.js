// Small SVG charts, drawn at their container's width.

import { html, number, svg, swatch } from "./dom.js";

export const SERIES_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#9b4f96"];
const PART_COLOURS = {
  Walking: "#e69f00",
  Waiting: "#56b4e9",
  Riding: "#009e73",
  Transfers: "#cc79a7",
  Unserved: "#a3261b",
  Agency: "#44546a",
};
const MARGIN = { top: 22, right: 10, bottom: 32, left: 44 };
export const RULE = "#e3e7eb";

export const legend = (entries) => html("div", { class: "legend across" }, entries);

/** Round values that enclose the data. */
function ticks(values, fromZero, wanted) {
  let low = values.reduce((a, b) => Math.min(a, b), fromZero ? 0 : Infinity);
  let high = values.reduce((a, b) => Math.max(a, b));
  if (high - low < 1e-9) [low, high] = [low - 1, high + 1];
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 2.5, 5, 10].find((size) => size * power >= rough);
  const first = Math.floor(low / step + 1e-9);
  const count = Math.ceil(high / step - 1e-9) - first + 1;
  return Array.from({ length: count }, (_, i) => (first + i) * step);
}

function scale(marks, from, to) {
  return (value) => from + ((to - from) * (value - marks[0])) / (marks.at(-1) - marks[0]);
}

/** Axes around some points. `draw` is given the two scales, and returns what to put inside. */
function framed(
  box,
  points,
  { xLabel, yLabel, height = 150, fromZero = true, role = "img" },
  draw,
) {
  const width = box.clientWidth;
  const xs = ticks(
    points.map((point) => point.x),
    false,
    width / 70,
  );
  const ys = ticks(
    points.map((point) => point.y),
    fromZero,
    height / 45,
  );
  const x = scale(xs, MARGIN.left, width - MARGIN.right);
  const y = scale(ys, height - MARGIN.bottom, MARGIN.top);
  const text = (at, anchor, content) => svg("text", { ...at, "text-anchor": anchor }, content);
  const rule = (value) => `M${MARGIN.left} ${y(value)}H${width - MARGIN.right}`;
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role, "aria-label": `${yLabel} against ${xLabel}` },
    svg("text", { y: 11, class: "strong" }, yLabel),
    ys.map((value) => svg("path", { d: rule(value), stroke: RULE })),
    ys.map((value) => text({ x: MARGIN.left - 6, y: y(value) + 4 }, "end", number(value, 3))),
    xs.map((value) => text({ x: x(value), y: height - 18 }, "middle", number(value, 3))),
    text({ x: (MARGIN.left + width) / 2, y: height - 3 }, "middle", xLabel),
    draw(x, y).flat(),
  );
}

function curve({ points, colour }, x, y) {
  const steps = points.map((point, i) => {
    if (point.y === null) return "";
    const joins = i && points[i - 1].y !== null;
    return `${joins ? "L" : "M"}${x(point.x)} ${y(point.y)}h0`;
  });
  return svg("path", { d: steps.join(""), class: "curve", stroke: colour });
}

function dot(point, colour, x, y) {
  const [fill, stroke] = point.hollow ? ["#fff", colour] : [colour, "#fff"];
  const circle = svg(
    "circle",
    { cx: x(point.x), cy: y(point.y), r: 6, fill, stroke, "stroke-width": 2 },
    svg("title", {}, point.title),
  );
  if (point.name) {
    const at = { x: x(point.x), y: y(point.y) - 10, "text-anchor": "middle", class: "strong" };
    return svg("g", {}, circle, svg("text", at, point.name));
  }
  return point.href ? svg("a", { href: point.href, "aria-label": point.title }, circle) : circle;
}

/**
 * Each series is {name, colour, points: [{x, y}]}. A null y leaves a gap. A point with a title
 * gets a dot, which may be hollow, named, or a link to its href. `apart` leaves a series unjoined.
 */
export function lineChart(box, series, options) {
  const points = series.flatMap((one) => one.points).filter((point) => point.y !== null);
  if (!points.length) {
    box.replaceChildren(html("p", { class: "empty" }, "Nothing to plot yet."));
    return;
  }
  const role = points.some((point) => point.href) ? "group" : "img";
  const dots = (one, x, y) =>
    one.points.filter((point) => point.title).map((point) => dot(point, one.colour, x, y));
  const chart = framed(box, points, { ...options, role }, (x, y) => [
    series.filter((one) => !one.apart).map((one) => curve(one, x, y)),
    series.flatMap((one) => dots(one, x, y)),
  ]);
  const named = series.filter((one) => one.name);
  box.replaceChildren(chart, legend(named.map((one) => swatch(one.colour, one.name, 3))));
}

/** Named points {name, x, y} that would all lie on the diagonal if the two agreed. */
export function scatter(box, points, { unit = "", named = true, ...labels }) {
  const top = Math.max(...points.flatMap((point) => [point.x, point.y]));
  const corners = [
    { x: 0, y: 0 },
    { x: top, y: top },
  ];
  const mark = ({ name, x: across, y: up }, x, y) =>
    svg(
      "g",
      { transform: `translate(${x(across)} ${y(up)})` },
      svg("circle", { r: 3.5, fill: SERIES_COLOURS[0], opacity: 0.75 }),
      svg("title", {}, `${name}: ${number(across, 1)}${unit} and ${number(up, 1)}${unit}`),
      named && Math.max(across, up) > top / 4 && svg("text", { x: 5, y: -3 }, name),
    );
  box.replaceChildren(
    framed(box, corners, { ...labels, height: 250 }, (x, y) => [
      curve({ points: corners, colour: "#b9c2cb" }, x, y),
      points.map((point) => mark(point, x, y)),
    ]),
  );
}

/** Each bar is {name, parts: {label: minutes}}. */
export function costBars(box, bars) {
  const [width, rowHeight] = [box.clientWidth, 28];
  const left = Math.max(...bars.map(({ name }) => name && 11 + 7 * name.length));
  const labels = Object.keys(PART_COLOURS).filter((label) =>
    bars.some((bar) => label in bar.parts),
  );
  const minutes = (bar, label) => bar.parts[label] ?? 0;
  const total = (bar) => labels.reduce((sum, label) => sum + minutes(bar, label), 0);
  const perMinute = (width - left - 40) / Math.max(...bars.map(total));

  function row(bar, index) {
    let end = left;
    const blocks = labels.map((label) => {
      const size = minutes(bar, label) * perMinute;
      end += size;
      return svg(
        "rect",
        { x: end - size, width: size, height: 22, fill: PART_COLOURS[label], stroke: "#fff" },
        svg("title", {}, `${label}: ${number(minutes(bar, label), 1)} min`),
      );
    });
    return svg(
      "g",
      { transform: `translate(0 ${index * rowHeight})` },
      svg("text", { y: 15, class: "strong" }, bar.name),
      blocks,
      svg("text", { x: end + 6, y: 15, class: "strong" }, total(bar).toFixed(1)),
    );
  }

  const amounts = (label) => bars.map((bar) => minutes(bar, label).toFixed(1)).join(" / ");
  const viewBox = `0 0 ${width} ${bars.length * rowHeight - 4}`;
  box.replaceChildren(
    svg("svg", { viewBox, role: "img", "aria-label": "Cost of a trip, by part" }, bars.map(row)),
    legend(labels.map((label) => swatch(PART_COLOURS[label], `${label} ${amounts(label)}`))),
  );
}

/** Charts are drawn to a width, so they are drawn again when it changes. */
export function onResize(paint) {
  let width = innerWidth;
  addEventListener("resize", () => {
    if (width !== innerWidth) paint();
    width = innerWidth;
  });
}
