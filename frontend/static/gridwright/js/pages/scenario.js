import { call } from "../api.js";
import { showHandles, startDrawing } from "../area.js";
import { all, dataOf, embedded, find, html, on, toast } from "../dom.js";
import { clearProblems, markFields, showProblems, values } from "../forms.js";
import { NetworkMap } from "../network.js";
import { previewer } from "../preview.js";
import { Sliders } from "../sliders.js";

const API = "/api/v1";
const form = find("#scenario");
const live = find("#live");
const areaSection = find("#area-section");
const view = new NetworkMap("map");
const sliders = new Sliders(form);
const field = (path) => form.elements[`inputs.${path}`];
const state = { id: dataOf(form).canEdit ? dataOf(form).id : "", revision: Number(dataOf(form).revision), refit: true };

// The live preview

const note = (...content) => find("[data-notes]", live).replaceChildren(...content);

function showDrawing(drawing) {
  const { result, headlines } = drawing;
  clearProblems(find("fieldset", form));
  view.draw(drawing, { fit: state.refit, padding: 24 });
  state.refit = false;
  drawHandles();
  all("[data-for-map]").forEach((part) => (part.hidden = !drawing.ground.mapped));
  if (result.agency && !sliders.design) sliders.centre({ fleet: result.agency.vehicle_hr, cost: result.agency.cost_per_hr });
  find(".headlines", live).replaceChildren(...headlines.map(({ key, label, built, unit, model }) =>
    html("div", { "data-figure": key }, html("dt", {}, label), html("dd", {},
      html("b", {}, built), " ", html("span", { class: "unit" }, unit), model && html("small", {}, `model ${model}`)))));

  const problems = result.built ? result.built.problems : [result.message || result.warnings.at(-1)];
  const others = result.warnings.filter((warning) => !problems.includes(warning));
  note(...problems.map((text) => html("p", { class: "note bad" }, text)), ...(others.length ? [
    html("details", { class: "note warn" }, html("summary", {}, `${others.length} to note`), others.map((text) => html("p", {}, text))),
  ] : []));
}

const preview = previewer({
  body: () => ({ dataset: form.elements.dataset.value, inputs: values(form).inputs }),
  onAnswer: showDrawing,
  onBusy: (busy) => (live.ariaBusy = String(busy)),
  onRefusal: (refusal) => {
    all(".headlines dd", live).forEach((figure) => figure.replaceChildren(html("b", {}, "–")));
    note(html("p", { class: "note bad lines" }, markFields(form, refusal)));
  },
});

const isDirty = () => dataOf(form).live && JSON.stringify(values(form)) !== state.saved;

function changed({ redraw = true } = {}) {
  find("[data-saved]").textContent = isDirty() ? "Not saved" : "";
  if (redraw) preview();
}

function set(section, settings) {
  for (const [key, value] of Object.entries(settings)) field(`${section}.${key}`).value = value;
  sliders.follow();
  showOutline();
  changed();
}

function showDataset() {
  const { pattern = "", scale = "1" } = form.elements.dataset.selectedOptions[0]?.dataset ?? {};
  find("[data-for-pattern]").hidden = field("demand.trips_per_hour").disabled = !pattern;
  field("demand.trips_per_hour").placeholder = "50000";
  field("demand.scale").placeholder = scale;
  state.refit = true;
  sliders.design = null;
}

form.addEventListener("input", ({ target }) => {
  if (target.id.startsWith("outline-")) return;
  if (target.name === "dataset") showDataset();
  if (target.type !== "range") sliders.follow();
  changed({ redraw: !["name", "notes"].includes(target.name) });
});

// The area and its outline

const drawHandles = () => showHandles(view, areaSection.open ? view.drawing : null, (settings) => set("area", settings));
areaSection.addEventListener("toggle", drawHandles);

function showOutline() {
  const outline = field("area.outline").value.toLowerCase();
  find("#outline-kind").value = { "": "", auto: "", none: "none" }[outline] ?? "own";
}

async function attempt(button, action, place = form) {
  button.disabled = true;
  try {
    clearProblems(place);
    await action();
  } catch (refusal) {
    showProblems(place, refusal);
    find("[data-on-conflict]").hidden = refusal.status !== 409;
  } finally {
    button.disabled = false;
  }
}

