// Drawing a new line: the points that have been clicked so far.

import { pointOf } from "./map.js";

const STYLE = { color: "#0b6b72", weight: 3, interactive: false };
const SAME_POINT_PX = 6;

export class Pen {
  constructor(view) {
    Object.assign(this, { view, map: view.map, places: null });
    this.map.on("mousemove", ({ latlng }) => this.isDown && this.draw(latlng));
  }

  get isDown() {
    return this.places !== null;
  }

  get points() {
    return this.places.map(pointOf);
  }

  start() {
    this.places = [];
    this.draw();
  }

  stop() {
    this.places = null;
    this.draw();
  }

  /** Returns false for the last point again, as the second half of a double click is. */
  add(place) {
    const last = this.places.at(-1);
    const isAgain =
      last && this.map.project(last).distanceTo(this.map.project(place)) < SAME_POINT_PX;
    if (!isAgain) this.places.push(place);
    this.draw();
    return !isAgain;
  }

  takeBack() {
    this.places.pop();
    this.draw();
  }

  draw(pointer) {
    const places = this.places ?? [];
    const ahead = pointer && places.length ? [places.at(-1), pointer] : [];
    const dot = { ...STYLE, radius: 5, fillColor: "#fff", fillOpacity: 1 };
    this.map.getContainer().classList.toggle("drawing", this.isDown);
    this.view.set("pen", [
      L.polyline(places, STYLE),
      L.polyline(ahead, { ...STYLE, dashArray: "2 7" }),
      ...places.map((place) => L.circleMarker(place, dot)),
    ]);
  }
}
