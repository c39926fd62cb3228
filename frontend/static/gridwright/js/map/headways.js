// One scale of colours for every map. Hue, lightness and width all change from band to band, so
// that neighbours can be told apart with colour blindness and in grey print.

import { html, swatch } from "../dom.js";

// 15, 20 and 30 minutes are most of a typical plan, so each ends a band of its own.
const BANDS = [
  { upTo: 4, label: "4 or less", colour: "#1a0d10", weight: 3.9 },
  { upTo: 7.5, label: "over 4 to 7.5", colour: "#d00409", weight: 3.5 },
  { upTo: 12, label: "over 7.5 to 12", colour: "#e3a400", weight: 3.1 },
  { upTo: 15, label: "over 12 to 15", colour: "#1f30b0", weight: 2.7 },
  { upTo: 20, label: "over 15 to 20", colour: "#06b868", weight: 2.3 },
  { upTo: 30, label: "over 20 to 30", colour: "#802468", weight: 1.9 },
  { upTo: Infinity, label: "over 30", colour: "#7a8ad8", weight: 1.5 },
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
