// The dialog that starts a sweep.

import { call } from "../api.js";
import { find, on } from "../dom.js";
import { values } from "../forms.js";
import { showNumber } from "../numbers.js";
import { shownUnit } from "../units.js";
import { scenarioBody } from "./body.js";
import { API, attempt, chosenCity, field, hasFixedLines } from "./form.js";
import { savedAsShown } from "./saving.js";

const FLEET_CAP = "limits.max_fleet";
const sweep = find("#sweep-form");
const options = [...(sweep?.elements.setting.options ?? [])];
let suggested = Promise.resolve();

/** The form disables the inputs that the scenario's demand and method do not use. */
function changesTheRuns({ value, dataset }) {
  const isUsed = field(value) && !field(value).disabled;
  return isUsed && !(hasFixedLines() && "onlyForDesign" in dataset);
}

function offerInputs() {
  const { setting } = sweep.elements;
  const offered = options.filter(changesTheRuns);
  const preferred = [setting.dataset.chosen, FLEET_CAP, "demand.scale"];
  setting.replaceChildren(...offered);
  setting.value = preferred.find((path) => offered.some(({ value }) => value === path));
  find("[data-fixed-lines]", sweep).hidden = !hasFixedLines();
}

function clearRange() {
  const { setting, first, last } = sweep.elements;
  const { units } = chosenCity();
  const { number, low, high } = field(setting.value).dataset;
  const [unit, factor] = shownUnit(number, units);
  find("[data-sweep-unit]").textContent = unit && `In ${unit}.`;
  for (const input of [first, last]) {
    const { currency } = units;
    Object.assign(input.dataset, { number, low, high, factor, currency, shownUnit: unit });
    showNumber(input, "");
  }
}

async function suggestRange() {
  const { setting, first, last } = sweep.elements;
  clearRange();
  if (setting.value !== FLEET_CAP) return;
  const { dataset, inputs } = scenarioBody();
  const range = await call("POST", `${API}/preview/fleet-range/`, { dataset, inputs });
  if (setting.value !== FLEET_CAP) return;
  if (!first.value) showNumber(first, range.first);
  if (!last.value) showNumber(last, range.last);
}

function suggest() {
  // With no suggestion the planner types a range, and starting the sweep reports any fault.
  suggested = suggestRange().catch(() => {});
}

async function start() {
  await suggested;
  const range = values(sweep);
  const { id } = await savedAsShown();
  location.assign((await call("POST", `${API}/sweeps/`, { ...range, scenario: id })).page);
}

export function attachSweep() {
  on("click", "[data-opens=sweep]", () => {
    offerInputs();
    suggest();
  });
  on("change", "#setting", (setting) => {
    setting.dataset.chosen = setting.value;
    suggest();
  });
  on("submit", "#sweep-form", (_, event) => {
    event.preventDefault();
    attempt(find(".primary", sweep), start, sweep);
  });
}
