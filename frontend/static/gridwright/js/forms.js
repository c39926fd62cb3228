// A form's values as the API takes them, and the API's complaints beside the fields.

import { Refusal } from "./api.js";
import { all, dataOf, find, html } from "./dom.js";
import { checkRange, NotANumber, numberIn, numbersIn } from "./numbers.js";

export const sentence = (text) => text[0].toUpperCase() + text.slice(1);

/** Without its unit. The fields of one of several like groups, such as periods, name the group. */
function labelOf(input) {
  const label = input.closest(".field")?.querySelector("label");
  const text = label?.firstChild.textContent.trim() ?? "";
  const group = input.closest("[data-names-its-fields]")?.ariaLabel;
  return group ? `${group}, ${text.toLowerCase()}` : text;
}

function typedValue(input) {
  if (input.type === "checkbox") return input.checked;
  if (input.value.trim() === "") return "keepEmpty" in input.dataset ? "" : undefined;
  if (input.type === "date") return new Date(`${input.value}T23:59:59`).toISOString();
  if ("number" in input.dataset) return checkRange(input, numberIn(input));
  if ("numbers" in input.dataset) return numbersIn(input).map((one) => checkRange(input, one));
  if ("texts" in input.dataset) {
    return input.value
      .split(/[,;]/)
      .map((text) => text.trim())
      .filter(Boolean);
  }
  return input.value;
}

function put(body, input) {
  if (input.name.endsWith("[]")) {
    const name = input.name.slice(0, -2);
    body[name] ??= [];
    if (input.type !== "checkbox" || input.checked) body[name].push(input.value);
  } else if (typedValue(input) !== undefined) {
    const path = input.name.split(".");
    const key = path.pop();
    let part = body;
    for (const name of path) {
      part[name] ??= {};
      part = part[name];
    }
    part[key] = typedValue(input);
  }
  if ("setsAudience" in input.dataset) body.audience = input.value ? "user" : "agency";
}

/** "a.b" nests, and "a[]" collects a list. Text that is no number is refused as the API would. */
export function values(form, body = {}) {
  const [fields, labels] = [{}, {}];
  for (const input of all("[name]:not(:disabled)", form)) {
    try {
      put(body, input);
    } catch (error) {
      if (!(error instanceof NotANumber)) throw error;
      fields[input.name] = error.message;
      labels[input.name] = labelOf(input);
    }
  }
  if (Object.keys(fields).length) throw new Refusal(400, { fields, labels });
  return body;
}

export function files(form) {
  const data = new FormData();
  for (const [name, value] of new FormData(form)) {
    if (value instanceof File ? value.name : value) data.append(name, value);
  }
  return data;
}

export function clearProblems(form) {
  all(".problem", form).forEach((problem) => problem.remove());
  all("[aria-invalid]", form).forEach((input) => input.removeAttribute("aria-invalid"));
}

/** Marks the fields that the API names, and returns the whole complaint in the form's own words. */
export function markFields(form, refusal) {
  clearProblems(form);
  const lines = Object.entries(refusal.fields ?? {}).map(([name, text]) => {
    const input = all("[name]", form).find((named) => `.${named.name}`.endsWith(`.${name}`));
    const field = input?.closest(".field");
    // The author of a file that is imported needs its keys.
    if (!field) return refusal.lineAbout(name, "namesKeys" in dataOf(form) ? name : undefined);
    input.setAttribute("aria-invalid", "true");
    field.append(html("p", { class: "problem" }, sentence(text)));
    field.closest("details")?.setAttribute("open", "");
    return refusal.lineAbout(name, labelOf(input));
  });
  return lines.join("\n") || refusal.message;
}

export function showProblems(form, refusal) {
  const text = markFields(form, refusal);
  const marked = all("[aria-invalid]", form);
  const footer = find("[data-problems]", form);
  if (footer || !marked.length || marked.length < Object.keys(refusal.fields ?? {}).length) {
    (footer ?? form).append(html("p", { class: "problem", role: "alert" }, text));
  }
  marked[0]?.focus();
}
