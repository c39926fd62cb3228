// The editor's map: the roads, every line, and the chosen line on top.

import { html, swatch } from "../dom.js";
import { borders, demandLegend, demandSquares } from "../map/backdrop.js";
import { BaseMap } from "../map/basemap.js";
import { bandOf, headwayLegend } from "../map/headways.js";
import { placeLabels } from "../map/labels.js";

const ROAD_COLOUR = "#aab4be";
const SIDE_ROADS_PX_PER_KM = 45;
const MOST_LABELLED = 200;
const CLICK_PX = 8;

export const latLngOf = ([lon, lat]) => L.latLng(lat, lon);
export const pointOf = ({ lat, lng }) => [lng, lat];
const flipped = (paths) => paths.map((path) => path.map(([lon, lat]) => [lat, lon]));

export class EditorMap extends BaseMap {
  constructor(name) {
    super(name);
    this.map.createPane("roads").style.zIndex = 350;
    this.map.getPane("roads").style.pointerEvents = "none";
    this.roadRenderer = L.canvas({ pane: "roads" });
    this.map.doubleClickZoom.disable();
    this.drawn = new Map();
    this.showsDemand = true;
    this.map.on("moveend", () => this.drawLabels());
    this.map.on("zoomend", () => this.drawRoads());
  }

  open({ area, ground, units, lines }) {
    this.drawing = { result: { area }, ground };
    this.showTiles(true);
    this.showScale(units);

    const box = html("input", { type: "checkbox", checked: "" });
    box.onchange = () => {
      this.showsDemand = box.checked;
      this.drawBackdrop();
    };
    const roads = swatch(ROAD_COLOUR, "Roads for buses", 2);
    const toggle = html("label", {}, box, "Demand");
    this.legend.replaceChildren(...headwayLegend(), roads, demandLegend(), toggle);

    const clear = lines.flatMap((line) => flipped(line.paths).flat());
    this.fit(ground.corners.map(latLngOf), { clear });
    this.drawBackdrop();
  }

  drawBackdrop() {
    const squares = this.showsDemand ? demandSquares(this, this.drawing) : [];
    squares.forEach((square) => square.setStyle({ fillOpacity: 0.25 }));
    const [zones, edge] = borders(this, this.drawing);
    // Among roads, the borders of zones would pass for more of them.
    this.set("backdrop", [...squares, ...(this.roads?.main.length ? [] : [zones]), edge]);
  }

  useRoads(roads) {
    const style = { renderer: this.roadRenderer, interactive: false, color: ROAD_COLOUR };
    this.roads = roads;
    this.mainRoads = L.polyline(flipped(roads.main), style);
    this.sideRoads = L.polyline(flipped(roads.side), { ...style, weight: 0.8 });
    if (roads.credit) {
      this.map.attributionControl?.addAttribution(html("span", {}, roads.credit).innerHTML);
    }
    this.drawBackdrop();
    this.drawRoads();
  }

  drawRoads() {
    if (!this.roads) return;
    const isClose = this.pixelsPerKm() > SIDE_ROADS_PX_PER_KM;
    this.mainRoads.setStyle({ weight: isClose ? 2.2 : 1.2 });
    this.set("roads", isClose ? [this.sideRoads, this.mainRoads] : [this.mainRoads]);
  }

  /** Only the lines that changed are drawn anew. */
  drawLines(lines, chosen) {
    for (const [line, layer] of this.drawn) {
      if (lines.get(line.id) === line) continue;
      layer.remove();
      this.drawn.delete(line);
    }
    const rarestFirst = [...lines.values()].sort((a, b) => b.headway_min - a.headway_min);
    for (const line of rarestFirst) {
      if (!this.drawn.has(line)) {
        const options = { className: "bus-line", color: bandOf(line).colour };
        this.drawn.set(line, L.polyline(flipped(line.paths), options).addTo(this.map));
      }
      const weight = line === chosen ? 5.5 : bandOf(line).weight * (chosen ? 0.7 : 1);
      const opacity = chosen && line !== chosen ? 0.3 : 1;
      this.drawn.get(line).setStyle({ weight, opacity }).bringToFront();
    }
    const halo = { color: "#fff", weight: 10, interactive: false };
    this.set("halo", chosen ? [L.polyline(flipped(chosen.paths), halo)] : []);
    this.drawn.get(chosen)?.bringToFront();
    this.chosen = chosen;
    this.drawLabels();
  }

  drawLabels() {
    const lines = this.chosen ? [] : [...this.drawn.keys()].slice(-MOST_LABELLED).reverse();
    const entries = lines.map((line) => ({ line, path: this.drawn.get(line).getLatLngs()[0] }));
    this.set("labels", placeLabels(this.map, entries));
  }

  /** The place on a line that is nearest to another, and how far that is on the screen. */
  nearestOn(line, latLng) {
    const found = this.drawn.get(line).closestLayerPoint(this.map.latLngToLayerPoint(latLng));
    return found
      ? { at: this.map.layerPointToLatLng(found), awayPx: found.distance }
      : { awayPx: Infinity };
  }

  linesAt(latLng) {
    return [...this.drawn.keys()].filter((line) => this.nearestOn(line, latLng).awayPx <= CLICK_PX);
  }

  bringIntoView(line) {
    this.fit(flipped(line.paths).flat(), { padding: 70, maxZoom: 15 });
  }

  /** `choices` are pairs of a label and what to do. */
  menu(at, title, choices) {
    const buttons = choices.map(([label, act]) => {
      const button = html("button", { type: "button" }, label);
      button.onclick = (event) => {
        // Once the menu is gone, the map would take this click for one of its own.
        event.stopPropagation();
        this.map.closePopup();
        act();
      };
      return button;
    });
    const content = html("div", { class: "map-menu" }, html("b", {}, title), buttons);
    const options = { minWidth: 190, maxHeight: 320, closeOnClick: false };
    this.popup = L.popup(options).setLatLng(at).setContent(content).openOn(this.map);
  }

  /** Returns whether one was open. */
  closeMenu() {
    const wasOpen = Boolean(this.popup?.isOpen());
    this.map.closePopup();
    return wasOpen;
  }
}
