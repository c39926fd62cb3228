// A search for a better network: its falling curve and, while it runs, its best lines so far.

import { lineChart, SERIES_COLOURS } from "./charts.js";
import { embedded, find } from "./dom.js";
import { toLatLng } from "./map/basemap.js";
import { bandOf, headwayLegend } from "./map/headways.js";

function drawCurve(box, curve, todaysMin) {
  const points = curve.map(([share, minutes]) => ({ x: 100 * share, y: minutes }));
  const level = todaysMin && [0, 100].map((x) => ({ x, y: todaysMin }));
  const series = [
    { name: "Best plan", colour: SERIES_COLOURS[0], points },
    level && { name: "Today", colour: SERIES_COLOURS[1], points: level },
  ];
  lineChart(box, series.filter(Boolean), {
    xLabel: "% of the search",
    yLabel: "Minutes a trip, as riders feel them",
    height: 190,
    fromZero: false,
  });
}

/** Of the running search, or else of the finished one in `drawing`. */
export function drawSearchCurve(drawing) {
  const box = find("[data-chart=search]");
  const search = embedded("search") ?? drawing?.result.search;
  if (box?.clientWidth && search) drawCurve(box, search.curve, search.todays_min);
}

export function drawBestSoFar(view) {
  const lines = embedded("search")?.lines ?? [];
  const isFirst = !view.layers.soFar?.getLayers().length;
  const pathOf = (line) => line.path.map((point) => toLatLng(point, true));
  const rarestFirst = lines.toSorted((a, b) => b.headway_min - a.headway_min);
  view.set(
    "soFar",
    rarestFirst.map((line) => {
      const { colour, weight } = bandOf(line);
      const style = { color: colour, weight, className: "so-far-line", interactive: false };
      return L.polyline(pathOf(line), style);
    }),
  );
  if (!lines.length) return;
  view.legend.replaceChildren(...headwayLegend(lines));
  // Only once, so that the map stays where the planner has moved it.
  if (isFirst) {
    view.showGround({ mapped: true, streets: embedded("search-streets") });
    view.showScale(embedded("search").units);
    view.fit(lines.flatMap(pathOf));
  }
}
