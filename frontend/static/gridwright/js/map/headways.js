// One scale of colours for every map. Hue, lightness and width all change from band to band, so
// that neighbours can be told apart with colour blindness and in grey print.

import { html, swatch } from "../dom.js";

const BANDS = [
  { upTo: 4, label: "4 or less", colour: "#26102b", weight: 3.6 },
  { upTo: 7.5, label: "over 4 to 7.5", colour: "#d7191c", weight: 3.1 },
  { upTo: 12, label: "over 7.5 to 12", colour: "#f59b14", weight: 2.7 },
  { upTo: 20, label: "over 12 to 20", colour: "#1f5fbf", weight: 2.3 },
  { upTo: 30, label: "over 20 to 30", colour: "#2aa7a0", weight: 1.9 },
  { upTo: Infinity, label: "over 30", colour: "#9bb559", weight: 1.5 },
];
const OTHER_MODES = { label: "Rail and other modes", colour: "#6b7783", weight: 4.5 };

export function bandOf({ mode = "bus", headway_min: headway }) {
  return mode === "bus" ? BANDS.find(({ upTo }) => headway <= upTo + 1e-6) : OTHER_MODES;
}

export function headwayLegend(lines = []) {
  const hasOthers = lines.some((line) => bandOf(line) === OTHER_MODES);
  const bands = hasOthers ? [...BANDS, OTHER_MODES] : BANDS;
  return [
    html("b", {}, "Minutes between buses"),
    ...bands.map(({ colour, label, weight }) => swatch(colour, label, weight + 1)),
  ];
}
