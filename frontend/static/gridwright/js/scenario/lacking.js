// A stored scenario keeps its settings when the data that they need is gone, and says so.

import { all, find, html } from "../dom.js";
import { field, form, setup, showParts } from "./form.js";

const notes = new Map();
let given = setup.given;

export const isGiven = (path) => given.includes(path);
export const hasValue = (input) => (input.type === "checkbox" ? input.checked : input.value.trim());
export const labelOf = (input) => input.labels[0].firstChild.textContent.trim();

/** With another city chosen, the stored settings no longer have to be kept. */
export function forgetGiven() {
  given = [];
}

export function say(key, sentences) {
  notes.set(key, sentences);
  const items = [...notes.values()].flat().map((text) => html("li", {}, text));
  find("#lacking").replaceChildren(...items);
  find("#lacking").hidden = !items.length;
}

/** Returns whether the parts are shown. `others` are further fields that need the same data. */
export function showPartsThatNeed(data, isInUse, others = []) {
  const parts = all(`[data-for-${data}]`, form);
  const held = given
    .map(field)
    .filter((input) => parts.some((part) => part.contains(input ?? null)));
  const isShown = isInUse || held.length > 0;
  showParts(data, isShown);
  const labels = isInUse ? [] : [...others, ...held].filter(hasValue).map(labelOf);
  const sentence = `The scenario has no ${data} in use, for these settings: ${labels.join(", ")}.`;
  say(data, labels.length ? [sentence] : []);
  return isShown;
}
