// Keep a page current without reloading it: fetch it again, and swap the parts marked as regions.

import { call } from "./api.js";
import { all, find, pause } from "./dom.js";
import { isSignInPage, nextSignIn, restoreSignIn } from "./session.js";

const POLL_MS = 300;
const SLOW_POLL_MS = 2000;
const QUICK_POLLS = 30;
const painters = [];
let latest = 0;

/** Run `paint` now, and again whenever the page's regions are replaced. */
export function onRender(paint) {
  painters.push(paint);
  paint();
}

export async function refresh() {
  const ticket = ++latest;
  const response = await fetch(location.href);
  if (isSignInPage(response)) {
    if (!(await restoreSignIn())) await nextSignIn();
    return refresh();
  }
  if (response.redirected) return location.assign(response.url);
  if ([403, 404].includes(response.status)) return location.reload();
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!response.ok || ticket !== latest) return;

  const focused = document.activeElement?.id;
  for (const region of all("[data-region]")) {
    const replacement = fresh.getElementById(region.id);
    if (!replacement) continue;
    carryOver(region, fresh);
    const { scrollTop } = region;
    region.replaceChildren(...replacement.childNodes);
    region.scrollTop = scrollTop;
  }
  document.title = fresh.title;
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  painters.forEach((paint) => paint());
}

/** What the reader has opened, ticked or typed survives the swap. */
function carryOver(region, fresh) {
  for (const old of all("details[id], [data-kept]", region)) {
    const twin = fresh.getElementById(old.id);
    for (const property of ["open", "checked", "value"]) {
      if (twin && property in old) twin[property] = old[property];
    }
  }
}

async function showState(box) {
  const state = await call("GET", box.dataset.follow);
  // A batch's page fills in as its jobs end.
  if (state.finished || (state.jobs && state.done > Number(box.dataset.done ?? state.done))) {
    return refresh();
  }
  // A search's page shows each round as it ends.
  if (state.step !== (box.dataset.shownStep ?? state.step)) return refresh();
  box.dataset.done = state.done;
  const waiting = state.status === "queued" ? "Waiting for a worker" : state.step || "Working";
  find("[data-step]", box).textContent = `${waiting}…`;
  if (state.progress) find("progress", box).value = state.progress;
  find("[data-no-worker]", box).hidden = state.worker_alive;
}

export async function follow() {
  for (let polls = 0; ; polls += 1) {
    const box = find("[data-follow]");
    if (!box) polls = 0;
    try {
      if (box) await showState(box);
      else if (find("[data-pending]")) await pause(SLOW_POLL_MS).then(refresh);
    } catch (refusal) {
      // The server may be restarting, which the next round finds out. The job being gone is final.
      if ([403, 404].includes(refusal.status)) return location.reload();
      if (refusal.status === 401) await nextSignIn();
    }
    await pause(polls < QUICK_POLLS ? POLL_MS : SLOW_POLL_MS);
  }
}
