// The part of the form that only a city with a feed has: which feeds, which day and which hours.

import { call } from "../api.js";
import { all, find, html, toast } from "../dom.js";
import { drawService } from "../service-chart.js";
import { API, chosenCity, chosenDataset, field, set, setup } from "./form.js";
import { isGiven, say, showPartsThatNeed } from "./lacking.js";

const box = find("[data-chart=service]");
let chart = null;
let chartUrl = "";
let listed = [];
let areNamed = false;

const ticks = () => all("[data-feed]");
export const hasFeed = () => ticks().some((tick) => tick.checked);

/** Null stands for all the city's feeds, those uploaded later included. */
export function chosenFeeds() {
  const chosen = ticks()
    .filter((tick) => tick.checked)
    .map((tick) => tick.dataset.feed);
  return !areNamed && chosen.length === ticks().length ? null : chosen;
}

/** Those in use, and any others that the scenario names. */
export function listFeeds(chosen) {
  const known = chosenCity()?.feeds ?? [];
  const deleted = (chosen ?? [])
    .filter((id) => !known.some((feed) => feed.id === id))
    .map((id) => ({ id, name: `Feed ${id}`, deleted: true }));
  listed = [...known.filter((feed) => !feed.archived || chosen?.includes(feed.id)), ...deleted];
  areNamed = Boolean(chosen);
  const rows = listed.map(({ id, ...feed }) => {
    const name =
      feed.name + (feed.archived ? " (archived)" : "") + (feed.deleted ? " (deleted)" : "");
    const tick = html("input", { type: "checkbox", id: `feed-${id}`, "data-feed": id });
    tick.checked = chosen?.includes(id) ?? true;
    return html("div", { class: "field check" }, html("label", { for: tick.id }, name), tick);
  });
  find("#feeds").replaceChildren(...rows);
}

function draw() {
  if (!chart?.by_day) return box.replaceChildren();
  drawService(box, chart, {
    hours: field("timetable.design_hours").value,
    onDate: (date) => set({ "city.date": date }),
    onHours: (hours) => set({ "timetable.design_hours": hours }),
  });
}

function serviceUrl() {
  const query = new URLSearchParams((chosenFeeds() ?? []).map((id) => ["feeds", id]));
  const date = field("city.date").value.trim();
  if (/^\d{4}-\d\d-\d\d$/.test(date) && !Number.isNaN(Date.parse(date))) query.set("date", date);
  return `${API}/cities/${chosenDataset().city}/service/?${query}`;
}

export async function todaysPeriods() {
  const answer =
    hasFeed() && (await call("GET", serviceUrl()).catch(({ message }) => toast(message)));
  return answer?.periods ?? [];
}

async function fetchChart() {
  const url = serviceUrl();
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

function aboutFeed({ name, archived, deleted }) {
  if (deleted) return [`${name} has been deleted. Untick it under “Today’s service”.`];
  return archived ? [`“${name}” is archived. This scenario goes on using it.`] : [];
}

/** Returns whether the settings that need a feed are shown. */
export function showToday() {
  const method = field("network.method");
  const lacksFeed = (option) => !hasFeed() && !worksWithoutFeed(setup.methods[option.value]);
  for (const option of method.options) {
    option.disabled = lacksFeed(option) && !(option.defaultSelected && isGiven("network.method"));
  }
  if (method.selectedOptions[0].disabled) method.value = "grid";
  const others = lacksFeed(method.selectedOptions[0]) ? [method] : [];
  const isShown = showPartsThatNeed("feed", hasFeed(), others);
  say("feeds", listed.filter(({ id }) => chosenFeeds()?.includes(id)).flatMap(aboutFeed));
  find("#today-section").hidden = !listed.length && !isShown;
  find("#no-feed").hidden = hasFeed();
  find("[data-todays-week]").hidden = !hasFeed();
  if (hasFeed() && find("#today-section").open) fetchChart();
  return isShown;
}

find("#today-section").addEventListener("toggle", showToday);
