// A list of like tables in the scenario's form, such as its periods, each shown as a card.

import { all, html } from "../dom.js";
import { form } from "./form.js";

export const changed = () => form.dispatchEvent(new Event("input"));

/** Fields are named as the API names their problems, so that each is shown beside its field. */
export function card(
  { key, noun, labels, units = {}, control },
  table,
  index,
  note = html("span"),
) {
  const fields = Object.entries(labels).map(([name, label]) => {
    const input = control(name, table[name] ?? "");
    input.id = input.name = `inputs.${key}[${index + 1}].${name}`;
    input.dataset.key = name;
    const unit = units[name] && [
      " ",
      html("span", { class: "unit", "data-unit": units[name] }, units[name]),
    ];
    return html("div", { class: "field" }, html("label", { for: input.id }, label, unit), input);
  });
  const kind = noun.toLowerCase().replace(" ", "-");
  const remove = html("button", { type: "button", class: "link", "data-remove": "" }, "Remove");
  return html(
    "div",
    {
      class: `entry ${kind}`,
      role: "group",
      "aria-label": `${noun} ${index + 1}`,
      "data-names-its-fields": "",
    },
    html("div", { class: "fields" }, fields),
    html("div", { class: "titled" }, note, remove),
  );
}

export const typedIn = (element) =>
  Object.fromEntries(all("[data-key]", element).map((input) => [input.dataset.key, input.value]));

/** The form's values hold each table under a key of its own. The API takes them as a list. */
export function gather(inputs, key, extras) {
  const tables = extras.map((extra, index) => {
    const table = { ...inputs[`${key}[${index + 1}]`], ...extra };
    delete inputs[`${key}[${index + 1}]`];
    return table;
  });
  if (tables.length) inputs[key] = tables;
}
