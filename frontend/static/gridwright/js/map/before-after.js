// One change of a redesign on the map: today's routes, and the line that takes their place.

import { all, html, swatch } from "../dom.js";
import { toLatLng } from "./basemap.js";

const BEFORE = { color: "#e69f00", weight: 10, opacity: 0.75, className: "before-line" };
const AFTER = { color: "#08306b", weight: 3.5, className: "after-line" };

export class BeforeAfter {
  constructor(view) {
    this.view = view;
    this.shown = null;
    view.map.createPane("change").style.zIndex = 460;
    this.key = view.addControl("topleft", { class: "legend" });
    view.map.on("click lineclick", () => this.show(null));
    view.switcher.addEventListener("click", () => this.show(null));
  }

  toggle(number) {
    this.show(number === this.shown ? null : number);
  }

  /** `number` counts the result's changes from 0. Null shows the whole plan again. */
  show(number) {
    const { view } = this;
    this.shown = number;
    this.shownAction = null;
    this.markButtons();
    view.map.getContainer().classList.toggle("shows-change", number !== null);
    if (number === null) {
      view.set("change", []);
      this.key.replaceChildren();
      return;
    }
    view.show("plan");
    const { today, built, changes } = view.drawing.result;
    const change = changes[number];
    const before = today.lines.filter((line) => change.todays_routes.includes(line.id));
    const after = built.lines.filter((line) => line.id === change.line);
    const layers = [
      ...before.map((line) => this.layerOf(line, today, BEFORE)),
      ...after.map((line) => this.layerOf(line, built, AFTER)),
    ];
    const named = (lines) => lines.map((line) => line.name).join(", ") || "none";
    this.key.replaceChildren(
      swatch(BEFORE.color, `Before: ${named(before)}`, 8),
      swatch(AFTER.color, `After: ${named(after)}`, 4),
    );
    // Room for the names of its ends.
    const padding = view.map.getSize().y / 8;
    const points = layers.flatMap((layer) => layer.getLatLngs().flat());
    view.fit(points, { padding });
    view.set("change", [...layers, ...after.flatMap((line) => this.endsOf(line, built))]);
  }

  /** The way of one of the result's actions, counted from 0, over today's network. */
  toggleAction(number) {
    const { view } = this;
    const wasShown = this.shownAction === number;
    this.show(null);
    if (wasShown) return;
    this.shownAction = number;
    this.markButtons();
    view.show("today");
    view.map.getContainer().classList.add("shows-change");
    const { points, values } = view.drawing.result.actions.ranked[number];
    const path = points.map((point) => toLatLng(point, true));
    this.key.replaceChildren(swatch(AFTER.color, `Route ${values.name}`, 4));
    view.fit(path, { padding: view.map.getSize().y / 8 });
    view.set("change", [L.polyline(path, { ...AFTER, pane: "change", interactive: false })]);
  }

  markButtons() {
    for (const button of all("[data-change]")) {
      button.ariaPressed = String(Number(button.dataset.change) === this.shown);
    }
    for (const button of all("[data-action]")) {
      button.ariaPressed = String(Number(button.dataset.action) === this.shownAction);
    }
  }

  layerOf(line, { stops }, style) {
    const paths = line.patterns.map((pattern) => {
      const calls = pattern.stops.map((stop) => [stops[stop].lon, stops[stop].lat]);
      return (pattern.shape?.points ?? calls).map((point) => toLatLng(point, true));
    });
    return L.polyline(paths, { ...style, pane: "change", interactive: false });
  }

  endsOf(line, { stops }) {
    const style = { color: AFTER.color, radius: 5, fillColor: "#fff", fillOpacity: 1 };
    return [stops[line.stops[0]], stops[line.stops.at(-1)]].map((stop) =>
      L.circleMarker([stop.lat, stop.lon], { ...style, pane: "change", interactive: false })
        // Leaflet would read a string as markup.
        .bindTooltip(html("span", {}, stop.name), { permanent: true, direction: "top" }),
    );
  }
}
