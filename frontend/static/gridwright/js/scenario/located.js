// The form's lists of things on the map: hubs, places and closed roads.
import { all, find, html, on, toast } from "../dom.js";
import { card, changed, gather, typedIn } from "./cards.js";
import { NotANumber, numberIn } from "../numbers.js";
import { showFieldsIn } from "../units.js";
import { chosenCity, setup } from "./form.js";

const BLANKS = {
  every_min: "30",
  at_min: "as today",
  within_km: "400 m",
  max_headway_min: "any",
  periods: "all",
};
const listOf = (key) => find(`[data-located=${key}]`);
const cardsOf = (key) => all(".entry", listOf(key));
const listeners = [];

/** With its distance in kilometres, though the card may show miles. */
function tableOf(entry) {
  const within = find("[data-key=within_km]", entry);
  try {
    return within?.value ? { ...typedIn(entry), within_km: numberIn(within) } : typedIn(entry);
  } catch (error) {
    if (!(error instanceof NotANumber)) throw error;
    return typedIn(entry);
  }
}

export const asTyped = (key) => cardsOf(key).map(tableOf);

export const onListed = (listener) => listeners.push(listener);

function control(units, name, value) {
  const input = html("input", name in units ? { "data-number": units[name] } : {});
  if (name === "periods") input.dataset.texts = "";
  input.placeholder = BLANKS[name] ?? "";
  input.value = Array.isArray(value) ? value.join(", ") : value;
  return input;
}

function placingButtons({ labels }) {
  const button = (prefix, text) =>
    html("button", { type: "button", class: "link", "data-place": prefix }, text);
  const otherEnd = "to_lon" in labels ? [" · ", button("to_", "Place its other end")] : [];
  return html("span", {}, button("", "Place it on the map"), otherEnd);
}

export function showLocated(key, tables) {
  const kind = setup.located[key];
  const how = { ...kind, key, control: (name, value) => control(kind.units, name, value) };
  listOf(key).replaceChildren(
    ...tables.map((table, index) => card(how, table, index, placingButtons(kind))),
  );
  if (chosenCity()) showFieldsIn(listOf(key), chosenCity().units);
  find(`[data-add=${key}]`).disabled = tables.length >= kind.most;
  listeners.forEach((listener) => listener());
}

export function addLocated(key, tables) {
  showLocated(key, [...asTyped(key), ...tables]);
  listOf(key).closest("details").open = true;
  changed();
}

/** Empties every list, and gives the names of those that held anything. */
export function clearLocated() {
  const held = Object.keys(setup.located).filter((key) => cardsOf(key).length);
  for (const key of held) showLocated(key, []);
  return held.map((key) => `${setup.located[key].noun}s`);
}

export function gatherLocated(inputs) {
  for (const key of Object.keys(setup.located)) {
    const nothingMore = cardsOf(key).map(() => ({}));
    gather(inputs, key, nothingMore);
  }
}

let waiting = null;

/** The next click on the map fills in a longitude and a latitude of this card. */
function awaitClick(view, entry, prefix) {
  toast(`Click ${prefix ? "the other end" : "its place"} on the map.`);
  waiting?.abort();
  waiting = new AbortController();
  const place = (event) => {
    if (event.target.closest(".leaflet-control") || view.map.dragging.moved()) return;
    if (!event.currentTarget.matches(".fitted")) return toast("Wait for the map, then click it.");
    event.stopPropagation();
    waiting.abort();
    const { lng, lat } = view.map.mouseEventToLatLng(event);
    find(`[data-key=${prefix}lon]`, entry).value = lng.toFixed(6);
    find(`[data-key=${prefix}lat]`, entry).value = lat.toFixed(6);
    changed();
  };
  // Before a line under the pointer takes the click for its popup.
  const options = { capture: true, signal: waiting.signal };
  view.map.getContainer().addEventListener("click", place, options);
}

export function attachLocated(view) {
  for (const [key, { tables }] of Object.entries(setup.located)) showLocated(key, tables);
  on("click", "[data-add]", ({ dataset: { add: key } }) => {
    addLocated(key, [{}]);
    const entry = cardsOf(key).at(-1);
    find("input", entry).focus();
    awaitClick(view, entry, "");
  });
  on("click", "[data-located] [data-remove]", (button) => {
    const key = button.closest("[data-located]").dataset.located;
    waiting?.abort();
    button.closest(".entry").remove();
    showLocated(key, asTyped(key));
    find(`[data-add=${key}]`).focus();
    changed();
  });
  on("click", "[data-place]", (button) =>
    awaitClick(view, button.closest(".entry"), button.dataset.place),
  );
}
