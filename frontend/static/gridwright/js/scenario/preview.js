// Ask for previews as fast as the server answers, and never show an older one after a newer.

import { call } from "./api.js";

// More than one, so that a slow answer does not hold up the next; few, to spare the server.
const MOST_IN_FLIGHT = 2;

export function previewer({ body, onAnswer, onRefusal, onBusy }) {
  let [asked, shown, inFlight, changed] = [0, 0, 0, false];

  return async function ask() {
    changed = inFlight >= MOST_IN_FLIGHT;
    if (changed) return;
    const ticket = ++asked;
    inFlight += 1;
    onBusy(true);
    const show = await call("POST", "/api/v1/preview/", body())
      .then((answer) => () => onAnswer(answer), (refusal) => () => onRefusal(refusal));
    inFlight -= 1;
    if (ticket > shown) {
      shown = ticket;
      show();
    }
    if (changed) ask();
    else onBusy(shown < asked);
  };
}
