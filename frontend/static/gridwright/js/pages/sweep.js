import { lineChart, onResize, SERIES_COLOURS } from "../charts.js";
import { embedded, find, number, on } from "../dom.js";
import { onRender } from "../live.js";

function draw() {
  const { axes, points } = embedded("curve");
  const [x, y] = [find("#x").value, find("#y").value];
  const at = (point, key) => (key === "value" ? point.value : point.summary[key]) * axes[key].factor;
  const plotted = points.filter((point) => "fleet" in point.summary).map((point) => ({
    x: at(point, x),
    y: at(point, y),
    href: `/runs/${point.run}/`,
    title: [...new Set(["value", x, y])].map((key) => `${axes[key].label}: ${number(at(point, key), 2)}`).join(", "),
  }));
  lineChart(find("[data-chart]"), [{ colour: SERIES_COLOURS[0], points: plotted }], {
    xLabel: axes[x].label, yLabel: axes[y].label, height: 340, fromZero: false,
  });
}

onRender(draw);
onResize(draw);
on("change", "#x, #y", draw);
