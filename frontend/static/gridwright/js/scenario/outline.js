// The scenario's area and outline: the handles on the map, the pen, and an uploaded polygon.

import { scenarioBody } from "./body.js";
import { call } from "../api.js";
import { find, on, toast } from "../dom.js";
import { showHandles, startDrawing } from "../map/area.js";
import { API, attempt, field, inSection, set } from "./form.js";

const FITTED = { width_km: "", height_km: "", centre_lon: "", centre_lat: "" };
const section = find("#area-section");
const setArea = (settings) => set(inSection("area", settings));
let view;
let endDrawing = null;

export const drawHandles = () => showHandles(view, section.open ? view.drawing : null, setArea);

/** Another city has other land, and none of these would lie on it. */
export const forgetPlace = () =>
  set(inSection("area", { ...FITTED, outline: "", rotation_deg: 0 }), { quietly: true });

export function showOutline() {
  const outline = field("area.outline").value.toLowerCase();
  find("#outline-kind").value = ["", "auto", "none"].includes(outline) ? outline : "own";
}

function showPen() {
  const button = find("[data-draw]");
  button.textContent = endDrawing ? "Finish the outline" : "Draw an outline";
  button.classList.toggle("primary", Boolean(endDrawing));
}

/** Keeps what has been drawn so far, if anything is being drawn. */
export function finishDrawing() {
  if (!endDrawing) return;
  const outline = endDrawing();
  endDrawing = null;
  showPen();
  if (outline) setArea({ outline });
  else toast("An outline needs at least three corners.");
}

/** Sets the rotation that `search` finds, unless the planner has typed another meanwhile. */
async function findRotation(search, say) {
  const before = field("area.rotation_deg").value;
  const found = await search();
  const isTyped = field("area.rotation_deg").value !== before;
  if (!isTyped) setArea(found);
  toast(say(found.rotation_deg) + (isTyped ? " The rotation that you typed stays." : ""));
}

async function streetRotation() {
  const { dataset, inputs } = scenarioBody();
  const found = await call("POST", `${API}/preview/street-rotation/`, { dataset, inputs });
  return { ...found, auto_rotate: false };
}

async function cheapestRotation() {
  const { dataset, inputs } = scenarioBody();
  inputs.area.auto_rotate = true;
  const { result } = await call("POST", `${API}/preview/`, { dataset, inputs });
  return { rotation_deg: result.area.rotation_deg };
}

export function attachOutline(map) {
  view = map;
  section.addEventListener("toggle", drawHandles);
  on("click", "[data-fit]", () => setArea(FITTED));
  on("change", "#outline-kind", (menu) => menu.value !== "own" && setArea({ outline: menu.value }));

  on("change", "#outline-file", (input) => {
    if (!input.files.length) return;
    const data = new FormData();
    data.append("file", input.files[0]);
    input.value = "";
    attempt(input, async () => setArea(await call("POST", `${API}/outlines/`, data)));
  });

  on("click", "[data-draw]", () => {
    if (endDrawing) return finishDrawing();
    endDrawing = startDrawing(view, finishDrawing);
    showPen();
    toast("Click the map at each corner, and then the first corner again.");
  });

  on("click", "[data-follow-streets]", (button) =>
    attempt(button, () => findRotation(streetRotation, (deg) => `Most streets run at ${deg}°.`)),
  );
  on("click", "[data-rotate]", (button) =>
    attempt(button, () =>
      findRotation(cheapestRotation, (deg) => `The cheapest rotation is ${deg}°.`),
    ),
  );
}
