import { costBars, lineChart, onResize, SERIES_COLOURS } from "../charts.js";
import { all, embedded, find, html } from "../dom.js";
import { AXIS_NAMES, profile, profileLabel } from "../grid-profiles.js";
import { onRender } from "../live.js";
import { borders, demandLegend } from "../map/backdrop.js";
import { BaseMap } from "../map/basemap.js";
import { changeLegend, changeSentence, changeSquares } from "../map/changes.js";
import { headwayLegend } from "../map/headways.js";
import { NetworkMap } from "../map/network.js";
import { distanceUnit } from "../units.js";

const LETTERS = "ABCD";
const PADDING_PX = 6;
const figures = all("[data-compared]");
const views = figures.map(
  (_, i) => new NetworkMap(`map${i}`, { legend: false, padding: PADDING_PX }),
);
const changes = new BaseMap("changes");
let compared;
let following = true;

const overlap = (a, b) => L.latLngBounds(a.corners).intersects(L.latLngBounds(b.corners));

for (const leader of views) {
  leader.map.on("move", () => {
    if (following || !leader.drawing) return;
    following = true;
    for (const view of views.filter(
      (other) => other !== leader && other.drawing && overlap(leader, other),
    )) {
      view.map.setView(leader.map.getCenter(), leader.map.getZoom(), { animate: false });
    }
    following = false;
  });
}

/** The maps pan together, so one view must suit the lines of them all. */
function fitAll(view, padding) {
  const [first] = views;
  const together = views.filter((other) => other.drawing && overlap(first, other));
  view.fit(first.corners, { padding, clear: together.flatMap((other) => other.places) });
}

function drawMaps() {
  following = true;
  figures.forEach((figure, i) => {
    figure.hidden = i >= compared.runs.length;
  });
  compared.runs.forEach(({ name, drawing }, i) => {
    find("figcaption", figures[i]).replaceChildren(html("b", {}, `${LETTERS[i]} `), name);
    views[i].draw(drawing, { fit: true });
  });
  following = false;
  if (compared.runs.length) {
    fitAll(views[0], PADDING_PX);
    views[0].map.fire("move");
  }
  find("#shared-legend").replaceChildren(
    ...headwayLegend(views.flatMap((view) => view.lines ?? [])),
    demandLegend(),
  );
}

function drawProfiles(box) {
  const { chart: what, axis } = box.dataset;
  const { units } = compared.runs[0].drawing;
  const series = compared.runs.flatMap(({ drawing }, i) => {
    const points = drawing.result.design && profile(drawing, axis, what);
    return points ? [{ name: LETTERS[i], colour: SERIES_COLOURS[i], points }] : [];
  });
  lineChart(box, series, {
    xLabel: `${distanceUnit(units)} from the ${axis === "east_west" ? "south" : "west"} edge`,
    yLabel: `${AXIS_NAMES[axis]}: ${profileLabel(what, units).toLowerCase()}`,
  });
}

function drawConcepts(box) {
  const { points, of, today } = compared.concepts;
  const dot = (name, x, y) => ({
    x,
    y,
    name,
    title: `${name}: ${x.toFixed(0)}%, ${y.toFixed(1)}%`,
  });
  const series = [
    {
      name: "Concepts",
      colour: SERIES_COLOURS[0],
      points: points.map((own) => dot(own.name, own.near_stop_percent, own.saving_percent)),
    },
    { name: "Today", colour: SERIES_COLOURS[1], apart: true, points: [dot("Today", today, 0)] },
  ];
  const who = of === "residents" ? "Residents" : "Trips that start";
  const labels = { xLabel: `${who} near a stop, %`, yLabel: "Riders’ time saved, %" };
  lineChart(box, series, { ...labels, height: 220 });
}

function drawCharts() {
  all("[data-chart=concepts]").forEach(drawConcepts);
  const bars = compared.runs.map((run, i) => ({ name: LETTERS[i], parts: run.cost_per_trip_min }));
  all("[data-chart=cost]").forEach((box) => costBars(box, bars));
  all("[data-axis]")
    .filter((box) => box.clientWidth)
    .forEach(drawProfiles);
}

function drawChanges(found) {
  find("[data-changes]").hidden = !found;
  if (!found) return;
  const { drawing } = compared.runs[0];
  changes.showGround(drawing.ground);
  changes.showScale(drawing.units);
  changes.legend.replaceChildren(...changeLegend(found));
  fitAll(changes);
  changes.set("changes", [...changeSquares(changes, found, drawing), ...borders(changes, drawing)]);
  find("[data-changes-text]").textContent = changeSentence(found);
}

onRender(() => {
  const before = compared?.runs.length;
  compared = embedded("compared");
  if (compared.runs.length !== before) {
    drawMaps();
    drawChanges(compared.time_changes);
  }
  drawCharts();
});
onResize(drawCharts);
document.addEventListener("toggle", drawCharts, true);
