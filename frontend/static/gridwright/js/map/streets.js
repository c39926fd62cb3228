// A city's streets on a map: quietly, in place of tiles, or by class, to check how they were read.

import { all, html } from "../dom.js";

const QUIET = "#8793a0";
export const CLASSES = {
  path: { label: "On foot only", colour: "#b9c2a8", weight: 0.5 },
  service: { label: "Last resort", colour: "#c9b48a", weight: 0.5 },
  local: { label: "Local", colour: "#8793a0", weight: 0.7 },
  collector: { label: "Collector", colour: "#2e8b6a", weight: 1.1 },
  main: { label: "Main", colour: "#1f5fa8", weight: 1.6 },
  busway: { label: "Busway", colour: "#8a3fb0", weight: 1.6 },
  motorway: { label: "Motorway", colour: "#c97a12", weight: 1.8 },
};
const loaded = new Map();

/** A public link has no account, and reaches its streets through its token. */
function addressOf(version) {
  const [, token] = location.pathname.match(/^\/s\/([\w-]+)\//) ?? [];
  return `/api/v1/${token ? `links/${token}/` : ""}streets/${version}/`;
}

export function decodePath(steps, perDegree) {
  const path = [];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
    x += steps[i];
    y += steps[i + 1];
    path.push(L.latLng(y / perDegree, x / perDegree));
  }
  return path;
}

async function fetchStreets(version) {
  const response = await fetch(addressOf(version));
  if (!response.ok) throw new Error(response.statusText);
  const streets = await response.json();
  for (const layer of streets.layers) {
    layer.paths = layer.paths.map((steps) => decodePath(steps, streets.per_degree));
  }
  return streets;
}

/** Once for all the maps of a page. Null if they cannot be had: a map can do without. */
export function loadStreets(version, { afresh = false } = {}) {
  if (afresh || !loaded.has(version)) {
    loaded.set(
      version,
      fetchStreets(version).catch(() => {
        loaded.delete(version);
        return null;
      }),
    );
  }
  return loaded.get(version);
}

export function streetLines(streets, renderer, { byClass = false } = {}) {
  const credit = streets.credit && `Streets: ${streets.credit}`;
  for (const line of all("[data-streets-credit]")) {
    line.textContent = credit;
    line.hidden = !credit;
  }
  return streets.layers.toReversed().map((layer) => {
    const { colour, weight } = CLASSES[layer.class];
    return L.polyline(layer.paths, {
      renderer,
      interactive: false,
      color: byClass ? colour : QUIET,
      opacity: byClass ? 1 : 0.5,
      weight,
      attribution: html("span", {}, credit).innerHTML,
    });
  });
}
