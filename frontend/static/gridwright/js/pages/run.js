import { AXIS_NAMES, costBars, lineChart, onResize, profile, PROFILE_LABELS, SERIES_COLOURS } from "../charts.js";
import { all, embedded, on } from "../dom.js";
import { onRender } from "../live.js";
import { NetworkMap } from "../network.js";

const view = new NetworkMap("map");

function drawChart(box, { result, cost_per_trip_min: parts }) {
  const what = box.dataset.chart;
  if (what === "cost") return costBars(box, [{ name: "", parts }]);
  if (what === "trace") {
    const above = (cost, i) => ({ x: i + 1, y: 100 * (cost / result.lower_bound_hr - 1) });
    const series = result.baseline.starts.map((start) => ({ colour: SERIES_COLOURS[0], points: start.trace_hr.map(above) }));
    return lineChart(box, series, { xLabel: "iteration", yLabel: "Above the lower bound, %" });
  }
  const series = Object.entries(AXIS_NAMES).map(([axis, name], i) =>
    ({ name, colour: SERIES_COLOURS[i], points: profile(result, axis, what) }));
  return lineChart(box, series, { xLabel: "km from the south or west edge", yLabel: PROFILE_LABELS[what] });
}

const drawCharts = () => all("[data-chart]:not([data-chart=load])").forEach((box) => drawChart(box, view.drawing));

onRender(() => {
  const drawing = embedded("drawing");
  if (drawing && !view.drawing) view.draw(drawing, { fit: true });
  drawCharts();
});
onResize(drawCharts);
on("click", "[data-line]", (button) => {
  view.openLine(view.drawing.result.built.lines.find((line) => line.name === button.dataset.line));
  view.map.getContainer().scrollIntoView({ block: "nearest" });
});
