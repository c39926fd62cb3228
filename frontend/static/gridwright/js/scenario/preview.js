// Ask for previews as fast as the server answers, and never show an older one as if it were new.

import { call, PAGE } from "../api.js";

const URL = "/api/v1/preview/";
// More than one, so that a slow answer does not hold up the next; few, to spare the server.
const MOST_IN_FLIGHT = 2;

/** Sends the newest body whenever there is room. `settle` gets its number, and the answer. */
function sender(stage, settle) {
  let [inFlight, waiting] = [0, null];
  return async function send(ticket, body) {
    waiting = inFlight >= MOST_IN_FLIGHT ? [ticket, body] : null;
    if (waiting) return;
    inFlight += 1;
    const outcome = await call("POST", URL, { ...body, stage, page: PAGE }).then(
      (answer) => ({ answer }),
      (refusal) => ({ refusal }),
    );
    inFlight -= 1;
    if (waiting) send(...waiting);
    settle(ticket, outcome, body);
  };
}

/** A sketch of the lines comes at once. Figures show only if the form has not changed since. */
export function previewer({ body, wantsSketch, onSketch, onAnswer, onRefusal, onBusy }) {
  let [asked, drawn] = [0, 0];

  const sketch = sender("lines", (ticket, { answer }) => {
    if (!answer || ticket <= drawn) return;
    drawn = ticket;
    onSketch(answer);
  });
  const figures = sender("figures", (ticket, { answer, refusal }, sent) => {
    if (ticket !== asked) return;
    // An older request reached the server later, and ended this one in its turn.
    if (!answer && !refusal) return figures(ticket, sent);
    drawn = ticket;
    onBusy(false);
    if (answer) onAnswer(answer);
    else onRefusal(refusal);
  });

  return function ask() {
    asked += 1;
    let sent;
    try {
      sent = body();
    } catch (refusal) {
      drawn = asked;
      onBusy(false);
      onRefusal(refusal);
      return;
    }
    onBusy(true);
    if (wantsSketch()) sketch(asked, sent);
    figures(asked, sent);
  };
}
