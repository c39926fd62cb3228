// Uploaded people on squares, to check by eye that each count lies where it should.

import { find, html, number, swatch } from "../dom.js";
import { shadedShapes } from "./shading.js";

const COLOURS = ["#e3f1ef", "#b2dad6", "#70b8b4", "#2f8a8c", "#0b555c"];
// Each colour starts at this share of the fullest square.
const STEPS = [0, 0.05, 0.15, 0.35, 0.65];
const CORNER_COLUMNS = 2;

function draw(view, people, chosen) {
  const [width, height] = people.side_deg;
  const countOf = (square) => square[CORNER_COLUMNS + chosen];
  const most = people.squares.reduce((top, square) => Math.max(top, countOf(square)), 0);
  const shapes = people.squares.filter(countOf).map((square) => {
    const [west, south] = square;
    const [east, north] = [west + width, south + height];
    return {
      ring: [
        [south, west],
        [south, east],
        [north, east],
        [north, west],
      ],
      colour: COLOURS[STEPS.findLastIndex((step) => countOf(square) >= step * most)],
    };
  });
  view.set("people", shadedShapes(view, shapes));

  const options = people.names.map((name) => html("option", {}, name));
  const menu = html("select", { "aria-label": "What the map counts" }, options);
  menu.selectedIndex = chosen;
  menu.onchange = () => {
    draw(view, people, menu.selectedIndex);
    find("select", view.legend).focus();
  };
  const labelOf = (step) => (step ? `${number(step * most)} or more` : "a few in the square");
  const key = STEPS.map((step, i) => swatch(COLOURS[i], labelOf(step)));
  view.legend.replaceChildren(menu, ...(most ? key : [html("span", {}, "None were found.")]));
}

export function checkPeople(view, people) {
  view.showTiles(true);
  draw(view, people, 0);
  const corners = people.bounds.map(([lon, lat]) => [lat, lon]);
  const clear = people.squares.map(([lon, lat]) => [lat, lon]);
  view.fit(corners, { padding: 24, clear });
}
