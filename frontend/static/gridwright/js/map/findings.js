// The stops and paths that a check of a feed or of streets has named.

import { html, swatch } from "../dom.js";

const TO_CHECK = { colour: "#d4009b", label: "To check" };
const REPAIRED = { colour: "#0098b8", label: "Repaired" };
// Close enough to tell one stop from the next, with the route around it still in view.
const CLOSEST_ZOOM = 15;

const styleOf = (finding) => (finding.is_repaired ? REPAIRED : TO_CHECK);
const latLngs = (place) => place.points.map(([lon, lat]) => [lat, lon]);
const popupOf = (place) => html("span", {}, place.label);

function shapeOf(place, color) {
  const [points, className] = [latLngs(place), "finding"];
  // A path is a wide, pale band, through which the route's own colour still shows.
  const shape =
    points.length > 1
      ? L.polyline(points, { color, weight: 11, opacity: 0.35, className })
      : L.circleMarker(points[0], { color, radius: 11, weight: 3, fillOpacity: 0.15, className });
  return shape.bindPopup(() => popupOf(place));
}

/** What is harmless is drawn only when it is asked for, since it may cover every route. */
export function drawFindings(view, findings, chosen = null) {
  view.map.closePopup();
  const drawn = findings.filter((one) => one.places.length && (!one.is_harmless || one === chosen));
  const shapes = drawn.flatMap((finding) =>
    finding.places.map((place) => shapeOf(place, styleOf(finding).colour)),
  );
  // Stops go on top, where they can be clicked.
  const isStop = (shape) => shape instanceof L.CircleMarker;
  view.set(
    "findings",
    shapes.toSorted((a, b) => isStop(a) - isStop(b)),
  );
  if (drawn.length) view.findingsKey ??= view.addControl("bottomright", { class: "legend" });
  const styles = [...new Set(drawn.map(styleOf))];
  view.findingsKey?.replaceChildren(...styles.map(({ colour, label }) => swatch(colour, label)));
}

export function showFinding(view, findings, finding) {
  drawFindings(view, findings, finding);
  view.fit(finding.places.flatMap(latLngs), { padding: 60, maxZoom: CLOSEST_ZOOM, clear: [] });
  const [first] = finding.places;
  view.map.openPopup(popupOf(first), latLngs(first)[Math.floor(first.points.length / 2)]);
  view.map.getContainer().scrollIntoView({ block: "nearest" });
}
