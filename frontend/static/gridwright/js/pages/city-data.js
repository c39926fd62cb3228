import { call } from "../api.js";
import { embedded, find, html, number, on } from "../dom.js";
import { onRender } from "../live.js";
import { BaseMap, toLatLng } from "../map/basemap.js";
import { checkCounts } from "../map/counts.js";
import { drawFindings, showFinding } from "../map/findings.js";
import { bandOf, headwayLegend } from "../map/headways.js";
import { placeLabels } from "../map/labels.js";
import { checkPeople } from "../map/people-check.js";
import { checkStreets } from "../map/street-check.js";
import { drawService } from "../service-chart.js";
import { holdSavingUntilRead } from "../unread.js";

const view = new BaseMap("map");
let named = [];

const drawLabels = () => view.set("labels", placeLabels(view.map, named));

function drawRoutes(routes) {
  const pathsOf = (route) => route.paths.map((path) => path.map((point) => toLatLng(point, true)));
  named = routes.map((route) => ({ line: route, path: pathsOf(route)[0] }));
  view.showTiles(true);
  view.legend.replaceChildren(...headwayLegend(routes));
  view.fit(routes.flatMap(pathsOf).flat(), { padding: 24 });
  const rarestFirst = routes.toSorted((a, b) => b.headway_min - a.headway_min);
  view.set(
    "routes",
    rarestFirst.map((route) => {
      const { colour, weight } = bandOf(route);
      const text = `${route.name} ${route.long_name}: every ${number(route.headway_min, 1)} min`;
      return L.polyline(pathsOf(route), { color: colour, weight, className: "bus-line" }).bindPopup(
        html("span", {}, text),
      );
    }),
  );
  drawLabels();
}

function drawChart(chart) {
  drawService(find("[data-chart=service]"), chart, {
    onDate: async (date) => drawChart(await call("GET", `${embedded("service-url")}?date=${date}`)),
  });
}

view.map.on("moveend", drawLabels);
onRender(() => {
  const overview = embedded("overview");
  const { routes, chart, corners, people } = overview;
  if (corners) checkStreets(view, embedded("version"), overview);
  if (people) checkPeople(view, people);
  if (overview.counted_stops?.length) checkCounts(view, overview);
  else if (routes) drawRoutes(routes);
  if (chart) drawChart(chart);
  drawFindings(view, embedded("findings") || []);
});
on("click", "[data-finding]", (button) => {
  const findings = embedded("findings");
  showFinding(view, findings, findings[button.dataset.finding]);
});
holdSavingUntilRead();
// The credit is asked for apart from the other answers, and either button reads them all.
on("input", "#credit", (credit) => {
  find("#reading [name='options.streets_credit']").value = credit.value;
});
