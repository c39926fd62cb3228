// The part of a run's page that shows its timetable. It is fetched when it is first opened.

import { call, runUrl } from "../api.js";
import { onResize } from "../charts.js";
import { find, html, on } from "../dom.js";
import { clock, drawBlocks, drawBusesOut, drawTraces } from "./charts.js";

let shown = null;
let asked = "";

function timesTable({ towards, stops, trips }) {
  const cell = (seconds) => html("td", { class: "num" }, seconds === null ? "–" : clock(seconds));
  const heading = (name) => html("th", { class: "num", scope: "col" }, name);
  const rows = trips.map(({ times_s: times, block }) =>
    html("tr", {}, times.map(cell), html("td", { class: "num" }, block)),
  );
  const table = html(
    "table",
    {},
    html("thead", {}, html("tr", {}, [...stops, "Block"].map(heading))),
    html("tbody", {}, rows),
  );
  const frame = { class: "route-times", tabindex: 0, role: "group", "aria-label": `To ${towards}` };
  return [html("h3", {}, `To ${towards}`), html("div", frame, table)];
}

function drawCharts() {
  if (!shown || !find("#timetable")?.open) return;
  drawTraces(find("[data-chart=traces]"), shown.directions, find("#timetable-hour").valueAsNumber);
  drawBlocks(find("[data-chart=blocks]"), shown, find("#timetable-all").checked);
  drawBusesOut(find("[data-chart=buses-out]"), shown);
}

function offer(select, choices, chosen) {
  select.replaceChildren(...choices.map(([value, text]) => html("option", { value }, text)));
  select.value = chosen;
}

function show(timetable) {
  const hour = find("#timetable-hour");
  const wanted = shown ? hour.value : find("#timetable").dataset.firstHour;
  shown = timetable;
  const days = shown.days.map(({ kind, label }) => [kind, label]);
  const routes = shown.routes.map((route) => [route.id, `${route.name} ${route.long_name}`.trim()]);
  offer(find("#timetable-day"), days, shown.day);
  offer(find("#timetable-route"), routes, shown.route);
  const starts = shown.directions.flatMap(({ trips }) =>
    trips.map(({ times_s: times }) => times.find(Number.isFinite)),
  );
  hour.min = Math.floor(Math.min(...starts) / 3600);
  hour.max = Math.floor(Math.max(...starts) / 3600);
  hour.value = Number(wanted);
  find("[data-route-times]").replaceChildren(...shown.directions.flatMap(timesTable));
  drawCharts();
}

async function load() {
  const parts = { day: find("#timetable-day").value, route: find("#timetable-route").value };
  const query = new URLSearchParams(Object.entries(parts).filter(([, value]) => value));
  const [url, state] = [runUrl(`timetable/?${query}`), find("[data-timetable-state]")];
  asked = url;
  state.textContent = "Loading…";
  try {
    const timetable = await call("GET", url);
    if (asked !== url) return;
    const isOther = parts.route && timetable.route !== parts.route;
    state.textContent = isOther ? "That line does not run on this day, so this is another." : "";
    show(timetable);
  } catch (refusal) {
    state.textContent = refusal.message;
  }
}

function enlarge(isLarge) {
  find("[data-timetable]").classList.toggle("enlarged", isLarge);
  find("[data-enlarge]").ariaPressed = String(isLarge);
  find("[data-enlarge]").textContent = isLarge ? "Back to the map" : "Fill the window";
  drawCharts();
}

export function attachTimetable() {
  document.addEventListener(
    "toggle",
    ({ target }) => {
      if (target.id === "timetable" && target.open) load();
    },
    true,
  );
  on("change", "#timetable-day, #timetable-route", load);
  on("input", "#timetable-hour, #timetable-all", drawCharts);
  on("click", "[data-enlarge]", (button) => enlarge(button.ariaPressed !== "true"));
  on("keydown", ".timetable.enlarged", (_, event) => event.key === "Escape" && enlarge(false));
  onResize(drawCharts);
}
