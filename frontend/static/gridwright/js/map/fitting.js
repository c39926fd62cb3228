// The closest view of a city in which the legend and the other controls hide none of its places.

import { all } from "../dom.js";

// Beside a control, room for the name of a line that ends there.
const MARGIN_PX = 14;
// At half its size, a city is harder to read than with a corner hidden.
const MOST_ZOOM_LOST = 1;
// Where the city may sit in the room that it has to spare, as shares of that from the middle.
const SHIFTS = [0, -0.125, 0.125, -0.25, 0.25, -0.375, 0.375, -0.5, 0.5];
const NEAREST_FIRST = SHIFTS.flatMap((x) => SHIFTS.map((y) => ({ x, y }))).sort(
  (a, b) => Math.hypot(a.x, a.y) - Math.hypot(b.x, b.y),
);

/** What the controls cover, in pixels from the map's top left corner. */
export function controlBoxes(map, marginPx = 0) {
  const container = map.getContainer();
  const frame = container.getBoundingClientRect();
  const onMap = (x, y) => L.point(x - frame.left, y - frame.top);
  const margin = L.point(marginPx, marginPx);
  return all(".leaflet-control", container)
    .map((control) => control.getBoundingClientRect())
    .filter(({ width, height }) => width && height)
    .map(({ left, top, right, bottom }) =>
      L.bounds(onMap(left, top).subtract(margin), onMap(right, bottom).add(margin)),
    );
}

/** The centre at this zoom that leaves every place clear, if there is one. */
function clearCentre(map, zoom, { bounds, places, padding, boxes }) {
  const project = (place) => map.project(place, zoom);
  const city = L.bounds(project(bounds.getNorthWest()), project(bounds.getSouthEast()));
  const points = places.map(project);
  const size = map.getSize();
  const spare = size.subtract(city.getSize()).subtract([2 * padding, 2 * padding]);

  for (const shift of NEAREST_FIRST) {
    const centre = city.getCenter().add(spare.scaleBy(shift));
    const topLeft = centre.subtract(size.divideBy(2));
    const covered = boxes.map(({ min, max }) => L.bounds(min.add(topLeft), max.add(topLeft)));
    const isHidden = (point) => covered.some((box) => box.contains(point));
    if (!points.some(isHidden)) return map.unproject(centre, zoom);
  }
  return null;
}

/** Shows all of `bounds`, and zooms out no further than it must to keep `places` clear. */
export function fitClear(map, bounds, { places, padding, maxZoom }) {
  const boxes = controlBoxes(map, MARGIN_PX);
  const filling = map.getBoundsZoom(bounds, false, L.point(2 * padding, 2 * padding));
  const closest = Math.min(filling, maxZoom);
  for (let zoom = closest; zoom >= closest - MOST_ZOOM_LOST; zoom -= map.options.zoomSnap) {
    const centre = clearCentre(map, zoom, { bounds, places, padding, boxes });
    if (centre) return map.setView(centre, zoom, { animate: false });
  }
  return map.fitBounds(bounds, { padding: [padding, padding], maxZoom, animate: false });
}
