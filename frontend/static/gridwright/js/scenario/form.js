// The scenario's form: what its parts share.

import { all, embedded, find } from "../dom.js";
import { clearProblems, showProblems } from "../forms.js";
import { showNumber } from "../numbers.js";

export const API = "/api/v1";
export const form = find("#scenario");
export const setup = embedded("setup");

export const field = (path) => form.elements[`inputs.${path}`];
export const chosenDataset = () => form.elements.dataset.selectedOptions[0]?.dataset ?? {};
export const chosenCity = () => setup.cities[chosenDataset().city];
export const chosenMethod = () => setup.methods[field("network.method").value];
export const hasFixedLines = () => chosenMethod().is_given;
export const isStraightGrid = (method = chosenMethod()) =>
  method.follows_grid && !method.draws_on_roads;
export const isToday = (method = chosenMethod()) => method.keeps_todays_routes && method.is_given;

/** As if the planner had typed them, or `quietly` as part of some other change. */
export function set(settings, { quietly = false } = {}) {
  for (const [path, value] of Object.entries(settings)) {
    const input = field(path);
    if (input.type === "checkbox") input.checked = value;
    else if ("number" in input.dataset) showNumber(input, value);
    else input.value = value;
  }
  if (!quietly) form.dispatchEvent(new Event("input"));
}

export const inSection = (section, settings) =>
  Object.fromEntries(Object.entries(settings).map(([key, value]) => [`${section}.${key}`, value]));

/** A hidden part sends nothing, unless it is only out of sight and still holds. */
export function showParts(name, isShown, { stillHolds = false } = {}) {
  for (const part of all(`[data-for-${name}]`, form)) {
    part.hidden = !isShown;
    if (!stillHolds)
      all("[name]", part).forEach((input) => {
        input.disabled = !isShown;
      });
  }
}

export async function attempt(button, action, place = form) {
  button.disabled = true;
  try {
    clearProblems(place);
    await action();
  } catch (refusal) {
    showProblems(place, refusal);
    find("[data-on-conflict]").hidden = refusal.status !== 409;
  } finally {
    button.disabled = false;
  }
}
