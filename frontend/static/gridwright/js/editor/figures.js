// The figures of the network as it now is, against where it started and against today.

import { call } from "../api.js";
import { find, html } from "../dom.js";

const live = find("#live");
const notes = find("[data-notes]");

function against(other, from, same) {
  if (!other) return null;
  if (!other.change) return html("small", {}, same);
  return html("small", {}, html("span", { class: other.verdict }, other.change), ` ${from}`);
}

function headline({ key, label, built, unit, start, today }) {
  const value = [
    html("b", {}, built),
    " ",
    html("span", { class: "unit" }, unit),
    against(start ?? {}, "from the start", "as at the start"),
    against(today, "from today", "as today"),
  ];
  return html("div", { "data-figure": key }, html("dt", {}, label), html("dd", {}, value));
}

function show({ headlines, problems, period, caution, notes: others }) {
  const caption = find("[data-figures-period]");
  caption.hidden = !period;
  caption.textContent = `Bus-hours and cost are for the whole week. The rest is for ${period}.`;
  find(".headlines", live).replaceChildren(...headlines.map(headline));
  const broken = problems.map((text) => html("p", { class: "worse" }, text));
  const holds = html("p", { class: "better" }, "Every limit holds.");
  const rest = [...others, caution].filter(Boolean).map((text) => html("p", {}, text));
  notes.replaceChildren(...(broken.length ? broken : [holds]), ...rest);
}

function showBusy(isBusy) {
  live.ariaBusy = notes.ariaBusy = String(isBusy);
}

/** Gives a function to call after each change. It rides one state at a time, always the newest. */
export function figuresFollower(dataset, history, onFigures) {
  let isAsking = false;

  async function ride(state) {
    const body = { dataset, inputs: state.inputs, start: history.first.figures?.values };
    state.figures = await call("POST", "/api/v1/editing/figures/", body);
  }

  return async function follow() {
    showBusy(true);
    if (isAsking) return;
    isAsking = true;
    try {
      if (!history.first.figures) await ride(history.first);
      while (!history.now.figures) await ride(history.now);
      show(history.now.figures);
      onFigures();
    } catch (refusal) {
      find(".headlines", live).replaceChildren();
      notes.replaceChildren(html("p", { class: "worse lines" }, refusal.message));
    } finally {
      isAsking = false;
      showBusy(false);
    }
  };
}
