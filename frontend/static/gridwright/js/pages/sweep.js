import { lineChart, onResize, SERIES_COLOURS } from "../charts.js";
import { embedded, find, number, on } from "../dom.js";
import { onRender } from "../live.js";

function draw() {
  const { axes, points, today } = embedded("curve");
  const [x, y] = [find("#x").value, find("#y").value];

  function placed(figures) {
    const at = (key) => figures[key] * axes[key].factor;
    const keys = [...new Set(["value", x, y])].filter((key) => key in figures);
    const title = keys.map((key) => `${axes[key].label}: ${number(at(key), 2)}`).join(", ");
    return { x: at(x), y: at(y), title };
  }

  const isPlotted = (point) => !Number.isNaN(point.x + point.y);
  const runs = points
    .map((point) => ({
      ...placed({ ...point.summary, value: point.value }),
      href: `/runs/${point.run}/`,
      hollow: point.problems.length > 0,
    }))
    .filter(isPlotted)
    .sort((a, b) => a.x - b.x);
  const series = [
    {
      name: today && "Plans",
      colour: SERIES_COLOURS[0],
      points: runs.filter((run) => !run.hollow),
    },
    {
      name: "Breaks a limit",
      colour: "#a3261b",
      points: runs.filter((run) => run.hollow),
      apart: true,
    },
    {
      name: "Today",
      colour: SERIES_COLOURS[1],
      points: today ? [placed(today)].filter(isPlotted) : [],
    },
  ];
  lineChart(
    find("[data-chart]"),
    series.filter((one) => one.points.length),
    {
      xLabel: axes[x].label,
      yLabel: axes[y].label,
      height: 340,
      fromZero: false,
    },
  );
}

onRender(draw);
onResize(draw);
on("change", "#x, #y", draw);
