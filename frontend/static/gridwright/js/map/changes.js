// Where trips get faster or slower, on squares of the area.

import { html, number, swatch } from "../dom.js";
import { placer } from "./basemap.js";

// Blue to orange, which colour-blind readers can tell apart too.
const BANDS = [
  { upTo: -5, colour: "#2166ac", label: "over 5 min faster" },
  { upTo: -1, colour: "#8bbbdc", label: "1 to 5 faster" },
  { upTo: 1, colour: "#dcdcdc", label: "about the same" },
  { upTo: 5, colour: "#f6b26b", label: "1 to 5 slower" },
  { upTo: Infinity, colour: "#b35806", label: "over 5 min slower" },
];
const STRANDED = { colour: "#4d1c05", label: "most lose their service" };
const NEWLY_SERVED = { colour: "#0a2a52", label: "most gain service" };

function bandOf([minutes, served]) {
  if (served < -0.5) return STRANDED;
  if (served > 0.5) return NEWLY_SERVED;
  return minutes === null ? null : BANDS.find(({ upTo }) => minutes < upTo);
}

function cellsOf({ change_min: minutes, served_change: served }) {
  return minutes.map((row, j) => row.map((value, i) => [value, served[j][i]]));
}

export function changeSquares(view, changes, drawing) {
  const colourOf = (cell) => bandOf(cell)?.colour;
  return view.squares(cellsOf(changes), changes.square_km, placer(drawing), colourOf, 0.85);
}

export function changeLegend(changes) {
  const used = new Set(cellsOf(changes).flat().map(bandOf));
  const bands = [...BANDS, ...[NEWLY_SERVED, STRANDED].filter((band) => used.has(band))];
  return [
    html("b", {}, "Trips that start here"),
    ...bands.map(({ colour, label }) => swatch(colour, label)),
  ];
}

export function changeSentence(changes) {
  const { mean_change_min: mean, share_faster: faster, share_slower: slower } = changes;
  const percent = (share, digits) => `${number(100 * share, digits)}%`;
  const sentences = [
    `In B the average trip is ${number(Math.abs(mean), 1)} min ${mean > 0 ? "slower" : "faster"}.`,
    `${percent(faster)} of trips gain more than a minute, ` +
      `and ${percent(slower)} lose more than one.`,
  ];
  if (changes.share_stranded >= 0.0005) {
    sentences.push(`${percent(changes.share_stranded, 1)} are served by A and not by B.`);
  }
  return sentences.join(" ");
}
