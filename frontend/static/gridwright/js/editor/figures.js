// The figures of the network as it now is, against where it started and against today.

import { call, PAGE } from "../api.js";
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

/** Gives a function to call after each change. The newest state's ride ends any older one's. */
export function figuresFollower(dataset, history, onFigures) {
  const rides = new Map();
  let latest = 0;

  /** Leaves the state with no figures, if a newer ride has ended this one. */
  function ride(state) {
    if (rides.has(state)) return rides.get(state);
    // Every later state is compared with the first, so nothing may end the ride of that one.
    const later =
      state === history.first ? {} : { start: history.first.figures.values, page: PAGE };
    const asked = call("POST", "/api/v1/editing/figures/", {
      dataset,
      inputs: state.inputs,
      ...later,
    }).then((figures) => {
      state.figures = figures;
    });
    rides.set(
      state,
      asked.finally(() => rides.delete(state)),
    );
    return rides.get(state);
  }

  return async function follow() {
    const ticket = ++latest;
    showBusy(true);
    try {
      if (!history.first.figures) await ride(history.first);
      while (ticket === latest && !history.now.figures) await ride(history.now);
      if (ticket !== latest) return;
      show(history.now.figures);
      onFigures();
    } catch (refusal) {
      if (ticket !== latest) return;
      find(".headlines", live).replaceChildren();
      notes.replaceChildren(html("p", { class: "worse lines" }, refusal.message));
    }
    showBusy(false);
  };
}
