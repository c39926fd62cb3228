import { costBars, lineChart, onResize, SERIES_COLOURS, scatter } from "../charts.js";
import { all, embedded, on } from "../dom.js";
import { drawFit } from "../fit-chart.js";
import { AXIS_NAMES, profile, profileLabel } from "../grid-profiles.js";
import { onRender } from "../live.js";
import { BeforeAfter } from "../map/before-after.js";
import { NetworkMap, phaseSide } from "../map/network.js";
import { ThemeMenu } from "../map/themes.js";
import { drawBestSoFar, drawSearchCurve } from "../search.js";
import { showTicked } from "../ticking.js";
import { attachTimetable } from "../timetable/section.js";
import { distanceUnit } from "../units.js";

// A report prints today's network and the change as maps of their own.
const views = all(".map").map(({ id }) => {
  const side = { map: "plan", maptoday: "today", mapchange: "change" }[id];
  return new NetworkMap(id, { side });
});
const [view] = views;
const beforeAfter = new BeforeAfter(view);
let themeMenu = null;

/** A map inside an element with `data-theme` starts with that theme, and with its `data-side`. */
function drawMaps(drawing) {
  for (const own of views) {
    const menu = new ThemeMenu(own, drawing);
    own.draw(drawing, { fit: true });
    const { theme, side } = own.map.getContainer().closest("[data-theme]")?.dataset ?? {};
    if (theme) {
      menu.show(theme, side);
      // Its legend has another size.
      own.fitNetwork();
    }
    themeMenu ??= menu;
  }
  themeMenu.menu.addEventListener("change", () => beforeAfter.show(null));
}

function drawCost(box, drawing) {
  const [today, plan] = drawing.cost_against_today_min;
  const bars = today
    ? [
        { name: "Today", parts: today },
        { name: "Plan", parts: plan },
      ]
    : [{ name: "", parts: drawing.cost_per_trip_min }];
  costBars(box, bars);
}

function drawTrace(box, { result }) {
  const above = (cost, i) => ({ x: i + 1, y: 100 * (cost / result.lower_bound_hr - 1) });
  const series = result.baseline.starts.map((start) => ({
    colour: SERIES_COLOURS[0],
    points: start.trace_hr.map(above),
  }));
  lineChart(box, series, { xLabel: "iteration", yLabel: "Above the lower bound, %" });
}

function drawProfile(box, drawing) {
  const what = box.dataset.chart;
  const series = Object.entries(AXIS_NAMES).map(([axis, name], i) => ({
    name,
    colour: SERIES_COLOURS[i],
    points: profile(drawing, axis, what),
  }));
  const xLabel = `${distanceUnit(drawing.units)} from the south or west edge`;
  lineChart(box, series, { xLabel, yLabel: profileLabel(what, drawing.units) });
}

function drawObserved(box, { result }) {
  const points = result.observed.routes.map((route) => ({
    name: route.name,
    x: 100 * route.observed_share,
    y: 100 * route.modelled_share,
  }));
  scatter(box, points, { xLabel: "Observed, % of boardings", yLabel: "Modelled, %", unit: "%" });
}

const CHARTS = {
  cost: drawCost,
  trace: drawTrace,
  spacing: drawProfile,
  headway: drawProfile,
  observed: drawObserved,
  fit: (box, { result }) => drawFit(box, result.demand_fit),
};

function drawCharts() {
  for (const box of all("[data-chart]")) {
    if (box.clientWidth) CHARTS[box.dataset.chart]?.(box, view.drawing);
  }
  drawSearchCurve(view.drawing);
}

onRender(() => {
  const drawing = embedded("drawing");
  if (drawing && !view.drawing) drawMaps(drawing);
  drawBestSoFar(view);
  beforeAfter.markButtons();
  showTicked(drawing?.result?.actions);
  drawCharts();
});
onResize(drawCharts);
attachTimetable();
document.addEventListener("toggle", drawCharts, true);
on("click", "[data-change]", (button) => {
  if (view.theme) themeMenu.show(null);
  beforeAfter.toggle(Number(button.dataset.change));
  view.map.getContainer().scrollIntoView({ block: "nearest" });
});
on("click", "[data-action]", (button) => {
  if (view.theme) themeMenu.show(null);
  beforeAfter.toggleAction(Number(button.dataset.action));
  view.map.getContainer().scrollIntoView({ block: "nearest" });
});
on("change", "#action-list input", () => showTicked(view.drawing.result.actions));
on("click", "[data-phase]", (button) => {
  const number = Number(button.dataset.phase);
  beforeAfter.show(null);
  themeMenu.show(null, number < view.drawing.result.phases.length ? phaseSide(number) : "plan");
  view.map.getContainer().scrollIntoView({ block: "nearest" });
});
on("click", "[data-shows]", (button) => {
  beforeAfter.show(null);
  themeMenu.show(button.dataset.shows, button.dataset.side);
  view.map.getContainer().scrollIntoView({ block: "nearest" });
});
on("click", "[data-line]", (button) => {
  beforeAfter.show(null);
  if (view.side !== "plan") view.show("plan");
  view.openLine(view.lines.find((line) => line.id === button.dataset.line));
  view.map.getContainer().scrollIntoView({ block: "nearest" });
});
