// The runs that are ticked for a comparison stay ticked through searches, sorts and pages.

import { all, find, html, on } from "../dom.js";
import { onRender } from "../live.js";

const KEY = "ticked-runs";
const [FEWEST, MOST] = [2, 4];

const form = find("#compare");
const ticked = new Set(JSON.parse(sessionStorage.getItem(KEY) ?? "[]"));
const boxes = () => all("input[type=checkbox][form=compare]");

function show() {
  for (const box of boxes()) box.checked = ticked.has(box.value);
  const elsewhere = [...ticked].filter((id) => !boxes().some((box) => box.value === id));
  find("[data-elsewhere]").replaceChildren(
    ...elsewhere.map((value) => html("input", { type: "hidden", name: "runs", value })),
  );
  find("button", form).disabled = ticked.size < FEWEST || ticked.size > MOST;
  const unseen = elsewhere.length ? `, of which ${elsewhere.length} not in this list` : "";
  find("[data-ticks]").textContent = ticked.size ? `${ticked.size} ticked${unseen}.` : "";
  find("[data-untick]").hidden = !ticked.size;
}

function keep() {
  sessionStorage.setItem(KEY, JSON.stringify([...ticked]));
  show();
}

on("change", "input[form=compare]", (box) => {
  if (box.checked) ticked.add(box.value);
  else ticked.delete(box.value);
  keep();
});
on("click", "[data-untick]", () => {
  ticked.clear();
  keep();
});
form.addEventListener("submit", () => sessionStorage.removeItem(KEY));
onRender(show);
