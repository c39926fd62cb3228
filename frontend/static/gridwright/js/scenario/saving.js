// Saving, running and copying the scenario.

import { call } from "../api.js";
import { dataOf, find, on } from "../dom.js";
import { API, attempt, form, setup } from "./form.js";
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
export async function savedAsShown() {
  finishDrawing();
  if (!stored.id || isDirty()) return save();
  const current = await call("GET", `${API}/scenarios/${stored.id}/`);
  return current.revision === stored.revision ? current : save();
}

const onClick = (selector, action) =>
  on("click", selector, (button) => attempt(button, () => action(button)));

onClick("[data-save]", async () => {
  const saved = await save();
  const isAnotherPage = String(saved.id) !== dataOf(form).id || setup.is_unsaved;
  // A reload would lose what was typed while the answer was on its way.
  if (isAnotherPage && !isDirty()) return location.reload();
  find("h1").textContent = saved.name;
  find("[data-saved]").textContent = isDirty() ? "Not saved" : "Saved";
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

on("submit", "#scenario", (_, event) => event.preventDefault());

addEventListener("beforeunload", (event) => {
  if (isDirty() && asText() !== atFirst) event.preventDefault();
});
