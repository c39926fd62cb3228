// Where the residents live who have a stop today and none in the plan.

import { html, number, swatch } from "../dom.js";
import { ringOf } from "./access.js";
import { shadedShapes } from "./shading.js";

const COLOURS = ["#f6b26b", "#d9730d", "#7a2e06"];

const losing = (view) => view.drawing.result.people.squares.filter((own) => own.losing_stop >= 0.5);

function stepOf(squares) {
  const most = Math.max(...squares.map((square) => square.losing_stop));
  return Math.max(2, Number((most / COLOURS.length).toPrecision(1)));
}

function shapes(view) {
  const squares = losing(view);
  const step = stepOf(squares);
  return shadedShapes(view, squares.map((square) => ({
    ring: ringOf(view.drawing, square),
    colour: COLOURS[Math.min(Math.floor(square.losing_stop / step), COLOURS.length - 1)],
  })));
}

function legend(view) {
  const squares = losing(view);
  if (!squares.length) return [html("b", {}, "Nobody loses their stop")];
  const step = stepOf(squares);
  const key = COLOURS.map((colour, level) => (
    swatch(colour, level ? `${number(level * step)} or more` : `under ${number(step)} in a square`)
  ));
  return [html("b", {}, "Residents who lose their stop"), ...key.toReversed()];
}

export const lostStopsTheme = { label: "Who loses their stop", shapes, legend };
