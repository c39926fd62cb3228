// The part of the form that lists the hubs, and offers those where today's buses meet.

import { all, find, html, on, toast } from "../dom.js";
import { card, changed, gather, typedIn } from "./cards.js";
import { setup } from "./form.js";

const list = find("#hub-list");
const offer = find("#todays-hubs");
const UNITS = { lon: "°", lat: "°", every_min: "min", at_min: "min" };
const BLANKS = { every_min: "30", at_min: "as today" };
let todays = [];

function control(key, value) {
  const input = html("input", key in UNITS ? { "data-number": UNITS[key] } : {});
  input.placeholder = BLANKS[key] ?? "";
  input.value = value;
  return input;
}

const asTyped = () => all(".hub", list).map(typedIn);
const notListed = () => todays.filter((hub) => !asTyped().some(({ name }) => name === hub.name));

export function showHubs(hubs) {
  const kind = { key: "hubs", noun: "Hub", labels: setup.hubs.labels, control };
  const place = () =>
    html("button", { type: "button", class: "link", "data-place-hub": "" }, "Place it on the map");
  list.replaceChildren(...hubs.map((hub, index) => card(kind, hub, index, place())));
  find("[data-add-hub]").disabled = hubs.length >= setup.hubs.most;
  offerTodaysHubs(todays);
}

export const gatherHubs = (inputs) =>
  gather(
    inputs,
    "hubs",
    asTyped().map(() => ({})),
  );

export function offerTodaysHubs(found) {
  todays = found;
  const names = notListed().map((hub) => `${hub.name} every ${hub.every_min} minutes`);
  offer.hidden = !names.length;
  find("span", offer).textContent = `Today’s buses meet at ${names.join(", and at ")}.`;
}

export function attachHubs(view) {
  showHubs(setup.hubs.hubs);
  on("click", "[data-keep-hubs]", () => {
    showHubs([...asTyped(), ...notListed()]);
    find("#hub-section").open = true;
    changed();
  });
  on("click", "[data-add-hub]", () => {
    showHubs([...asTyped(), {}]);
    find(".hub:last-child input", list).focus();
    changed();
  });
  on("click", "[data-remove-hub]", (button) => {
    button.closest(".hub").remove();
    showHubs(asTyped());
    find("[data-add-hub]").focus();
    changed();
  });
  on("click", "[data-place-hub]", (button) => {
    toast("Click the hub’s place on the map.");
    const container = view.map.getContainer();
    const place = (event) => {
      event.stopPropagation();
      const { lng, lat } = view.map.mouseEventToLatLng(event);
      find("[data-key=lon]", button.closest(".hub")).value = lng.toFixed(6);
      find("[data-key=lat]", button.closest(".hub")).value = lat.toFixed(6);
      changed();
    };
    // Before a line under the pointer takes the click for its popup.
    container.addEventListener("click", place, { capture: true, once: true });
  });
}
