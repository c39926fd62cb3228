// What is saved is what was last read, so an answer that has changed must be read before saving.

import { all, find, on } from "./dom.js";

const ANSWERS = "#reading [name], [data-answer]";

function hasChanged(input) {
  if (input.type === "checkbox") return input.checked !== input.defaultChecked;
  if (!input.options) return input.value.trim() !== input.defaultValue.trim();
  const options = [...input.options];
  if (input.multiple) return options.some((option) => option.selected !== option.defaultSelected);
  return input.value !== (options.find((option) => option.defaultSelected) ?? options[0]).value;
}

export function holdSavingUntilRead() {
  on("input", ANSWERS, () => {
    if (!find("#saving")) return;
    const isUnread = all(ANSWERS).some(hasChanged);
    find("#saving .primary").disabled = isUnread;
    find("[data-unread]").hidden = !isUnread;
  });
}
