// The list of lines, and the card of the chosen one.

import { find, html, number } from "../dom.js";
import { bandOf } from "../map/headways.js";
import { distance } from "../units.js";

const byName = new Intl.Collator("en", { numeric: true });

export const isLocked = (line) => line.locked || line.fixed;
export const sorted = (lines) => lines.toSorted((a, b) => byName.compare(a.name, b.name));

export function showMisfits(misfits) {
  find("#misfits").hidden = !misfits.length;
  find("#misfits ul").replaceChildren(...misfits.map((text) => html("li", {}, text)));
}

function tagsOf(line, hasToday) {
  const tags = [];
  if (line.mode !== "bus") tags.push(line.mode);
  else if (isLocked(line)) tags.push("locked");
  else if (line.keep_headway) tags.push("kept");
  if (hasToday && !line.is_as_today) tags.push(line.is_new ? "new" : "changed");
  return tags.map((tag) => html("span", { class: "tag" }, tag));
}

function row(line, figures, isChosen, hasToday) {
  const mark = html("i");
  mark.style.background = bandOf(line).colour;
  const attributes = { type: "button", "aria-pressed": isChosen, title: line.long_name };
  const button = html("button", attributes, mark, line.name);
  const cell = (value, digits) =>
    html("td", { class: "num" }, value === undefined ? "–" : number(value, digits));
  return html(
    "tr",
    { "data-line": line.id },
    html("td", {}, button, tagsOf(line, hasToday)),
    cell(line.headway_min, 1),
    cell(figures?.buses),
    cell(figures?.boardings_per_hour),
  );
}

export function showList({ lines, figures }, chosen, hasToday) {
  const sought = find("#find-line").value.trim().toLowerCase();
  const found = sorted([...lines.values()]).filter((line) =>
    `${line.name} ${line.long_name}`.toLowerCase().includes(sought),
  );
  const list = find("#lines");
  const hadFocus = list.contains(document.activeElement);
  const rows = found.map((line) => row(line, figures?.lines[line.id], line === chosen, hasToday));
  const none = html("tr", {}, html("td", { colspan: 4, class: "quiet" }, "No line has that name."));
  list.replaceChildren(...(rows.length ? rows : [none]));
  if (hadFocus) find("[aria-pressed=true]", list)?.focus();
}

export function scrollToChosen() {
  const [list, chosen] = [find(".line-list"), find("#lines tr:has([aria-pressed=true])")];
  if (!chosen) return;
  const [box, item] = [list, chosen].map((element) => element.getBoundingClientRect());
  const isInSight = item.top >= box.top + item.height && item.bottom <= box.bottom;
  if (!isInSight) list.scrollTop += item.top - box.top - box.height / 2;
}

export function showFacts(line, figures, units) {
  if (!line) return;
  const ridden = figures?.lines[line.id];
  const facts = [
    line.long_name,
    `${distance(line.length_km, units)} in ${number(line.run_min)} min`,
    ridden && `${number(ridden.peak_load)} riders at its fullest`,
  ];
  find("#line-facts").textContent = facts.filter(Boolean).join(" · ");
}
