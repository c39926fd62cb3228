// A city's currency and distances, in figures and in the fields of a form.

import { all, find, number } from "./dom.js";
import { NotANumber, numberIn, showNumber } from "./numbers.js";
import { KM_PER_MILE } from "./typed-units.js";

const IN_MILES = {
  km: ["miles", 1 / KM_PER_MILE],
  "km/h": ["mph", 1 / KM_PER_MILE],
  "per km": ["per mile", KM_PER_MILE],
};
const MONEY = ["per hour", "per km", "per stop"];

export const distanceUnit = (units) => (units.miles ? "miles" : "km");
export const fromKm = (km, units) => (units.miles ? km / KM_PER_MILE : km);
export const distance = (km, units) => `${number(fromKm(km, units), 1)} ${distanceUnit(units)}`;

/** The unit to show for a setting's own, and what turns its value into that. */
export function shownUnit(unit, units) {
  const [shown, factor] = (units.miles && IN_MILES[unit]) || [unit, 1];
  return [MONEY.includes(unit) ? `${units.currency} ${shown}`.trim() : shown, factor];
}

export function showFieldsIn(form, units) {
  for (const label of all("[data-unit]", form)) {
    const [shown, factor] = shownUnit(label.dataset.unit, units);
    label.textContent = shown;
    const input = find("[data-number]", label.closest(".field"));
    if (!input) continue;
    Object.assign(input.dataset, { shownUnit: shown, currency: units.currency });
    if (factor !== Number(input.dataset.factor ?? 1)) convert(input, factor);
  }
}

/** Text that is no number stays as it was typed, to be refused beside its field. */
function convert(input, factor) {
  try {
    const value = input.value === "" ? "" : numberIn(input);
    input.dataset.factor = factor;
    showNumber(input, value);
  } catch (error) {
    if (!(error instanceof NotANumber)) throw error;
    input.dataset.factor = factor;
  }
}