const onClick = (selector, action) => on("click", selector, (button) => attempt(button, () => action(button)));

on("change", "#outline-kind", (menu) => menu.value !== "own" && set("area", { outline: menu.value }));
on("change", "#outline-file", (input) => input.files.length && attempt(input, async () => {
  const data = new FormData();
  data.append("file", input.files[0]);
  input.value = "";
  set("area", await call("POST", `${API}/outlines/`, data));
}));
on("click", "[data-draw]", (button) => {
  const finish = state.finishDrawing;
  state.finishDrawing = finish ? null : startDrawing(view);
  button.textContent = finish ? "Draw an outline" : "Finish the outline";
  button.classList.toggle("primary", !finish);
  if (!finish) return toast("Click the map at each corner, then press “Finish the outline”.");
  const outline = finish();
  return outline ? set("area", { outline }) : toast("An outline needs at least three corners.");
});
on("click", "[data-fit]", () => set("area", { width_km: "", height_km: "", centre_lon: "", centre_lat: "" }));
on("click", "[data-preset]", (button) => set("parameters", embedded("presets")[button.dataset.preset]));
onClick("[data-rotate]", async () => {
  const { dataset, inputs } = values(form);
  inputs.area.auto_rotate = true;
  const { result } = await call("POST", `${API}/preview/`, { dataset, inputs });
  set("area", { rotation_deg: result.area.rotation_deg });
  toast(`The cheapest rotation is ${result.area.rotation_deg}°.`);
});

// Saving

async function save(more = {}, asCopy = false) {
  const body = { ...values(form), ...more };
  const sent = JSON.stringify(values(form));
  const saved = state.id && !asCopy
    ? await call("PATCH", `${API}/scenarios/${state.id}/`, { ...body, revision: state.revision })
    : await call("POST", `${API}/scenarios/`, body);
  Object.assign(state, { id: saved.id, revision: saved.revision, saved: sent });
  return saved;
}

onClick("[data-save]", async () => {
  const saved = await save();
  if (saved.page !== location.pathname) return location.assign(saved.page);
  find("h1").textContent = saved.name;
  find("[data-saved]").textContent = "Saved";
});
onClick("[data-run]", async () => {
  const { id } = state.id && !isDirty() ? await unchanged() : await save();
  location.assign((await call("POST", `${API}/runs/`, { scenario: id })).page);
});
onClick("[data-copy]", async () => {
  const name = `Copy of ${form.elements.name.value}`.slice(0, 200);
  location.assign((await save({ name }, true)).page);
});
onClick("[data-archive]", async (button) => {
  await save({ archived: Boolean(button.dataset.archive) });
  location.reload();
});

/** Running what is on screen needs no new revision, unless a colleague has changed it meanwhile. */
async function unchanged() {
  const stored = await call("GET", `${API}/scenarios/${state.id}/`);
  return stored.revision === state.revision ? stored : save();
}

on("submit", "#scenario", (_, event) => event.preventDefault());
on("submit", "#sweep-form", (sweep, event) => {
  event.preventDefault();
  attempt(find(".primary", sweep), async () => {
    const { id } = await save();
    location.assign((await call("POST", `${API}/sweeps/`, values(sweep, { scenario: id }))).page);
  }, sweep);
});
on("click", "[data-opens=sweep]", () => {
  const { setting, first, last } = find("#sweep-form").elements;
  const fleet = view.drawing?.result.built?.fleet;
  if (fleet && setting.value === "limits.max_fleet" && !first.value) {
    [first.value, last.value] = [0.6, 1.4].map((share) => Math.round(share * fleet));
  }
});
addEventListener("beforeunload", (event) => isDirty() && event.preventDefault());

showDataset();
showOutline();
sliders.centre({ fleet: Number(field("limits.max_fleet").value) || 200, cost: Number(field("limits.max_cost_per_hr").value) || 20000 });
sliders.design = null;
state.saved = JSON.stringify(values(form));
if (dataOf(form).live && form.elements.dataset.value) preview();
