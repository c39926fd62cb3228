// What all maps share: the Leaflet map that django-leaflet made, tiles, a legend and squares.

import { all, embedded, html } from "../dom.js";
import { fitClear } from "./fitting.js";
import { loadStreets, streetLines } from "./streets.js";

// An unmapped area is laid at the equator, where a degree is this long, so the scale bar is true.
const KM_PER_DEGREE = 111.195;
// Tiles that have not come by now are taken to have failed, until one does.
const TILE_PATIENCE_MS = 3000;

export const toLatLng = ([x, y], mapped) =>
  mapped ? [y, x] : [y / KM_PER_DEGREE, x / KM_PER_DEGREE];

export class BaseMap {
  constructor(name) {
    this.map = window[`leafletmap${name}`];
    this.map.options.zoomSnap = 0.05;
    this.map.createPane("backdrop").style.zIndex = 300;
    this.backdropRenderer = L.canvas({ pane: "backdrop" });
    this.map.createPane("streets").style.zIndex = 320;
    this.streetRenderer = L.canvas({ pane: "streets" });
    this.legend = this.addControl("bottomright", { class: "legend" });
    this.layers = {};
    this.showScale({ miles: "miles" in this.map.getContainer().dataset });
    new ResizeObserver(() => this.map.invalidateSize()).observe(this.map.getContainer());
  }

  addControl(position, attributes) {
    const box = html("div", attributes);
    L.DomEvent.disableClickPropagation(box);
    Object.assign(L.control({ position }), { onAdd: () => box }).addTo(this.map);
    return box;
  }

  showScale({ miles } = {}) {
    this.scale?.remove();
    this.scale = L.control.scale({ metric: !miles, imperial: Boolean(miles) }).addTo(this.map);
  }

  pixelsPerKm() {
    const centre = this.map.getCenter();
    const north = [centre.lat + 1 / KM_PER_DEGREE, centre.lng];
    return this.map.project(centre).distanceTo(this.map.project(north));
  }

  /** Replace the named group of layers. */
  set(name, layers) {
    this.layers[name]?.remove();
    this.layers[name] = L.layerGroup(layers).addTo(this.map);
  }

  /** Tiles are only a backdrop: without them the zones, outline and demand still give bearings. */
  showTiles(mapped) {
    if (mapped === this.mapped) return;
    this.mapped = mapped;
    const { url, attribution, link } = embedded("tiles");
    const linked = html("a", { href: link, target: "_blank", rel: "noreferrer" }, attribution);
    if (mapped)
      all("[data-tile-credit]").forEach((credit) => {
        credit.hidden = false;
      });
    this.tiles = mapped && url ? "awaited" : "none";
    if (this.tiles === "none") return this.set("tiles", []);
    const tiles = L.tileLayer(url, {
      attribution: html("span", {}, link ? linked : attribution).innerHTML,
      // OpenStreetMap refuses requests with no referrer. The origin alone gives no link away.
      referrerPolicy: "strict-origin",
      opacity: 0.8,
    });
    const become = (state) => {
      if (this.tiles !== "loaded") this.tiles = state;
      this.drawStreets();
    };
    tiles.on("tileload", () => become("loaded")).on("tileerror", () => become("failed"));
    setTimeout(() => become("failed"), TILE_PATIENCE_MS);
    this.set("tiles", [tiles]);
  }

  /** Tiles, or else the city's streets, under a drawing with this `ground`. */
  showGround({ mapped, streets }) {
    this.showTiles(mapped);
    this.streetsVersion = mapped ? streets : null;
    this.drawStreets();
  }

  async drawStreets() {
    const version = (["none", "failed"].includes(this.tiles) && this.streetsVersion) || null;
    if (version === this.streetsDrawn) return;
    this.streetsDrawn = version;
    const streets = version && (await loadStreets(version));
    if (version !== this.streetsDrawn) return;
    this.set("streets", streets ? streetLines(streets, this.streetRenderer) : []);
  }

  /** Shows all `points`, with `clear` beside the controls. So draw the legend first. */
  fit(points, { clear = points, padding = 16, maxZoom = Infinity } = {}) {
    this.map.getContainer().classList.add("fitted");
    this.map.invalidateSize();
    fitClear(this.map, L.latLngBounds(points), { places: clear, padding, maxZoom });
  }

  rings(rings, style) {
    const paths = rings.map((ring) => ring.map((point) => toLatLng(point, this.mapped)));
    return L.polyline(paths, { renderer: this.backdropRenderer, interactive: false, ...style });
  }

  /** One shape per colour, for a grid of values whose squares `at` places on the map. */
  squares(grid, sideKm, at, colourOf, fillOpacity) {
    const byColour = new Map();
    grid.forEach((row, j) =>
      row.forEach((value, i) => {
        const colour = colourOf(value);
        if (!colour) return;
        if (!byColour.has(colour)) byColour.set(colour, []);
        byColour.get(colour).push([
          [
            [0, 0],
            [1, 0],
            [1, 1],
            [0, 1],
          ].map(([di, dj]) => at((i + di) * sideKm, (j + dj) * sideKm)),
        ]);
      }),
    );
    return [...byColour].map(([fillColor, shapes]) =>
      L.polygon(shapes, {
        renderer: this.backdropRenderer,
        interactive: false,
        stroke: false,
        smoothFactor: 0,
        fillColor,
        fillOpacity,
      }),
    );
  }
}

/** From kilometres within a drawing's area to the map. */
export function placer({ result: { area }, ground }) {
  const [sw, se, ne, nw] = ground.corners;
  return (x, y) => {
    const [u, v] = [Math.min(x / area.width_km, 1), Math.min(y / area.height_km, 1)];
    const mix = (i) => (1 - v) * ((1 - u) * sw[i] + u * se[i]) + v * ((1 - u) * nw[i] + u * ne[i]);
    return toLatLng([mix(0), mix(1)], ground.mapped);
  };
}
