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
const figures = all("[data-compared]");
const views = figures.map((_, i) => new NetworkMap(`map${i}`, { legend: false }));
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

function drawMaps() {
  following = true;
  figures.forEach((figure, i) => {
    figure.hidden = i >= compared.runs.length;
  });
  compared.runs.forEach(({ name, drawing }, i) => {
    find("figcaption", figures[i]).replaceChildren(html("b", {}, `${LETTERS[i]} `), name);
    views[i].draw(drawing, { fit: true, padding: 6 });
  });
  following = false;
  if (compared.runs.length) views[0].map.fire("move");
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

function drawCharts() {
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
  changes.fit(views[0].corners);
  changes.showGround(drawing.ground);
  changes.showScale(drawing.units);
  changes.set("changes", [...changeSquares(changes, found, drawing), ...borders(changes, drawing)]);
  changes.legend.replaceChildren(...changeLegend(found));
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
