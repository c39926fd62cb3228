// The jobs that the residents of each square can reach, and how the plan changes that.

import { html, number, swatch } from "../dom.js";
import { placer } from "./basemap.js";
import { shadedShapes } from "./shading.js";

export const LIMITS_MIN = [30, 45, 60];
const LEVEL_COLOURS = ["#f3f0d8", "#cfe3bd", "#93c9ae", "#54a7a5", "#2a7a90"];
// In percent. Blue to orange, as on the map of trips.
const CHANGES = [
  { from: 25, colour: "#3f7fbf", label: "over 25% more" },
  { from: 5, colour: "#a3c9e3", label: "5 to 25% more" },
  { from: -5, colour: "#dcdcdc", label: "about the same" },
  { from: -25, colour: "#f6b26b", label: "5 to 25% fewer" },
  { from: -Infinity, colour: "#b35806", label: "over 25% fewer" },
];

/** One of a result's squares of people, as its corners on the map. */
export function ringOf(drawing, { row, column }) {
  const at = placer(drawing);
  const sideKm = drawing.result.people.square_km;
  const corners = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ];
  return corners.map(([east, north]) => at((column + east) * sideKm, (row + north) * sideKm));
}

/** Round, and the same for the plan and for today, so that the two maps can be compared. */
function stepOf(squares, index) {
  const values = squares.flatMap((square) => [square.jobs[index], square.jobs_today?.[index] ?? 0]);
  const even = Math.max(...values, LEVEL_COLOURS.length) / LEVEL_COLOURS.length;
  const unit = Math.max(1, 10 ** Math.floor(Math.log10(even)) / 2);
  return Math.floor(even / unit) * unit;
}

function changeColour(jobs, todays) {
  const percent = (100 * (jobs - todays)) / Math.max(todays, 1);
  return CHANGES.find(({ from }) => percent > from).colour;
}

export function accessTheme(limitMin) {
  const index = LIMITS_MIN.indexOf(limitMin);
  const label = `Jobs within ${limitMin} min`;

  function shapes(view) {
    const { squares } = view.drawing.result.people;
    const step = stepOf(squares, index);
    const colourOf = ({ jobs, jobs_today: todays }) => {
      if (view.side === "change") return changeColour(jobs[index], todays[index]);
      const level = Math.floor((view.side === "today" ? todays : jobs)[index] / step);
      return LEVEL_COLOURS[Math.min(level, LEVEL_COLOURS.length - 1)];
    };
    return shadedShapes(
      view,
      squares.map((square) => ({ ring: ringOf(view.drawing, square), colour: colourOf(square) })),
    );
  }

  function legend(view) {
    const step = stepOf(view.drawing.result.people.squares, index);
    const levels = LEVEL_COLOURS.map((colour, level) => ({
      colour,
      label: level ? `${number(level * step)} or more` : `under ${number(step)}`,
    }));
    const bands = view.side === "change" ? CHANGES : levels.toReversed();
    return [html("b", {}, label), ...bands.map((band) => swatch(band.colour, band.label))];
  }

  return { label, shapes, legend };
}
