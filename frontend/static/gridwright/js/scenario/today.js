// The part of the form that only a city with a feed has: which feeds, which day and which hours.

import { call } from "../api.js";
import { all, find, html } from "../dom.js";
import { drawService } from "../service-chart.js";
import { API, chosenCity, chosenDataset, field, set, setup, showParts } from "./form.js";

const box = find("[data-chart=service]");
let chart = null;
let chartUrl = "";

const ticks = () => all("[data-feed]");
export const hasFeed = () => ticks().some((tick) => tick.checked);

/** Null stands for all the city's feeds, those uploaded later included. */
export function chosenFeeds() {
  const chosen = ticks()
    .filter((tick) => tick.checked)
    .map((tick) => tick.dataset.feed);
  return chosen.length === ticks().length ? null : chosen;
}

export function listFeeds(chosen) {
  const rows = (chosenCity()?.feeds ?? []).map(({ id, name }) => {
    const tick = html("input", { type: "checkbox", id: `feed-${id}`, "data-feed": id });
    tick.checked = chosen?.includes(id) ?? true;
    return html("div", { class: "field check" }, html("label", { for: tick.id }, name), tick);
  });
  find("#feeds").replaceChildren(...rows);
  find("#today-section").hidden = !rows.length;
}

function draw() {
  if (!chart?.by_day) return box.replaceChildren();
  drawService(box, chart, {
    hours: field("timetable.design_hours").value,
    onDate: (date) => set({ "city.date": date }),
    onHours: (hours) => set({ "timetable.design_hours": hours }),
  });
}

async function fetchChart() {
  const query = new URLSearchParams((chosenFeeds() ?? []).map((id) => ["feeds", id]));
  const date = field("city.date").value.trim();
  if (/^\d{4}-\d\d-\d\d$/.test(date) && !Number.isNaN(Date.parse(date))) query.set("date", date);
  const url = `${API}/cities/${chosenDataset().city}/service/?${query}`;
  if (url !== chartUrl) {
    chartUrl = url;
    // The preview is sent the same inputs, and reports whatever is wrong with them.
    const answer = await call("GET", url).catch(() => null);
    if (url === chartUrl) chart = answer;
  }
  draw();
}

function worksWithoutFeed(method) {
  if (method.draws_on_roads) return Boolean(chosenCity()?.has_streets);
  return method.uses_edited_lines ? Boolean(setup.edited.lines) : method.follows_grid;
}

export function showToday() {
  showParts("feed", hasFeed());
  const method = field("network.method");
  for (const option of method.options) {
    option.disabled = !hasFeed() && !worksWithoutFeed(setup.methods[option.value]);
  }
  if (method.selectedOptions[0].disabled) method.value = "grid";
  find("#no-feed").hidden = hasFeed();
  if (hasFeed() && find("#today-section").open) fetchChart();
}

find("#today-section").addEventListener("toggle", showToday);
