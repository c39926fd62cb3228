// What today's network suggests for a scenario: the hubs that it has, and places to keep served.
import { find, html, on } from "../dom.js";
import { addLocated, asTyped, onListed } from "./located.js";

const hubOffer = find("#todays-hubs");
const placeOffer = find("#suggested-places");
let suggested = { hubs: [], places: [] };

const notListed = (key) =>
  suggested[key].filter((table) => !asTyped(key).some(({ name }) => name === table.name));

function placeButton(place) {
  const button = html("button", { type: "button", class: "link" }, `Keep ${place.name}`);
  button.onclick = () => {
    addLocated("places", [place]);
    find("[data-add=places]").focus();
  };
  return button;
}

function showOffers() {
  const hubs = notListed("hubs").map((hub) => `${hub.name} every ${hub.every_min} minutes`);
  hubOffer.hidden = !hubs.length;
  find("span", hubOffer).textContent = `Today’s buses meet at ${hubs.join(", and at ")}.`;
  placeOffer.hidden = !notListed("places").length;
  find(".actions", placeOffer).replaceChildren(...notListed("places").map(placeButton));
}

export function suggest(hubs, places) {
  suggested = { hubs, places };
  showOffers();
}

onListed(showOffers);
on("click", "[data-keep-hubs]", () => addLocated("hubs", notListed("hubs")));
