import { BaseMap, toLatLng } from "../map/basemap.js";
import { onResize } from "../charts.js";
import { drawFit } from "../fit-chart.js";
import { fitLayer } from "../map/counts.js";
import { all, embedded, html, number, swatch } from "../dom.js";
import { onRender } from "../live.js";
import "../scaling.js";
import { holdSavingUntilRead } from "../unread.js";

const ENDS = [
  ["Origins (discs)", "#0072b2"],
  ["Destinations (rings)", "#d55e00"],
];
const FLOW_COLOUR = "#16212e";
const view = new BaseMap("map");

/** A bowed line with a dot at its end, so that the two directions of a pair lie apart. */
function arc({ from, to, trips }, most) {
  const [[y0, x0], [y1, x1]] = [from, to].map((point) => toLatLng(point, view.mapped));
  const points = Array.from({ length: 13 }, (_, i) => {
    const [t, bow] = [i / 12, 0.5 * (i / 12) * (1 - i / 12)];
    return [y0 + t * (y1 - y0) - bow * (x1 - x0), x0 + t * (x1 - x0) + bow * (y1 - y0)];
  });
  const weight = 1 + (5 * trips) / most;
  return [
    L.polyline(points, { color: FLOW_COLOUR, opacity: 0.55, weight }).bindPopup(
      html("span", {}, `${number(trips, 1)} trips`),
    ),
    L.circleMarker(points.at(-1), {
      stroke: false,
      fillColor: FLOW_COLOUR,
      fillOpacity: 1,
      radius: 1 + weight / 2,
      interactive: false,
    }),
  ];
}

function draw({ mapped, points, flows, zones }) {
  view.showTiles(mapped);
  view.legend.replaceChildren(
    ...ENDS.map(([name, colour]) => swatch(colour, name)),
    swatch(FLOW_COLOUR, "Main flows, to the dot", 3),
  );
  const places = points.map((point) => toLatLng(point, mapped));
  view.fit(places, { padding: 24 });
  const most = Math.max(...points.flatMap((point) => point.slice(2)));
  const { x: width, y: height } = view.map.getSize();
  const largest = Math.min(width, height) / Math.max(24, 1.6 * Math.sqrt(points.length));
  view.set("demand", [
    view.rings(zones, { color: "#8794a1", weight: 0.7 }),
    ...ENDS.flatMap(([, colour], end) =>
      points
        .filter((point) => point[2 + end])
        .map((point) =>
          L.circleMarker(toLatLng(point, mapped), {
            renderer: view.backdropRenderer,
            radius: Math.max(1, largest * Math.sqrt(point[2 + end] / most)),
            // Discs and rings, because two fills would blend into a third colour.
            color: colour,
            stroke: end === 1,
            weight: 1.4,
            fill: end === 0,
            fillOpacity: 0.45,
            interactive: false,
          }),
        ),
    ),
    ...flows.flatMap((flow) => arc(flow, flows[0].trips)),
  ]);
}

function drawMisses(quality) {
  const { shapes, legend } = fitLayer(quality);
  view.legend.replaceChildren(...legend);
  view.set("demand", shapes);
}

let menu = null;

/** Fitted demand can show where the fit misses, in place of its trips. */
function addMenu() {
  const options = ["The fit to the counts", "Trips"].map((name) => html("option", {}, name));
  menu = html("select", { "aria-label": "What the map shows" }, options);
  menu.onchange = paint;
  view.addControl("topright", { class: "themes" }).append(menu);
}

function drawCharts() {
  for (const box of all("[data-chart=fit]")) drawFit(box, embedded("fit"));
}

function paint() {
  const [overview, quality] = [embedded("overview"), embedded("fit")];
  if (overview.points) draw(overview);
  else view.set("demand", []);
  if (quality?.stops.length && !menu) addMenu();
  if (menu?.selectedIndex === 0) drawMisses(quality);
  drawCharts();
}

onRender(paint);
onResize(drawCharts);
holdSavingUntilRead();
