// My trip: names are suggested as they are typed, and the map takes two taps and shows the answer.

import { runUrl } from "../api.js";
import { embedded, find, html, on } from "../dom.js";
import { BaseMap } from "../map/basemap.js";

const SIDES = {
  today: { label: "Today: broad band", color: "#d9a521", weight: 11, opacity: 0.6 },
  plan: { label: "Plan: thin line", color: "#0b4f9e", weight: 3.5 },
};
const WALKING = { color: "#16212e", weight: 3, dashArray: "1 7", opacity: 1 };
const TYPING_PAUSE_MS = 250;
const FEWEST_LETTERS = 3;

const { corners, streets } = embedded("ground");
const trip = embedded("trip");
const view = new BaseMap("map");
const form = find("#trip-form");
const toLatLng = ([lon, lat]) => [lat, lon];

function label(point, text) {
  const icon = L.divIcon({ className: "line-label", html: html("span", {}, text), iconSize: 0 });
  return L.marker(toLatLng(point), { icon, interactive: false, keyboard: false });
}

function legLayers(leg, side) {
  const style = leg.mode === "walk" ? WALKING : SIDES[side];
  const way = L.polyline(leg.points.map(toLatLng), { ...style, interactive: false });
  if (leg.mode === "walk") return [way];
  const ring = { radius: 5, color: "#16212e", fillColor: "#fff", fillOpacity: 1, weight: 2 };
  const ends = [leg.from, leg.to].map(({ lon, lat }) =>
    L.circleMarker([lat, lon], { ...ring, interactive: false }),
  );
  const along = leg.points[Math.floor(leg.points.length * (side === "plan" ? 0.6 : 0.35))];
  return [way, ...ends, label(along, `${side === "plan" ? "Plan" : "Today"}: ${leg.route}`)];
}

function showTrip() {
  const sides = Object.keys(SIDES).filter((side) => trip[side]);
  const ends = [trip.from, trip.to].map(({ lon, lat }) => [lon, lat]);
  view.set(
    "journeys",
    sides.flatMap((side) => trip[side].legs.flatMap((leg) => legLayers(leg, side))),
  );
  view.set("ends", [label(ends[0], "Start"), label(ends[1], "End")]);
  const keys = [...sides.map((side) => SIDES[side].label), "Walk: dots"];
  view.legend.replaceChildren(...keys.map((key) => html("div", {}, key)));
  const points = sides.flatMap((side) => trip[side].legs.flatMap((leg) => leg.points));
  view.fit([...ends, ...points].map(toLatLng), { padding: 30, maxZoom: 16 });
}

let hasTappedStart = false;

function takeTap({ latlng }) {
  const { lng, lat } = latlng.wrap();
  form.elements[hasTappedStart ? "to" : "from"].value = `${lng.toFixed(5)},${lat.toFixed(5)}`;
  if (hasTappedStart) return form.requestSubmit();
  hasTappedStart = true;
  view.set("journeys", []);
  view.set("ends", [label([lng, lat], "Start")]);
  find("#map-help").textContent = "Now tap where you end.";
}

let typing;

on("input", "#trip-form input[list]", (input) => {
  clearTimeout(typing);
  if (input.value.trim().length < FEWEST_LETTERS) return;
  typing = setTimeout(async () => {
    const query = new URLSearchParams({ name: input.value });
    // Suggestions are a help only: the form works without them.
    const response = await fetch(runUrl(`places/?${query}`)).catch(() => null);
    if (!response?.ok) return;
    const { places } = await response.json();
    input.list.replaceChildren(...places.map(({ name }) => html("option", { value: name })));
  }, TYPING_PAUSE_MS);
});

view.showGround({ mapped: true, streets });
view.legend.hidden = !trip;
view.map.on("click", takeTap);
if (trip) showTrip();
else if (corners.length) view.fit(corners.map(toLatLng));
