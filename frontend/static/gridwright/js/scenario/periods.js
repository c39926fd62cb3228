// The part of the form that lists the week's periods.

import { all, find, html, on } from "../dom.js";
import { chosenDataset, form, setup, showParts } from "./form.js";

const list = find("#period-list");
const NEW_PERIOD = { days: "weekdays" };
const changed = () => form.dispatchEvent(new Event("input"));

/** Named as the API names a period's problems, so that each is shown beside its field. */
const nameOf = (number, key) => `inputs.periods[${number}].${key}`;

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

function card(period, index) {
  const fields = Object.entries(setup.week.labels).map(([key, label]) => {
    const input = control(key, period[key]);
    input.id = input.name = nameOf(index + 1, key);
    input.dataset.key = key;
    return html("div", { class: "field" }, html("label", { for: input.id }, label), input);
  });
  const tag = period.assumed ? html("span", { class: "tag" }, "assumed") : html("span");
  const remove = html(
    "button",
    { type: "button", class: "link", "data-remove-period": "" },
    "Remove",
  );
  return html(
    "div",
    {
      class: "period",
      role: "group",
      "aria-label": `Period ${index + 1}`,
      "data-names-its-fields": "",
    },
    html("div", { class: "fields" }, fields),
    html("div", { class: "titled" }, tag, remove),
  );
}

function asTyped() {
  return all(".period", list).map((own) => ({
    ...Object.fromEntries(all("[data-key]", own).map((input) => [input.dataset.key, input.value])),
    assumed: Boolean(find(".tag", own)),
  }));
}

export function showPeriods(periods = asTyped()) {
  list.replaceChildren(...periods.map(card));
  find("[data-add-period]").disabled = periods.length >= setup.week.most;
  showParts("one-period", !periods.length, { stillHolds: true });
}

/** The form's values hold each period under a key of its own. The API takes them as a list. */
export function gatherPeriods(inputs) {
  const periods = asTyped().map(({ assumed }, index) => {
    const key = `periods[${index + 1}]`;
    const period = { ...inputs[key], assumed };
    delete inputs[key];
    return period;
  });
  if (periods.length) inputs.periods = periods;
}

/** Trips with start times say for themselves how busy each period is. */
function ordinaryWeek() {
  if (!chosenDataset().timed) return setup.week.ordinary;
  return setup.week.ordinary.map(({ name, days, hours }) => ({ name, days, hours }));
}

on("click", "[data-ordinary-week]", () => {
  showPeriods(ordinaryWeek());
  changed();
});
on("click", "[data-add-period]", () => {
  showPeriods([...asTyped(), NEW_PERIOD]);
  find(".period:last-child input", list).focus();
  changed();
});
on("click", "[data-remove-period]", (button) => {
  button.closest(".period").remove();
  showPeriods();
  find("[data-add-period]").focus();
  changed();
});
// A planner's own figure is no longer the preset's assumption.
on("input", ".period :is([data-key=scale], [data-key=dataset])", (input) => {
  find(".tag", input.closest(".period"))?.replaceWith(html("span"));
});
