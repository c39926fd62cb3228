// A result on a map: lines coloured by headway, and stops, over a quiet layer of demand.

import { BaseMap, placer, toLatLng } from "./basemap.js";
import { lineChart, SERIES_COLOURS } from "./charts.js";
import { html, number, pairs, swatch } from "./dom.js";

// One scale for every map: dark to light along "plasma", which survives colour blindness and
// grey print. Width repeats the message.
const HEADWAYS = [
  { upTo: 4, label: "4 or less", colour: "#0d0887", weight: 3.4 },
  { upTo: 6, label: "4 to 6", colour: "#5c01a6", weight: 2.9 },
  { upTo: 10, label: "6 to 10", colour: "#a82296", weight: 2.4 },
  { upTo: 15, label: "10 to 15", colour: "#da5a6a", weight: 2 },
  { upTo: 30, label: "15 to 30", colour: "#f58c46", weight: 1.7 },
  { upTo: Infinity, label: "over 30", colour: "#e8b923", weight: 1.4 },
];
const DEMAND_GREYS = ["#dbe1e7", "#c8d1da", "#b0bcc8", "#93a2b2", "#71839a"];
const CLICK_PIXELS = 6;

const band = (line) => HEADWAYS.find(({ upTo }) => line.headway_min <= upTo);

export const headwayLegend = () => [
  html("b", {}, "Minutes between buses"),
  ...HEADWAYS.map(({ colour, label, weight }) => swatch(colour, label, weight + 1)),
  swatch(`linear-gradient(90deg, ${DEMAND_GREYS})`, "Few to many trips"),
];

export class NetworkMap extends BaseMap {
  constructor(name, { legend = true } = {}) {
    super(name);
    this.map.createPane("stops").style.zIndex = 450;
    this.stopRenderer = L.canvas({ pane: "stops" });
    this.shown = { Stops: true, Demand: true };
    this.hasLegend = legend;
    this.map.on("zoomend", () => this.drawNetwork());
    this.map.on("click", (event) => this.clicked(event.containerPoint));
  }

  draw(drawing, { fit = false, padding } = {}) {
    const { ground, result } = drawing;
    const at = placer(drawing);
    this.drawing = drawing;
    this.stops = (result.built?.stops ?? []).map((stop) => ({
      ...stop, at: ground.mapped ? [stop.lat, stop.lon] : at(stop.x_km, stop.y_km),
    }));
    const before = String(this.corners);
    this.corners = ground.corners.map((corner) => toLatLng(corner, ground.mapped));
    const leftTheView = before !== String(this.corners) && !this.map.getBounds().contains(L.latLngBounds(this.corners));
    if (fit || leftTheView) this.fit(this.corners, padding);
    this.map.closePopup();
    this.showTiles(ground.mapped);
    this.drawGround();
    this.drawNetwork();
    if (this.hasLegend) this.legend.replaceChildren(...headwayLegend(), ...Object.keys(this.shown).map((name) => this.toggle(name)));
  }

  toggle(name) {
    const box = Object.assign(html("input", { type: "checkbox" }), { checked: this.shown[name] });
    box.onchange = () => {
      this.shown[name] = box.checked;
      this.drawGround();
      this.drawNetwork();
    };
    return html("label", {}, box, name);
  }

  drawGround() {
    const { ground } = this.drawing;
    const busy = ground.ends_per_hour.flat().filter(Boolean).sort((a, b) => a - b);
    // A few very busy squares must not wash out the rest.
    const top = busy[Math.floor(0.97 * busy.length)];
    const grey = (ends) => ends && DEMAND_GREYS[Math.min(4, Math.floor(5 * Math.sqrt(ends / top)))];
    const edge = ground.outline.length ? ground.outline : [[...ground.corners, ground.corners[0]]];
    this.set("ground", [
      ...(this.shown.Demand ? this.squares(ground.ends_per_hour, ground.square_km, placer(this.drawing), grey, 0.6) : []),
      this.rings(ground.zones, { color: "#8794a1", weight: 0.6, opacity: 0.55 }),
      this.rings(edge, { color: "#3d4955", weight: 1.3, dashArray: "5 4" }),
    ]);
  }

