// The places that a plan must serve, and the roads that are shut to it.
import { html, swatch } from "../dom.js";
import { toLatLng } from "./basemap.js";

const PLACE = { color: "#16212e", weight: 1.5, fillOpacity: 0.12, className: "place" };
const CLOSED = { color: "#a3261b", weight: 9, opacity: 0.8, className: "closed-road" };

// Leaflet would read a string as markup.
const named = (layer, name) =>
  layer.bindTooltip(html("span", {}, name), { permanent: true, className: "condition-label" });

export function conditionLayers({ places = [], closed_roads: closed = [] }) {
  const circle = ({ lon, lat, within_km: km }) =>
    L.circle([lat, lon], { ...PLACE, radius: 1000 * km, interactive: false });
  const stretch = ({ points }) =>
    L.polyline(
      points.map((point) => toLatLng(point, true)),
      { ...CLOSED, interactive: false },
    );
  return [
    ...places.map((place) => named(circle(place), place.name)),
    ...closed.map((road) => named(stretch(road), road.name)),
  ];
}

export const conditionKeys = ({ closed_roads: closed = [] }) =>
  closed.length ? [swatch(CLOSED.color, "Shut to buses", 8)] : [];
