// The part of the form that lists the week's periods.

import { all, find, html, on } from "../dom.js";
import { card, changed, gather, typedIn } from "./cards.js";
import { chosenDataset, form, setup, showParts } from "./form.js";
import { todaysPeriods } from "./today.js";

const list = find("#period-list");
const NEW_PERIOD = { days: "weekdays" };
let isTodays = setup.is_new;

function datasetOptions() {
  const others = all("option", form.elements.dataset).filter(
    (own) => own.dataset.city === chosenDataset().city && !own.dataset.pattern && !own.selected,
  );
  return others.map((own) => [own.value, own.textContent.trim()]);
}

function control(key, value = "") {
  const choices = {
    days: setup.week.days,
    direction: [["", "As given"], ...setup.week.directions.slice(1)],
    dataset: [["", chosenDataset().timed ? "Its start times" : "The demand"], ...datasetOptions()],
  }[key];
  if (!choices) {
    const input = html("input", key === "scale" ? { "data-number": "×", placeholder: "1" } : {});
    if (key === "hours") input.placeholder = "7-10";
    input.value = value;
    return input;
  }
  const select = html(
    "select",
    {},
    choices.map(([own, text]) => html("option", { value: own }, text)),
  );
  select.value = choices.some(([own]) => own === value) ? value : choices[0][0];
  return select;
}

function periodCard(period, index) {
  const kind = { key: "periods", noun: "Period", labels: setup.week.labels, control };
  const tag = period.assumed ? html("span", { class: "tag" }, "assumed") : html("span");
  return card(kind, period, index, tag);
}

const asTyped = () =>
  all(".period", list).map((own) => ({ ...typedIn(own), assumed: Boolean(find(".tag", own)) }));

export function showPeriods(periods = asTyped()) {
  list.replaceChildren(...periods.map(periodCard));
  find("[data-add-period]").disabled = periods.length >= setup.week.most;
  find("[data-no-periods]").hidden = !periods.length;
  showParts("one-period", !periods.length, { stillHolds: true });
}

export function gatherPeriods(inputs) {
  const extras = asTyped().map(({ assumed }) => ({ assumed }));
  gather(inputs, "periods", extras);
}

/** Trips with start times say for themselves how busy each period is. */
function forDemand(periods) {
  return chosenDataset().timed
    ? periods.map(({ name, days, hours }) => ({ name, days, hours }))
    : periods;
}

/** A new scenario's week follows its city's feed, until the planner changes the week. */
export async function followTodaysWeek() {
  if (!isTodays) return;
  const { city } = chosenDataset();
  const periods = await todaysPeriods();
  if (!isTodays || chosenDataset().city !== city) return;
  useWeek(periods);
}

function useWeek(periods) {
  showPeriods(forDemand(periods));
  changed();
}

for (const type of ["input", "click"]) {
  on(
    type,
    "#week-section :is(.period, [data-ordinary-week], [data-add-period], [data-no-periods])",
    () => {
      isTodays = false;
    },
  );
}
on("click", "[data-ordinary-week]", () => useWeek(setup.week.ordinary));
on("click", "[data-todays-week]", async () => useWeek(await todaysPeriods()));
on("click", "[data-no-periods]", () => useWeek([]));
on("click", "[data-add-period]", () => {
  showPeriods([...asTyped(), NEW_PERIOD]);
  find(".period:last-child input", list).focus();
  changed();
});
on("click", ".period [data-remove]", (button) => {
  button.closest(".period").remove();
  showPeriods();
  find("[data-add-period]").focus();
  changed();
});
// A planner's own figure is no longer the preset's assumption.
on("input", ".period :is([data-key=scale], [data-key=dataset])", (input) => {
  find(".tag", input.closest(".period"))?.replaceWith(html("span"));
});
