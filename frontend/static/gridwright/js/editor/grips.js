// What can be taken hold of on the chosen line: the line itself, its ends and its stops.

import { html } from "../dom.js";
import { latLngOf, pointOf } from "./map.js";

const GRIP_PX = 20;
const LEAST_DRAG_PX = 6;
const ON_LINE_PX = 10;
const STOPS_PX_PER_KM = 35;
const MOST_ENDS_OFFERED = 4;
const BAND = { color: "#0b6b72", weight: 3, dashArray: "2 7", interactive: false };

export class Grips {
  /** `edit` takes an edit's label and its body, and resolves when it is done or refused. */
  constructor(view, edit) {
    Object.assign(this, { view, map: view.map, edit, line: null, pull: null });
    this.map.on("zoomend", () => this.drawStops());
  }

  attach(line) {
    this.line = line;
    this.view.set("grips", line ? [this.lineGrip(), ...line.ends.map(this.endGrip, this)] : []);
    if (line) this.listenTo(this.grip.getElement());
    this.drawStops();
  }

  get showsStops() {
    return this.line?.straight || this.view.pixelsPerKm() > STOPS_PX_PER_KM;
  }

  drawStops() {
    const style = {
      className: "line-stop",
      interactive: false,
      radius: this.view.pixelsPerKm() > 3 * STOPS_PX_PER_KM ? 4.5 : 2.8,
      color: "#16212e",
      weight: 1,
      fillColor: "#fff",
      fillOpacity: 1,
    };
    const stops = this.line && this.showsStops ? this.line.stops : [];
    this.view.set(
      "stops",
      stops.map(({ at }) => L.circleMarker(latLngOf(at), style)),
    );
  }

  lineGrip() {
    const paths = this.view.drawn.get(this.line).getLatLngs();
    const options = { className: "grip", weight: GRIP_PX, opacity: 0, bubblingMouseEvents: false };
    this.grip = L.polyline(paths, options);
    return this.grip;
  }

  /** Pointer events, since Leaflet drags only markers, and a finger should do as a mouse does. */
  listenTo(element) {
    L.DomEvent.on(element, "mousedown touchstart click", L.DomEvent.stop);
    element.onpointerdown = (event) => {
      if (event.button) return;
      element.setPointerCapture(event.pointerId);
      document.activeElement?.blur();
      this.view.closeMenu();
      const pressed = this.map.mouseEventToLatLng(event);
      this.pull = { pressed, at: this.view.nearestOn(this.line, pressed).at, to: null };
    };
    element.onpointermove = (event) => {
      if (!this.pull) return;
      const to = this.map.mouseEventToLatLng(event);
      if (!this.pull.to && this.apartPx(this.pull.pressed, to) < LEAST_DRAG_PX) return;
      this.pull.to = to;
      this.showBand(this.pull.at, to);
    };
    element.onpointercancel = () => this.letGo();
    element.onpointerup = () => {
      if (!this.pull) return;
      const { pressed, at, to } = this.pull;
      if (to) this.drop("Drag", "drag", at, to);
      else this.offerAt(pressed, at);
      this.pull = null;
    };
  }

  /** Returns whether anything was being dragged. */
  letGo() {
    const wasPulling = Boolean(this.pull);
    this.pull = null;
    this.view.set("band", []);
    this.map.getContainer().classList.remove("pulling");
    return wasPulling;
  }

  showBand(from, to) {
    const tip = L.circleMarker(to, { ...BAND, dashArray: null, radius: 6, fillColor: "#fff" });
    this.view.set("band", [L.polyline([from, to], BAND), tip]);
    this.map.getContainer().classList.add("pulling");
  }

  async drop(verb, action, at, to) {
    this.map.getContainer().classList.remove("pulling");
    await this.send(verb, { action, at: pointOf(at), to: pointOf(to) });
    if (!this.pull) this.letGo();
  }

  send(verb, body) {
    return this.edit(`${verb} line ${this.line.name}`, { ...body, line: this.line.id });
  }

  endGrip({ name, at }) {
    const from = latLngOf(at);
    const icon = L.divIcon({ className: "handle end", html: html("span"), iconSize: [22, 22] });
    const title = `${name}: drag to extend or shorten`;
    const marker = L.marker(from, { icon, title, draggable: true, keyboard: false });
    marker.on("drag", () => this.showBand(from, marker.getLatLng()));
    marker.on("dragend", () => {
      const to = marker.getLatLng();
      marker.setLatLng(from);
      if (this.view.nearestOn(this.line, to).awayPx > ON_LINE_PX) {
        this.drop("Extend", "extend", from, to);
      } else {
        this.drop("Shorten", "shorten", from, to);
      }
    });
    return marker;
  }

  apartPx(one, other) {
    return this.map.project(one).distanceTo(this.map.project(other));
  }

  offerAt(pressed, onLine) {
    const awayPx = (stop) => this.apartPx(pressed, latLngOf(stop.at));
    const [stop] = this.line.stops.toSorted((a, b) => awayPx(a) - awayPx(b));
    const isAtStop = this.showsStops && awayPx(stop) <= 7;
    const at = isAtStop ? stop.at : pointOf(onLine);
    const remove = (both) => () =>
      this.send("Remove a stop of", { action: "remove-stop", at, both_ways: both });
    const choices = isAtStop
      ? [
          ["Remove this stop, both ways", remove(true)],
          ["Remove it this way only", remove(false)],
        ]
      : [["Add a stop here", () => this.send("Add a stop to", { action: "add-stop", at })]];
    const cuts = this.line.ends
      .slice(0, MOST_ENDS_OFFERED)
      .map((end) => [
        `Cut off the part to ${end.name}`,
        () => this.send("Shorten", { action: "shorten", at: end.at, to: at }),
      ]);
    const title = isAtStop ? stop.name : `Line ${this.line.name}`;
    this.view.menu(latLngOf(at), title, [...choices, ...cuts]);
  }
}
