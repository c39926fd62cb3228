// Saving the edited network with its scenario, and running it.

import { call } from "../api.js";
import { find, on } from "../dom.js";

const API = "/api/v1";
const box = find("#saving");
const name = find("#name");

/** `saved` is the scenario to save into, or null for a new one. Gives a function to show status. */
export function attachSaving({ dataset, history, saved, whenReady, hasTyping }) {
  let kept = { state: history.first, name: name.value, isSaved: false };
  const isDirty = () => history.now !== kept.state || name.value !== kept.name || hasTyping();

  function showStatus() {
    const clean = kept.isSaved ? "Saved" : "";
    find("[data-saved]").textContent = isDirty() ? "Not saved" : clean;
  }

  async function save({ method = "edited", asCopy = false } = {}) {
    await whenReady();
    const state = history.now;
    const inputs = { ...state.inputs, network: { ...state.inputs.network, method } };
    const body = { name: name.value, dataset, inputs };
    const answer =
      saved && !asCopy
        ? await call("PATCH", `${API}/scenarios/${saved.id}/`, {
            ...body,
            revision: saved.revision,
          })
        : await call("POST", `${API}/scenarios/`, body);
    saved = { id: answer.id, revision: answer.revision };
    kept = { state, name: body.name, isSaved: true };
    // A reload then opens what was saved, and not the run that it started from.
    window.history.replaceState(null, "", `${answer.page}lines/`);
    find("#misfits").hidden = true;
    showStatus();
  }

  async function run(method) {
    await save({ method });
    location.assign((await call("POST", `${API}/runs/`, { scenario: saved.id })).page);
  }

  const actions = {
    "[data-save]": () => save(),
    "[data-copy]": () => save({ asCopy: true }),
    "[data-run]": () => run("edited"),
    "[data-search]": () => run("redesign"),
  };
  for (const [selector, act] of Object.entries(actions)) {
    on("click", selector, async () => {
      box.disabled = true;
      const refusal = await act().catch((caught) => caught);
      box.disabled = false;
      Object.assign(find(".problem", box), { hidden: !refusal, textContent: refusal?.message });
      find("[data-copy]").hidden = refusal?.status !== 409;
    });
  }
  name.addEventListener("input", showStatus);
  addEventListener("beforeunload", (event) => isDirty() && event.preventDefault());
  box.disabled = false;
  return showStatus;
}
