// Where one can get to from a chosen point, today and in the plan.

import { call, Refusal, runUrl } from "../api.js";
import { html, number, swatch } from "../dom.js";
import { LIMITS_MIN } from "./access.js";
import { shadedShapes } from "./shading.js";

const MINUTES = [
  { upTo: 15, colour: "#2a7a90", label: "15 min" },
  { upTo: 30, colour: "#54a7a5", label: "30 min" },
  { upTo: 45, colour: "#a5d1b0", label: "45 min" },
  { upTo: 60, colour: "#e9ecc4", label: "60 min" },
];
const CHANGES = [
  { upTo: -10, colour: "#3f7fbf", label: "over 10 min sooner" },
  { upTo: -2, colour: "#a3c9e3", label: "2 to 10 sooner" },
  { upTo: 2, colour: "#dcdcdc", label: "about the same" },
  { upTo: 10, colour: "#f6b26b", label: "2 to 10 later" },
  { upTo: Infinity, colour: "#b35806", label: "over 10 min later" },
];
const LONGEST_MIN = MINUTES.at(-1).upTo;
const MARK = L.divIcon({ className: "handle", html: "●", iconSize: [26, 26] });
const PROMPT = "Click the map to start from there.";

function addressOf({ lat, lng }, period) {
  const query = new URLSearchParams({ lon: lng.toFixed(5), lat: lat.toFixed(5) });
  if (Number.isInteger(period)) query.set("period", period);
  return runUrl(`reach/?${query}`);
}

function colourOf({ plan, today }, square, side) {
  const minutesIn = (network) => network.minutes[square] ?? Infinity;
  if (side !== "change") {
    const minutes = minutesIn(side === "today" ? today : plan);
    return MINUTES.find(({ upTo }) => minutes <= upTo)?.colour;
  }
  if (Math.min(minutesIn(plan), minutesIn(today)) > LONGEST_MIN) return null;
  return CHANGES.find(({ upTo }) => minutesIn(plan) - minutesIn(today) <= upTo).colour;
}

function figureTable({ plan, today }, units) {
  const sides = today ? { Today: today, Plan: plan } : { "": plan };
  const [area, perKm2] = units.miles ? ["Square miles", 0.386102] : ["Square km", 1];
  const amountOf = (side, i) => (side.jobs ? side.jobs[i] : side.area_km2[i] * perKm2);
  const cells = (tag, texts) => texts.map((text) => html(tag, { class: "num" }, text));
  const title = html("th", {}, `${plan.jobs ? "Jobs" : area} within`);
  const rows = LIMITS_MIN.map((limit, i) => {
    const values = Object.values(sides).map((side) => number(amountOf(side, i)));
    return html("tr", {}, html("td", {}, `${limit} min`), cells("td", values));
  });
  return html("table", {}, html("tr", {}, title, cells("th", Object.keys(sides))), rows);
}

export class ReachTheme {
  label = "Where one can get to";
  latest = 0;

  enter(view) {
    this.box ??= view.addControl("topleft", { class: "legend reach-figures", role: "status" });
    view.map.getContainer().classList.add("picking");
    // The busiest stop makes a first picture, and the server is then ready for the clicks.
    const { stops } = view.drawing.result.built;
    const busiest = stops.reduce((a, b) => (b.boardings_per_hour > a.boardings_per_hour ? b : a));
    this.pick(view, this.start ?? L.latLng(busiest.lat, busiest.lon));
  }

  leave(view) {
    this.latest += 1;
    this.box.replaceChildren();
    view.map.getContainer().classList.remove("picking");
    view.set("start", []);
  }

  async pick(view, start) {
    const ticket = ++this.latest;
    this.start = start;
    view.set("start", [L.marker(start, { icon: MARK, keyboard: false, interactive: false })]);
    this.box.ariaBusy = "true";
    if (!this.box.children.length) this.box.append(html("span", {}, "Riding from here…"));
    const answer = await call("GET", addressOf(start.wrap(), view.drawing.period)).catch((e) => e);
    if (ticket !== this.latest) return;
    const isRefused = answer instanceof Refusal;
    this.reach = isRefused ? null : answer;
    this.box.ariaBusy = "false";
    this.box.replaceChildren(
      isRefused ? html("b", {}, answer.message) : figureTable(answer, view.drawing.units),
      html("span", {}, PROMPT),
    );
    view.redraw();
  }

  shapes(view) {
    if (!this.reach) return [];
    return shadedShapes(
      view,
      this.reach.squares.map((corners, square) => ({
        ring: corners.map(([lon, lat]) => [lat, lon]),
        colour: colourOf(this.reach, square, view.side),
      })),
    );
  }

  legend(view) {
    const isChange = view.side === "change";
    const key = (isChange ? CHANGES : MINUTES).map(({ colour, label }) => swatch(colour, label));
    return [html("b", {}, isChange ? "In the plan, one arrives" : "Reached within"), ...key];
  }
}