  /** Lines and stops thin down as they crowd together, so a large network stays legible. */
  drawNetwork() {
    if (!this.drawing) return;
    const lines = this.drawing.result.built?.lines ?? [];
    const [sw, , ne] = this.corners.map((corner) => this.map.latLngToContainerPoint(corner));
    const roomPixels = 1.4 * sw.distanceTo(ne) / Math.max(lines.length, 1);
    const thickness = Math.min(1.5, Math.max(0.4, roomPixels / 16));
    this.set("lines", lines.toSorted((a, b) => b.headway_min - a.headway_min).map((line) =>
      L.polyline(line.stops.map((stop) => this.stops[stop].at), {
        color: band(line).colour, weight: band(line).weight * thickness, className: "bus-line",
      }).on("click", (event) => this.stopNear(event.containerPoint) || this.openLine(line, event.latlng))));
    this.stopsDrawn = this.shown.Stops && roomPixels > 11;
    this.set("stops", this.stopsDrawn ? this.stops.map((stop) => L.circleMarker(stop.at, {
      renderer: this.stopRenderer, interactive: false, radius: Math.min(4.5, roomPixels / 9),
      color: "#16212e", weight: 0.8, fillColor: "#fff", fillOpacity: 1,
    })) : []);
  }

  stopNear(point) {
    const reach = Math.min(CLICK_PIXELS, this.layers.stops?.getLayers()[0]?.getRadius() + 2);
    return this.stopsDrawn && this.stops.find((stop) => this.map.latLngToContainerPoint(stop.at).distanceTo(point) <= reach);
  }

  clicked(point) {
    const stop = this.stopNear(point);
    if (!stop) return;
    const index = this.stops.indexOf(stop);
    const lines = this.drawing.result.built.lines.filter((line) => line.stops.includes(index));
    this.open(stop.at, html("div", {}, html("b", {}, `Stop ${stop.name}`), pairs([
      ...lines.map((line) => [line.name, `every ${number(line.headway_min, 2)} min`]),
      ["Boardings", `${number(stop.boardings_per_hour)} per hour`],
    ])));
  }

  openLine(line, at = this.stops[line.stops[line.stops.length >> 1]].at) {
    const chart = html("div", { "data-chart": "load" });
    const popup = this.open(at, html("div", {}, html("b", {}, `Line ${line.name}`), pairs([
      ["A bus every", `${number(line.headway_min, 2)} min`],
      ["Length", `${number(line.length_km, 1)} km, ${line.stops.length} stops`],
      ["Buses", `${number(line.buses)} on a ${number(line.cycle_min)} min cycle`],
      ["Boardings", `${number(line.boardings_per_hour)} per hour`],
      ["Fullest bus", `${number(line.peak_load)} riders`],
    ]), chart));
    if (!popup) return;
    const km = line.stops.map((stop) => this.stops[stop].x_km + this.stops[stop].y_km);
    const headings = line.axis === "east_west" ? ["Eastbound", "Westbound"] : ["Northbound", "Southbound"];
    lineChart(chart, line.load_per_hour.map((loads, way) => ({
      name: headings[way],
      colour: SERIES_COLOURS[way],
      points: loads.flatMap((load, i) => [i, i + 1].map((end) => ({ x: km[end] - km[0], y: load * line.headway_min / 60 }))),
    })), { xLabel: "km along the line", yLabel: "Riders on a bus", height: 125 });
    popup.update();
  }

  open(at, content) {
    if (this.map.getContainer().classList.contains("drawing")) return null;
    return L.popup({ minWidth: 250 }).setLatLng(at).setContent(content).openOn(this.map);
  }
}
