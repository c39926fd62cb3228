// A feed's departures by day and by hour. In a scenario, a click chooses the date or the hours.

import { html, number, svg } from "./dom.js";

const DAY_MS = 86_400_000;
const SHADES = ["#eceff2", "#bfdfe1", "#7dbbc0", "#3d9199", "#0b6b72"];
const CHOSEN = "#d55e00";
const LEFT = 28;

// Kept outside the bars, because an answer from the server can redraw them in mid-drag.
let pressedAt = null;

const isoDate = (time) => new Date(time).toISOString().slice(0, 10);
const inWords = (time, parts) =>
  new Date(time).toLocaleDateString([], { ...parts, timeZone: "UTC" });
const longDate = (date) => inWords(Date.parse(date), { dateStyle: "full" });

function calendar(chart, width, onDate) {
  const first = Date.parse(chart.first_date);
  const offset = (new Date(first).getUTCDay() + 6) % 7;
  const weeks = Math.ceil((offset + chart.by_day.length) / 7);
  const size = Math.min(15, (width - LEFT) / weeks);
  const most = Math.max(...chart.by_day);
  const parts = [];
  let labelledAt = -Infinity;
  chart.by_day.forEach((count, day) => {
    const time = first + day * DAY_MS;
    const x = LEFT + size * Math.floor((offset + day) / 7);
    const isChosen = isoDate(time) === chart.date;
    const square = svg(
      "rect",
      {
        x,
        y: 14 + size * ((offset + day) % 7),
        width: size - 1,
        height: size - 1,
        fill: isChosen ? CHOSEN : SHADES[Math.ceil((SHADES.length - 1) * (count / most) ** 2)],
        "data-date": isoDate(time),
      },
      svg("title", {}, `${longDate(isoDate(time))}: ${number(count)} departures`),
    );
    if (onDate) square.onclick = () => onDate(isoDate(time));
    parts.push(square);
    if ((!day || new Date(time).getUTCDate() === 1) && x - labelledAt > 26 && x < width - 20) {
      parts.push(svg("text", { x, y: 10 }, inWords(time, { month: "short" })));
      labelledAt = x;
    }
  });
  const names = [
    ["Mon", 0],
    ["Sun", 6],
  ].map(([name, row]) => svg("text", { y: 14 + size * (row + 0.5) + 3 }, name));
  const viewBox = `0 0 ${width} ${16 + 7 * size}`;
  return svg("svg", { viewBox, role: "img", "aria-label": "Departures by day" }, names, parts);
}

function hourBars(counts, width, [start, end], onHours) {
  const size = (width - LEFT) / counts.length;
  const most = Math.max(...counts, 1);
  const bars = counts.map((count, hour) => {
    const [x, height] = [LEFT + size * hour, (38 * count) / most];
    const isChosen = hour + 1 > start && hour < end;
    const bar = svg(
      "g",
      { "data-hour": hour },
      svg("rect", { x, width: size, height: 40, fill: "transparent" }),
      svg("rect", {
        x,
        y: 40 - height,
        width: size - 1,
        height,
        fill: isChosen ? CHOSEN : SHADES[2],
      }),
      svg("title", {}, `${hour}:00 to ${hour + 1}:00: ${number(count)} departures`),
      hour % 3 === 0 && svg("text", { x, y: 52 }, String(hour)),
    );
    if (onHours) {
      bar.onpointerdown = () => {
        pressedAt = hour;
      };
      bar.onpointerup = () => {
        const from = pressedAt ?? hour;
        pressedAt = null;
        onHours(`${Math.min(from, hour)}-${Math.max(from, hour) + 1}`);
      };
    }
    return bar;
  });
  const label = { viewBox: `0 0 ${width} 54`, role: "img", "aria-label": "Departures by hour" };
  return svg("svg", label, svg("text", { y: 52 }, "Hour"), bars);
}

function spanOf(hours) {
  const [start, end] = (hours.match(/\d+(:\d\d)?/g) ?? []).map((time) => {
    const [hour, minute = 0] = time.split(":").map(Number);
    return hour + minute / 60;
  });
  return [start, end < start ? end + 24 : end];
}

export function drawService(box, chart, { hours = "", onDate, onHours } = {}) {
  const width = box.clientWidth || 360;
  const total = chart.by_hour.reduce((sum, count) => sum + count, 0);
  box.classList.toggle("choosing", Boolean(onDate));
  box.replaceChildren(
    calendar(chart, width, onDate),
    html("small", {}, `${longDate(chart.date)}: ${number(total)} departures`),
    hourBars(chart.by_hour, width, spanOf(hours), onHours),
  );
}
