// Saving, running, copying and sweeping the scenario.

import { call } from "../api.js";
import { dataOf, find, on } from "../dom.js";
import { values } from "../forms.js";
import { showNumber } from "../numbers.js";
import { shownUnit } from "../units.js";
import { API, attempt, chosenCity, form, setup } from "./form.js";
import { finishDrawing } from "./outline.js";
import { scenarioBody } from "./body.js";

const stored = {
  id: dataOf(form).canEdit ? dataOf(form).id : "",
  revision: Number(dataOf(form).revision),
  text: null,
};

function asText() {
  try {
    return JSON.stringify(scenarioBody());
  } catch {
    return "half typed";
  }
}

export const isDirty = () => Boolean(dataOf(form).live) && asText() !== stored.text;
let atFirst = null;

export function noteAsStored() {
  atFirst = asText();
  stored.text = setup.is_unsaved ? null : atFirst;
}

async function save(more = {}, asCopy = false) {
  finishDrawing();
  const [body, text] = [{ ...scenarioBody(), ...more }, asText()];
  const saved =
    stored.id && !asCopy
      ? await call("PATCH", `${API}/scenarios/${stored.id}/`, {
          ...body,
          revision: stored.revision,
        })
      : await call("POST", `${API}/scenarios/`, body);
  Object.assign(stored, { id: saved.id, revision: saved.revision, text });
  // Back then leads to the saved scenario, and not to an empty form that would make its twin.
  if (!asCopy) history.replaceState(null, "", saved.page);
  return saved;
}

/** Running what is on screen needs no new revision, unless a colleague has changed it meanwhile. */
async function savedAsShown() {
  finishDrawing();
  if (!stored.id || isDirty()) return save();
  const current = await call("GET", `${API}/scenarios/${stored.id}/`);
  return current.revision === stored.revision ? current : save();
}

const onClick = (selector, action) =>
  on("click", selector, (button) => attempt(button, () => action(button)));

onClick("[data-save]", async () => {
  const saved = await save();
  if (String(saved.id) !== dataOf(form).id || setup.is_unsaved) return location.reload();
  find("h1").textContent = saved.name;
  find("[data-saved]").textContent = "Saved";
});

onClick("[data-run]", async () => {
  const { id } = await savedAsShown();
  location.assign((await call("POST", `${API}/runs/`, { scenario: id })).page);
});

onClick("[data-edit-lines]", async () => {
  location.assign(`${(await savedAsShown()).page}lines/`);
});

const discard = find("[data-discard-lines]");
if (discard) discard.hidden = !setup.edited.lines;
on("click", "[data-discard-lines]", () => {
  if (!confirm("Discard the edited lines? Saved runs keep theirs.")) return;
  setup.edited = {};
  discard.hidden = true;
  form.dispatchEvent(new Event("input"));
});

onClick("[data-copy]", async () => {
  const name = `Copy of ${form.elements.name.value}`.slice(0, 200);
  location.assign((await save({ name }, true)).page);
});

onClick("[data-archive]", async (button) => {
  await save({ archived: Boolean(button.dataset.archive) });
  location.reload();
});

async function suggestRange(sweep) {
  const { setting, first, last } = sweep.elements;
  const [unit, factor] = shownUnit(setting.selectedOptions[0].dataset.ownUnit, chosenCity().units);
  find("[data-sweep-unit]").textContent = unit && `In ${unit}.`;
  for (const input of [first, last]) {
    input.dataset.factor = factor;
    showNumber(input, "");
  }
  if (setting.value !== "limits.max_fleet") return;
  const { dataset, inputs } = scenarioBody();
  const range = await call("POST", `${API}/preview/fleet-range/`, { dataset, inputs });
  if (setting.value !== "limits.max_fleet") return;
  if (!first.value) showNumber(first, range.first);
  if (!last.value) showNumber(last, range.last);
}

let suggested = Promise.resolve();

function suggest() {
  const sweep = find("#sweep-form");
  // With no suggestion the planner types a range, and starting the sweep reports any fault.
  suggested = suggestRange(sweep).catch(() => {});
}

on("click", "[data-opens=sweep]", suggest);
on("change", "#setting", suggest);
on("submit", "#scenario", (_, event) => event.preventDefault());
on("submit", "#sweep-form", (sweep, event) => {
  event.preventDefault();
  attempt(
    find(".primary", sweep),
    async () => {
      await suggested;
      const range = values(sweep);
      const { id } = await savedAsShown();
      location.assign((await call("POST", `${API}/sweeps/`, { ...range, scenario: id })).page);
    },
    sweep,
  );
});

addEventListener("beforeunload", (event) => {
  if (isDirty() && asText() !== atFirst) event.preventDefault();
});
