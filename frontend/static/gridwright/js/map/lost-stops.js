// Where the residents live who have a stop today and none in the plan.

import { html, number, swatch } from "../dom.js";
import { ringOf } from "./access.js";
import { shadedShapes } from "./shading.js";

const COLOURS = ["#f6b26b", "#d9730d", "#7a2e06"];

const losing = (view) => view.drawing.result.people.squares.filter((own) => own.losing_stop >= 0.5);

/** The least count of each colour. The middle one starts near the usual square's. */
function stepsOf(squares) {
  const counts = squares.map((square) => square.losing_stop).sort((a, b) => a - b);
  const usual = Math.max(2, Number((counts[counts.length >> 1] ?? 0).toPrecision(1)));
  return [0, usual, 3 * usual];
}

function shapes(view) {
  const squares = losing(view);
  const steps = stepsOf(squares);
  return shadedShapes(
    view,
    squares.map((square) => ({
      ring: ringOf(view.drawing, square),
      colour: COLOURS[steps.findLastIndex((step) => square.losing_stop >= step)],
    })),
  );
}

function legend(view) {
  const squares = losing(view);
  if (!squares.length) return [html("b", {}, "Nobody loses their stop")];
  const key = stepsOf(squares).map((step, level) =>
    swatch(COLOURS[level], step ? `${number(step)} or more` : "fewer"),
  );
  return [html("b", {}, "Residents losing a stop"), ...key.toReversed()];
}

export const lostStopsTheme = { label: "Who loses their stop", shapes, legend };
