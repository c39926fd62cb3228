// The running total of the actions that are ticked, beside the budget.
import { all, find, number } from "./dom.js";

const signed = (value) => `${value < 0 ? "−" : "+"}${number(Math.abs(value), 0)}`;

export function showTicked(actions) {
  const status = find("[data-ticked]");
  if (!status) return;
  const ticked = all("#action-list input:checked").map((box) => actions.ranked[box.value - 1]);
  const total = (key) => ticked.reduce((sum, action) => sum + action[key], 0);
  const budget = actions.budget_hr_per_year;
  const against = budget === null ? "" : `, of ${signed(budget)} asked for`;
  const count = `${ticked.length} ${ticked.length === 1 ? "action" : "actions"}`;
  status.textContent = `${count}: ${signed(total("hr_per_year"))} bus-hours a year${against}.`;
  find("button", status.parentElement).disabled = !ticked.length;
}
