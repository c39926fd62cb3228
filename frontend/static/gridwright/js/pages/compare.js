import { BaseMap, placer } from "../basemap.js";
import { AXIS_NAMES, costBars, lineChart, onResize, profile, PROFILE_LABELS, SERIES_COLOURS } from "../charts.js";
import { all, embedded, find, html, number, swatch } from "../dom.js";
import { onRender } from "../live.js";
import { headwayLegend, NetworkMap } from "../network.js";

const LETTERS = "ABCD";
// Blue to orange, which colour-blind readers can tell apart too.
const CHANGES = [
  { upTo: -3, colour: "#2166ac", label: "over 3 min faster" },
  { upTo: -0.5, colour: "#8bbbdc", label: "0.5 to 3 faster" },
  { upTo: 0.5, colour: "#dcdcdc", label: "about the same" },
  { upTo: 3, colour: "#f6b26b", label: "0.5 to 3 slower" },
  { upTo: Infinity, colour: "#b35806", label: "over 3 min slower" },
];
const figures = all("[data-compared]");
const views = figures.map((_, i) => new NetworkMap(`map${i}`, { legend: false }));
const changes = new BaseMap("changes");
let compared;
let following = true;

const sameGround = (a, b) => L.latLngBounds(a.corners).intersects(L.latLngBounds(b.corners));

for (const leader of views) {
  leader.map.on("move", () => {
    if (following || !leader.drawing) return;
    following = true;
    for (const view of views.filter((other) => other !== leader && other.drawing && sameGround(leader, other))) {
      view.map.setView(leader.map.getCenter(), leader.map.getZoom(), { animate: false });
    }
    following = false;
  });
}

function drawMaps() {
  following = true;
  figures.forEach((figure, i) => (figure.hidden = i >= compared.runs.length));
  compared.runs.forEach(({ name, drawing }, i) => {
    find("figcaption", figures[i]).replaceChildren(html("b", {}, `${LETTERS[i]} `), name);
    views[i].draw(drawing, { fit: true, padding: 6 });
  });
  following = false;
  if (compared.runs.length) views[0].map.fire("move");
  find("#shared-legend").replaceChildren(...headwayLegend());
}

function drawCharts() {
  for (const box of all("[data-chart]:not([data-chart=load])")) {
    const { chart: what, axis } = box.dataset;
    if (what === "cost") {
      costBars(box, compared.runs.map(({ drawing }, i) => ({ name: LETTERS[i], parts: drawing.cost_per_trip_min })));
    } else {
      const series = compared.runs.map(({ drawing }, i) =>
        ({ name: LETTERS[i], colour: SERIES_COLOURS[i], points: profile(drawing.result, axis, what) }));
      const xLabel = `km from the ${axis === "east_west" ? "south" : "west"} edge`;
      lineChart(box, series, { xLabel, yLabel: `${AXIS_NAMES[axis]}: ${PROFILE_LABELS[what].toLowerCase()}` });
    }
  }
}

function drawChanges(found) {
  find("[data-changes]").hidden = !found;
  if (!found) return;
  const { drawing } = compared.runs[0];
  const colour = (minutes) => minutes !== null && CHANGES.find(({ upTo }) => minutes < upTo).colour;
  changes.fit(views[0].corners);
  changes.showTiles(drawing.ground.mapped);
  changes.set("changes", [
    ...changes.squares(found.change_min, found.square_km, placer(drawing), colour, 0.85),
    changes.rings([...drawing.ground.zones, ...drawing.ground.outline], { color: "#55626f", weight: 0.6 }),
  ]);
  changes.legend.replaceChildren(...CHANGES.map((change) => swatch(change.colour, change.label)));
  find("[data-changes-text]").textContent =
    `In B the average trip is ${number(Math.abs(found.mean_change_min), 1)} min ${found.mean_change_min > 0 ? "slower" : "faster"}. ` +
    `${number(100 * found.share_faster)}% of trips gain more than a minute, and ${number(100 * found.share_slower)}% lose more than one.`;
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
