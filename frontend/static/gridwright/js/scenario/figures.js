// The figures and notes around the previewed map.

import { all, find, html } from "../dom.js";

const live = find("#live");
const alerts = find("[data-alerts]");
const notes = find("[data-notes]");

const paragraphs = (kind, texts) => texts.map((text) => html("p", { class: `note ${kind}` }, text));

function headline({ key, label, built, unit, today, change, verdict }) {
  const beside =
    today &&
    html(
      "small",
      {},
      change && html("span", { class: verdict }, `${change} `),
      change ? `from ${today}` : "as today",
    );
  const value = [html("b", {}, built), " ", html("span", { class: "unit" }, unit), beside];
  return html("div", { "data-figure": key }, html("dt", {}, label), html("dd", {}, value));
}

const RUN_LABELS = { redesign: "Find a better network", streets: "Lay it on the streets" };

/** A method that searches is not previewed. `words` tell what is shown in its place. */
export function showStandIn(words, method) {
  const box = find("[data-stand-in]");
  box.hidden = !words;
  find("span", box).textContent = words ?? "";
  find("button", box).textContent = RUN_LABELS[method] ?? "";
}

export function showFigures(drawing) {
  const { result } = drawing;
  find(".headlines", live).replaceChildren(...drawing.headlines.map(headline));
  const reason = result.built ? [] : [result.design ? drawing.notes.at(-1) : drawing.certificate];
  alerts.replaceChildren(
    ...paragraphs("bad", [...reason, ...drawing.alerts.slice(0, drawing.broken_limits)]),
    ...paragraphs("warn", drawing.alerts.slice(drawing.broken_limits)),
  );
  const others = drawing.notes.filter((text) => !reason.includes(text));
  const verdict = drawing.verdict && html("p", {}, html("b", {}, drawing.verdict));
  const texts = [drawing.caution, ...others].filter(Boolean).map((text) => html("p", {}, text));
  notes.replaceChildren(...[verdict, ...texts].filter(Boolean));
}

export function showRefusal(text) {
  showStandIn("");
  all(".headlines dd", live).forEach((figure) => figure.replaceChildren(html("b", {}, "–")));
  alerts.replaceChildren(...paragraphs("bad lines", [text]));
  notes.replaceChildren();
}

export function showBusy(isBusy) {
  live.ariaBusy = notes.ariaBusy = String(isBusy);
}
