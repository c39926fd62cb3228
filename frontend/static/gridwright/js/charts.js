// Two small SVG charts, drawn at their container's width.

import { html, number, svg, swatch } from "./dom.js";

export const SERIES_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#9b4f96"];
const PART_COLOURS = { Walking: "#e69f00", Waiting: "#56b4e9", Riding: "#009e73", Transfers: "#cc79a7", Agency: "#44546a" };
const MARGIN = { top: 22, right: 10, bottom: 32, left: 44 };

const legend = (entries) => html("div", { class: "legend across" }, entries);

/** Round values that enclose the data. */
function ticks(values, fromZero, wanted) {
  let low = values.reduce((a, b) => Math.min(a, b), fromZero ? 0 : Infinity);
  let high = values.reduce((a, b) => Math.max(a, b));
  if (high - low < 1e-9) [low, high] = [low - 1, high + 1];
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 2.5, 5, 10].find((size) => size * power >= rough);
  const first = Math.floor(low / step + 1e-9);
  return Array.from({ length: Math.ceil(high / step - 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

/** Each series is {name, colour, points: [{x, y, href, title}]}. A null y leaves a gap. */
export function lineChart(box, series, { xLabel, yLabel, height = 150, fromZero = true }) {
  const points = series.flatMap((one) => one.points).filter((point) => point.y !== null);
  if (!points.length) return box.replaceChildren(html("p", { class: "empty" }, "Nothing to plot yet."));
  const width = box.clientWidth;
  const xs = ticks(points.map((point) => point.x), false, width / 70);
  const ys = ticks(points.map((point) => point.y), fromZero, height / 45);
  const scale = (marks, from, to) => (value) => from + (to - from) * (value - marks[0]) / (marks.at(-1) - marks[0]);
  const x = scale(xs, MARGIN.left, width - MARGIN.right);
  const y = scale(ys, height - MARGIN.bottom, MARGIN.top);

  const path = (one) => one.points.map((point, i) => (point.y === null ? ""
    : `${i && one.points[i - 1].y !== null ? "L" : "M"}${x(point.x)} ${y(point.y)}h0`)).join("");
  const dot = (point, colour) => svg("a", { href: point.href, "aria-label": point.title },
    svg("circle", { cx: x(point.x), cy: y(point.y), r: 6, fill: colour, stroke: "#fff", "stroke-width": 2 },
      svg("title", {}, point.title)));
  const role = points[0].href ? "group" : "img";
  box.replaceChildren(
    svg("svg", { viewBox: `0 0 ${width} ${height}`, role, "aria-label": `${yLabel} against ${xLabel}` },
      svg("text", { y: 11, class: "strong" }, yLabel),
      ys.map((value) => svg("path", { d: `M${MARGIN.left} ${y(value)}H${width - MARGIN.right}`, stroke: "#e3e7eb" })),
      ys.map((value) => svg("text", { x: MARGIN.left - 6, y: y(value) + 4, "text-anchor": "end" }, number(value, 3))),
      xs.map((value) => svg("text", { x: x(value), y: height - 18, "text-anchor": "middle" }, number(value, 3))),
      svg("text", { x: (MARGIN.left + width) / 2, y: height - 3, "text-anchor": "middle" }, xLabel),
      series.map((one) => svg("path", {
        d: path(one), fill: "none", stroke: one.colour, "stroke-width": 2, "stroke-linecap": "round", "stroke-linejoin": "round",
      })),
      series.flatMap((one) => one.points.filter((point) => point.href).map((point) => dot(point, one.colour)))),
    legend(series.filter((one) => one.name).map((one) => swatch(one.colour, one.name, 3))));
}

/** Each bar is {name, parts: {label: minutes}}. */
export function costBars(box, bars) {
  const [width, rowHeight, left] = [box.clientWidth, 28, bars.length > 1 ? 18 : 0];
  const total = (bar) => Object.values(bar.parts).reduce((a, b) => a + b);
  const perMinute = (width - left - 40) / Math.max(...bars.map(total));
  const row = (bar, index) => {
    let end = left;
    const blocks = Object.entries(PART_COLOURS).map(([label, fill]) => {
      const size = bar.parts[label] * perMinute;
      end += size;
      return svg("rect", { x: end - size, width: size, height: 22, fill, stroke: "#fff" },
        svg("title", {}, `${label}: ${number(bar.parts[label], 1)} min`));
    });
    return svg("g", { transform: `translate(0 ${index * rowHeight})` }, svg("text", { y: 15, class: "strong" }, bar.name),
      blocks, svg("text", { x: end + 6, y: 15, class: "strong" }, total(bar).toFixed(1)));
  };
  const amount = (label) => bars.map((bar) => bar.parts[label].toFixed(1)).join(" / ");
  box.replaceChildren(
    svg("svg", { viewBox: `0 0 ${width} ${bars.length * rowHeight - 4}`, role: "img", "aria-label": "Cost of an average trip, by part" }, bars.map(row)),
    legend(Object.entries(PART_COLOURS).map(([label, colour]) => swatch(colour, `${label} ${amount(label)}`))));
}

export const AXIS_NAMES = { east_west: "East–west lines", north_south: "North–south lines" };
export const PROFILE_LABELS = { spacing: "Spacing, km", headway: "Headway, min" };

/** The model's spacing or headway for each strip of one axis. */
export function profile(result, axis, what) {
  const { density_per_km: densities, headway_min: headways } = result.design[axis];
  return densities.map((density, strip) => ({
    x: (strip + 0.5) * result.area.cell_km,
    y: density ? (what === "spacing" ? 1 / density : headways[strip]) : null,
  }));
}

/** Charts are drawn to a width, so they are drawn again when it changes. */
export function onResize(paint) {
  let width = innerWidth;
  addEventListener("resize", () => {
    if (width !== innerWidth) paint();
    width = innerWidth;
  });
}
