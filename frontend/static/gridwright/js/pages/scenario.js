import { dataOf, find, on } from "../dom.js";
import { clearProblems, markFields } from "../forms.js";
import { NetworkMap } from "../map/network.js";
import { numberOrZero } from "../numbers.js";
import { showBusy, showFigures, showRefusal, showStandIn } from "../scenario/figures.js";
import * as editing from "../scenario/form.js";
import { forgetGiven, hasValue, labelOf, say, showPartsThatNeed } from "../scenario/lacking.js";
import { attachLocated, clearLocated } from "../scenario/located.js";
import { suggest } from "../scenario/suggestions.js";
import { attachOutline, drawHandles, forgetPlace, showOutline } from "../scenario/outline.js";
import { followTodaysWeek, showPeriods } from "../scenario/periods.js";
import { previewer } from "../scenario/preview.js";
import { scenarioBody } from "../scenario/body.js";
import { isDirty, noteAsStored } from "../scenario/saving.js";
import { Sliders } from "../scenario/sliders.js";
import { attachSweep } from "../scenario/sweep.js";
import { hasFeed, listFeeds, showToday } from "../scenario/today.js";
import { showFieldsIn } from "../units.js";

const { chosenCity, chosenDataset, chosenMethod, isStraightGrid, isToday } = editing;
const { field, form, inSection, set, setup, showParts } = editing;
const CAPS = ["limits.max_fleet", "limits.max_cost_per_hr"];
const ALL_CAPS = [...CAPS, "limits.max_cost_per_year", "limits.max_revenue_hr_per_year"];
const CHANGES = ["limits.service_change_percent", "limits.service_change_hr_per_year"];
const view = new NetworkMap("map", { padding: 24, isPreview: true });
const sliders = new Sliders(form);
const isCapped = () => ALL_CAPS.some((cap) => field(cap).value.trim());
let city = chosenCity();
let refit = true;

function showDrawing(drawing) {
  const { built, today, agency } = drawing.result;
  clearProblems(find("fieldset", form));
  showStandIn(drawing.stands_in, chosenMethod().name);
  // Before the map, which gets the room that the figures and their warnings leave.
  showFigures(drawing);
  view.draw(drawing, { fit: refit });
  refit = false;
  drawHandles();
  suggest(isToday() ? [] : (drawing.result.feed?.hubs ?? []), drawing.suggested_places);
  showParts("map", drawing.ground.mapped, { stillHolds: true });
  const usual = today ?? built ?? (agency && { ...agency, fleet: agency.vehicle_hr });
  if (usual && !sliders.design) sliders.centre({ fleet: usual.fleet, cost: usual.cost_per_hr });
  const buses = field("limits.todays_buses").checked && today;
  field("limits.max_fleet").placeholder = buses ? `today’s ${today.fleet}` : "no limit";
  sliders.follow(buses ? today : null);
}

const preview = previewer({
  body() {
    const { dataset, inputs } = scenarioBody();
    return { dataset, inputs };
  },
  wantsSketch: () => isStraightGrid() && !refit,
  onSketch: (sketch) => view.sketch(sketch),
  onAnswer: showDrawing,
  onBusy: showBusy,
  onRefusal: (refusal) => showRefusal(markFields(form, refusal)),
});

function showDataset() {
  const { pattern = "", scale = "1" } = chosenDataset();
  showParts("pattern", Boolean(pattern));
  field("demand.trips_per_hour").placeholder = "50000";
  field("demand.scale").placeholder = scale;
  if (city) showFieldsIn(form, city.units);
  refit = true;
  sliders.design = null;
}

function changeCity() {
  city = chosenCity();
  listFeeds(null);
  forgetGiven();
  const paths = [
    ...ALL_CAPS,
    "limits.service_change_hr_per_year",
    "city.date",
    "network.locked_routes",
    "timetable.time_zone",
    "demand.scale",
  ];
  const reset = paths.map(field).filter(hasValue).map(labelOf);
  const cleared = Object.fromEntries(paths.map((path) => [path, ""]));
  set({ ...cleared, "limits.todays_buses": hasFeed() }, { quietly: true });
  reset.push(...clearLocated());
  forgetPlace();
  const method = chosenMethod();
  showToday();
  if (chosenMethod() !== method) reset.unshift(labelOf(field("network.method")));
  say("city", [`Another city, so these start afresh: ${[...reset, "Area"].join(", ")}.`]);
}

/** Riders' least time has no answer without a cap, so the plan then counts spending too. */
function lacksCapForItsGoal() {
  const goal = field("network.goal").value || (hasFeed() ? "time" : "total-cost");
  const keepsTodays = hasFeed() && field("limits.todays_buses").checked;
  const hasBudget = isCapped() || keepsTodays || CHANGES.some((path) => numberOrZero(field(path)));
  return goal === "time" && !hasBudget && !editing.hasFixedLines();
}

function showWhatApplies() {
  const showsFeed = showToday();
  find("#no-cap").hidden = !lacksCapForItsGoal();
  find("#fixed-lines").hidden = !editing.hasFixedLines();
  showPartsThatNeed("streets", Boolean(city?.has_streets));
  showPartsThatNeed("people", Boolean(city?.has_people));
  const hasCounts = showPartsThatNeed("counts", Boolean(city?.has_counts));
  showParts("fitting", hasCounts && !("fitted" in chosenDataset()));
  showParts("grid", isStraightGrid());
  showParts("roads", chosenMethod().draws_on_roads);
  showParts("lines", chosenMethod().follows_grid || chosenMethod().draws_on_roads);
  showParts("redesign", chosenMethod().searches && showsFeed);
  showParts("plan", !isToday(), { stillHolds: true });
  showOutline();
}

form.addEventListener("input", ({ target }) => {
  if (target.id.startsWith("outline-")) return;
  const name = target.getAttribute("data-slides") ?? target.getAttribute("name") ?? "";
  const path = name.replace("inputs.", "");
  if (path === "dataset") {
    if (chosenCity() !== city) changeCity();
    showDataset();
    showPeriods();
    followTodaysWeek();
  }
  // A cap of one's own takes the place of today's buses, until that is ticked again.
  if (ALL_CAPS.includes(path) && isCapped()) field("limits.todays_buses").checked = false;
  // More hours bring more buses, until today's are ticked again.
  if (CHANGES.includes(path) && !isCapped()) {
    field("limits.todays_buses").checked = !CHANGES.some((own) => numberOrZero(field(own)) > 0);
  }
  if (path === "limits.todays_buses" && target.checked) field("limits.max_fleet").value = "";
  showWhatApplies();
  if (target.type !== "range") sliders.follow();
  find("[data-saved]").textContent = isDirty() ? "Not saved" : "";
  if (!["name", "notes"].includes(path)) preview();
});

on("click", "[data-preset]", (button) => {
  set(inSection("parameters", setup.presets[button.dataset.preset]));
});

attachOutline(view);
attachSweep();
attachLocated(view);
listFeeds(setup.feeds);
showPeriods(setup.week.periods);
showDataset();
if (setup.todays_buses === null) {
  const grows = CHANGES.some((path) => numberOrZero(field(path)) > 0);
  const usually = setup.is_new || (!isCapped() && !grows && !isStraightGrid() && !isToday());
  field("limits.todays_buses").checked = usually && hasFeed();
}
showWhatApplies();
const [fleet, cost] = CAPS.map((cap) => numberOrZero(field(cap)));
sliders.centre({ fleet: fleet || 200, cost: cost || 20000 });
sliders.design = null;
noteAsStored();
if (dataOf(form).live && form.elements.dataset.value) preview();
