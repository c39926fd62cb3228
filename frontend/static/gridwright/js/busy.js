// Say so on the page while the server is too busy to begin what the page has asked for.

import { find, pause } from "./dom.js";

const QUEUE = "/api/v1/queue/";
const PATIENCE_MS = 1500;
const POLL_MS = 1000;
const REFUSED = "The server is busy. This page will ask again in a few seconds.";
const reasons = new Map();

function say(key, text) {
  if (text) reasons.set(key, text);
  else reasons.delete(key);
  const [box, words] = [find("#busy"), reasons.values().next().value ?? ""];
  if (box && box.textContent !== words) box.textContent = words;
}

function waitingWords({ waiting, yours }) {
  if (!yours) return "";
  const others = waiting - yours;
  const beside = others ? `, beside ${others} ${others === 1 ? "other" : "others"}` : "";
  return `The server is busy. Your request is waiting for its turn${beside}.`;
}

/** Passes on a call's answer. While that is late, asks whether the call is still in the queue. */
export async function watched(answer) {
  let isAnswered = false;

  async function watch() {
    while (!isAnswered) {
      const queue = await fetch(QUEUE).then(
        (response) => (response.ok ? response.json() : null),
        () => null,
      );
      if (!queue) return;
      if (!isAnswered) say(answer, waitingWords(queue));
      await pause(POLL_MS);
    }
  }

  // A link's holder has no account, and so no requests of their own to ask about.
  const timer = find("meta[name=csrf-token]") && setTimeout(watch, PATIENCE_MS);
  try {
    return await answer;
  } finally {
    isAnswered = true;
    clearTimeout(timer);
    say(answer, "");
  }
}

/** Waits as long as a busy server's refusal asks. */
export async function sitOut(request) {
  say(request, REFUSED);
  await pause(1000 * Number(request.getResponseHeader("Retry-After")));
  say(request, "");
}
