// A result on a map: any network's lines, coloured by headway, over a quiet backdrop.

import { find, html, swatch } from "../dom.js";
import { borders, demandLegend, demandSquares } from "./backdrop.js";
import { BaseMap, toLatLng } from "./basemap.js";
import { changeLegend, changeSquares } from "./changes.js";
import { conditionKeys, conditionLayers } from "./conditions.js";
import { bandOf, headwayLegend } from "./headways.js";
import { IDEAL_GRID, idealGridKey, idealGridLines } from "./ideal-grid.js";
import { placeLabels } from "./labels.js";
import { drawLoads, lineContent, stopContent } from "./popups.js";
import { sideBySide } from "./side-by-side.js";

const SIDES = { plan: "Plan", today: "Today", change: "Change" };
const CLICK_PX = 6;
const WIDEST_LOAD_PX = 14;
const LOAD_COLOUR = "#0b6b72";
const MOST_LABELLED = 200;
// More names than this would hide the shading that a theme is there to show.
const MOST_LABELLED_ON_THEME = 14;

export const phaseSide = (number) => `phase-${number}`;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export class NetworkMap extends BaseMap {
  constructor(name, { legend = true, side = "plan", padding, isPreview = false } = {}) {
    super(name);
    this.map.createPane("stops").style.zIndex = 450;
    this.stopRenderer = L.canvas({ pane: "stops" });
    this.shown = { Names: true, Stops: true, Loads: false, Demand: true };
    Object.assign(this, { hasLegend: legend, side, padding, isPreview, chosen: null, theme: null });
    this.switcher = this.addControl("topright", { class: "switcher", role: "group" });
    this.map.on("zoomend", () => this.drawNetwork());
    this.map.on("moveend", () => this.drawLabels());
    this.map.on("click", (event) => {
      // A control's button that redraws itself has left its control by now, and gets through.
      if (!event.originalEvent.target.isConnected) return;
      if (this.theme?.pick) this.theme.pick(this, event.latlng);
      else this.openStop(event.containerPoint);
    });
    this.map.on("popupclose", () => this.choose(null));
  }

  draw(drawing, { fit = false } = {}) {
    const { ground, result } = drawing;
    const before = String(this.corners);
    this.map.closePopup();
    this.drawing = drawing;
    if (!result.against_today) this.side = "plan";
    if (result.ideal_grid) this.shown[IDEAL_GRID] ??= true;
    this.corners = ground.corners.map((corner) => toLatLng(corner, ground.mapped));
    this.showGround(ground);
    this.showScale(drawing.units);
    this.useSide();
    this.drawControls();
    // The page around the map may just have changed, and the observer hears of it a frame later.
    this.map.invalidateSize();
    const isInView = () => this.map.getBounds().contains(L.latLngBounds(this.corners));
    if (fit || (before !== String(this.corners) && !isInView())) this.fitNetwork();
    this.drawLayers();
  }

  /** The stops of the plan and of today, since switching between them does not move the map. */
  get places() {
    const { built, today } = this.drawing.result;
    return [built, today]
      .flatMap((network) => network?.stops ?? [])
      .map((own) => this.placeOf(own));
  }

  fitNetwork() {
    // Where the inputs can change, the next lines may reach any corner of the area.
    const clear = this.isPreview ? [...this.corners, ...this.places] : this.places;
    this.fit(this.corners, { padding: this.padding, clear });
  }

  placeOf(stop) {
    return toLatLng(this.mapped ? [stop.lon, stop.lat] : [stop.x_km, stop.y_km], this.mapped);
  }

  /** Lines that nobody has ridden yet, in place of the network, until the next drawing comes. */
  sketch({ lines, mapped }) {
    if (!lines.length || this.side !== "plan" || !this.drawing) return;
    this.map.closePopup();
    this.isSketch = true;
    for (const layer of ["stops", "labels", "loads"]) this.set(layer, []);
    this.set(
      "lines",
      lines.map((line) => {
        const { colour, weight } = bandOf(line);
        const path = line.path.map((point) => toLatLng(point, mapped));
        return L.polyline(path, { color: colour, weight, opacity: 0.55, className: "sketch-line" });
      }),
    );
  }

  useSide() {
    const { result } = this.drawing;
    const phase = result.phases?.find((_, index) => this.side === phaseSide(index + 1));
    const network = this.side === "today" ? result.today : (phase?.built ?? result.built);
    this.isSketch = false;
    this.lines = network?.lines ?? [];
    this.stops = (network?.stops ?? []).map((stop) => ({ ...stop, at: this.placeOf(stop) }));
    this.hopKm = median(this.lines.flatMap((line) => line.patterns[0].hop_km));
  }

  /** Whether the backdrop is what the map is about, and the lines only give bearings. */
  get isShaded() {
    return Boolean(this.theme) || this.side === "change";
  }

  pathOf({ shape, stops }) {
    if (!shape) return stops.map((stop) => this.stops[stop].at);
    return shape.points.map((point) => toLatLng(point, this.mapped));
  }

  show(side) {
    this.map.closePopup();
    this.side = side;
    this.useSide();
    this.redraw();
  }

  /** How trips change from today's, if that is the side shown. */
  get changes() {
    return this.side === "change" && this.drawing.result.against_today.trips;
  }

  redraw() {
    // First, since the lines' names keep clear of the controls.
    this.drawControls();
    this.drawLayers();
  }

  drawLayers() {
    const { changes } = this;
    let squares = [];
    if (this.theme) squares = this.theme.shapes(this);
    else if (changes) squares = changeSquares(this, changes, this.drawing);
    else if (this.shown.Demand) squares = demandSquares(this, this.drawing);
    this.set("backdrop", [...squares, ...borders(this, this.drawing)]);
    this.set("ideal", idealGridLines(this));
    this.set("conditions", conditionLayers(this.drawing.result));
    this.drawNetwork();
  }

  drawControls() {
    if (!this.hasLegend) return;
    const { changes } = this;
    let key = [...headwayLegend(this.lines), ...conditionKeys(this.drawing.result), demandLegend()];
    if (this.shown.Loads) key = [swatch(LOAD_COLOUR, "Wider carries more riders", 8)];
    if (this.shown[IDEAL_GRID] && this.side === "plan") key.push(idealGridKey());
    const toggles = Object.keys(this.shown).map((name) => this.toggle(name));
    if (this.theme) key = [...this.theme.legend(this), this.toggle("Names")];
    else key = changes ? changeLegend(changes) : [...key, ...toggles];
    this.legend.replaceChildren(...key);

    const { against_today: against, phases = [] } = this.drawing.result;
    const earlier = phases.slice(0, -1).map((_, i) => [phaseSide(i + 1), `Phase ${i + 1}`]);
    const sides = against ? [...earlier, ...Object.entries(SIDES)] : [];
    this.switcher.ariaLabel = "What the map shows";
    this.switcher.replaceChildren(
      ...sides.map(([side, name]) => {
        const button = html("button", { type: "button", "aria-pressed": side === this.side }, name);
        button.onclick = () => {
          this.show(side);
          find("[aria-pressed=true]", this.switcher).focus();
        };
        return button;
      }),
    );
  }

  toggle(name) {
    const box = html("input", { type: "checkbox", "data-layer": name });
    box.checked = this.shown[name];
    box.onchange = () => {
      this.shown[name] = box.checked;
      this.redraw();
      find(`[data-layer=${name}]`, this.legend).focus();
    };
    return html("label", {}, box, name);
  }

  /** Lines and stops thin down as they crowd together, so a large network stays legible. */
  drawNetwork() {
    if (!this.lines || this.isSketch) return;
    const roomPx = this.hopKm * this.pixelsPerKm();
    this.thickness = Math.min(1.5, Math.max(this.lines.length > 150 ? 0.4 : 0.75, roomPx / 16));
    const rarestFirst = this.lines.toSorted(
      (a, b) => (a.mode === "bus") - (b.mode === "bus") || b.headway_min - a.headway_min,
    );
    const ways = this.waysOf(rarestFirst);
    this.paths = new Map(rarestFirst.map((line, i) => [line, this.lineLayer(line, ways[i])]));
    this.set("lines", [...this.paths.values()]);
    this.set("loads", this.shown.Loads && !this.isShaded ? this.loadBands() : []);
    this.choose(this.chosen);

    const drawsStops = this.shown.Stops && roomPx > 16 && !this.isShaded;
    this.stopRadius = drawsStops ? Math.min(4.5, roomPx / 10) : 0;
    this.set("stops", drawsStops ? this.stops.map((stop) => this.stopMarker(stop)) : []);
    this.drawLabels();
  }

  /** Where loads or shading are what the map is about, the lines keep to their roads. */
  waysOf(lines) {
    const ways = lines.map((line) => line.patterns.map((pattern) => this.pathOf(pattern)));
    const isOnRoads = this.mapped && lines.some((line) => !line.axis);
    if (!isOnRoads || this.isShaded || this.shown.Loads) return ways;
    const widthsPx = lines.map((line) => bandOf(line).weight * this.thickness);
    return sideBySide(this.map, ways, widthsPx, this.pixelsPerKm());
  }

  lineLayer(line, paths) {
    return L.polyline(paths, { className: "bus-line" }).on("click", (event) => {
      L.DomEvent.stopPropagation(event);
      this.map.fire("lineclick", { latlng: event.latlng, containerPoint: event.containerPoint });
      if (this.theme?.pick) this.theme.pick(this, event.latlng);
      else if (!this.openStop(event.containerPoint)) this.openLine(line, event.latlng);
    });
  }

  stopMarker(stop) {
    return L.circleMarker(stop.at, {
      renderer: this.stopRenderer,
      interactive: false,
      radius: this.stopRadius,
      color: "#16212e",
      weight: 0.8,
      fillColor: "#fff",
      fillOpacity: 1,
    });
  }

  /** All the routes and both directions between two stops make one band. */
  loadBands() {
    const bands = new Map();
    for (const pattern of this.lines.flatMap((line) => line.patterns)) {
      const path = this.pathOf(pattern);
      const at = (call) => pattern.shape?.at_call[call] ?? call;
      pattern.load_per_hour.forEach((load, hop) => {
        const key = String(pattern.stops.slice(hop, hop + 2).sort());
        if (!bands.has(key))
          bands.set(key, { load: 0, path: path.slice(at(hop), at(hop + 1) + 1) });
        bands.get(key).load += load;
      });
    }
    const most = [...bands.values()].reduce((top, { load }) => Math.max(top, load), 0);
    return [...bands.values()]
      .filter(({ load }) => load)
      .map(({ load, path }) =>
        L.polyline(path, {
          renderer: this.stopRenderer,
          interactive: false,
          color: LOAD_COLOUR,
          weight: (WIDEST_LOAD_PX * load) / most,
        }),
      );
  }

  drawLabels() {
    if (!this.lines || this.isSketch) return;
    const isWanted = this.shown.Names && (this.theme || this.side !== "change");
    const busiest = this.lines.toSorted((a, b) => b.boardings_per_hour - a.boardings_per_hour);
    const most = this.theme ? MOST_LABELLED_ON_THEME : MOST_LABELLED;
    const lines = this.chosen ? [this.chosen] : busiest.slice(0, isWanted ? most : 0);
    const entries = lines.map((line) => ({ line, path: this.pathOf(line.patterns[0]) }));
    this.set("labels", placeLabels(this.map, entries));
  }

  /** The chosen line stands out, and the others step back. */
  choose(chosen) {
    if (!this.paths || this.isSketch) return;
    const wasChosen = this.chosen;
    this.chosen = chosen;
    const isQuiet = this.isShaded || this.shown.Loads;
    for (const [line, layer] of this.paths) {
      const { colour, weight } = bandOf(line);
      const style =
        isQuiet && line !== chosen
          ? { color: "#3d4955", weight: 0.8 }
          : { color: colour, weight: weight * this.thickness + (line === chosen ? 3 : 0) };
      layer.setStyle({ ...style, opacity: chosen && line !== chosen ? 0.25 : 1 });
    }
    this.paths.get(chosen)?.bringToFront();
    if (chosen !== wasChosen) this.drawLabels();
  }

  /** Returns whether there is a stop at that point of the screen. */
  openStop(point) {
    if (!this.stopRadius || this.isSketch) return false;
    const reach = Math.min(CLICK_PX, this.stopRadius + 2);
    const isNear = (stop) => this.map.latLngToContainerPoint(stop.at).distanceTo(point) <= reach;
    const index = this.stops.findIndex(isNear);
    if (index >= 0)
      this.open(this.stops[index].at, stopContent(this.stops[index], index, this.lines));
    return index >= 0;
  }

  openLine(line, at = this.stops[line.stops[line.stops.length >> 1]].at) {
    const content = lineContent(line, this.drawing.units);
    const popup = this.open(at, content);
    if (!popup) return;
    drawLoads(find("[data-chart]", content), line, this.drawing.units);
    popup.update();
    this.choose(line);
  }

  open(at, content) {
    if (this.map.getContainer().classList.contains("drawing")) return null;
    return L.popup({ minWidth: 250 }).setLatLng(at).setContent(content).openOn(this.map);
  }
}
