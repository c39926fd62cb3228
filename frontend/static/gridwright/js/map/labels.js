// Route names on the map, placed where they do not cover each other.

import { html } from "../dom.js";
import { controlBoxes } from "./fitting.js";
import { bandOf } from "./headways.js";

// Where along a line to try, as shares of its points. Its ends come first.
const PLACES = [0, 1, 0.5, 0.25, 0.75, 0.12, 0.88, 0.38, 0.62];
const PER_LINE = 2;
const HEIGHT_PX = 17;
const LONGEST = 14;

const shortName = ({ name }) => (name.length > LONGEST ? `${name.slice(0, LONGEST - 1)}…` : name);

function label(line, at) {
  const text = html("span", {}, shortName(line));
  text.style.borderColor = bandOf(line).colour;
  const icon = L.divIcon({ className: "line-label", html: text, iconSize: null });
  return L.marker(at, { icon, keyboard: false, interactive: false });
}

/** Just beyond an end, or else between two points, since a crossing belongs to two lines. */
function pointOn(map, path, share, half) {
  const step = Math.min(Math.floor(share * (path.length - 1)), path.length - 2);
  const [from, to] = [step, step + 1].map((index) => map.latLngToContainerPoint(path[index]));
  if (share > 0 && share < 1) return from.add(to).divideBy(2);
  const [inner, end] = share ? [from, to] : [to, from];
  return end.add(
    end
      .subtract(inner)
      .divideBy(end.distanceTo(inner) || 1)
      .scaleBy(half),
  );
}

/** Each entry is {line, path}. Earlier ones get the better places. */
export function placeLabels(map, entries) {
  const view = L.bounds([8, 8], map.getSize().subtract([8, 8]));
  const taken = controlBoxes(map).map((box) => ({ box }));
  const markers = [];

  function place({ line, path }) {
    const half = L.point(7 + 3.4 * shortName(line).length, HEIGHT_PX / 2 + 1);
    for (const share of PLACES) {
      const point = pointOn(map, path, share, half);
      const box = L.bounds(point.subtract(half), point.add(half));
      const isClear = (other) =>
        other.line === line ? other.point.distanceTo(point) > 150 : !other.box.intersects(box);
      if (view.contains(box) && taken.every(isClear)) {
        taken.push({ line, point, box });
        markers.push(label(line, map.containerPointToLatLng(point)));
        return;
      }
    }
  }

  for (let round = 0; round < PER_LINE; round += 1) entries.forEach(place);
  return markers;
}
