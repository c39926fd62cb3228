// What every page does: buttons and forms that call the API, dialogs, menus and drop zones.
//
//   data-api      the address, on a form or a button     data-method   POST unless given
//   data-body     JSON to send with the fields           data-confirm  a question to ask first
//   data-then     "page" or a path to go to afterwards; otherwise the page's regions refresh
//   data-reveal   the answer's secret, to show once      data-done     a line to show on success
//   data-says     the key of such a line in the answer

import { call } from "./api.js";
import { all, dataOf, find, html, number, on, toast } from "./dom.js";
import { clearProblems, files, showProblems, values } from "./forms.js";
import { follow, onRender, refresh } from "./live.js";

async function send(source) {
  const { api, method = "POST", body = "{}", confirm: question } = dataOf(source);
  if (source.ariaBusy === "true" || (question && !confirm(question))) return;
  const form = source.matches("form") ? source : null;
  const bar = find("progress", source);
  source.ariaBusy = "true";
  try {
    let data = JSON.parse(body);
    if (form) data = form.enctype === "multipart/form-data" ? files(form) : values(form, data);
    const answer = await call(
      method,
      api,
      data,
      bar && ((share) => Object.assign(bar, { hidden: false, value: share })),
    );
    if (form) clearProblems(form);
    await finish(source, answer);
  } catch (refusal) {
    const place = form ?? source.closest("dialog");
    if (place) showProblems(place, refusal);
    else toast(refusal.message);
  } finally {
    source.ariaBusy = "false";
    if (bar) bar.hidden = true;
  }
}

async function finish(source, answer) {
  const { then, reveal, revealIn, done, says } = dataOf(source);
  if (then) return location.assign(then === "page" ? answer.page : then);
  if ("resets" in dataOf(source)) source.reset();
  if ("closes" in dataOf(source)) source.closest("dialog").close();
  await refresh();
  if (done || says) toast(done ?? answer[says]);
  if (reveal) showSecret(revealIn ? document.getElementById(revealIn) : source, answer[reveal]);
}

function showSecret(place, secret) {
  const input = html("input", { readonly: "", value: secret, "aria-label": "Copy this now" });
  const copy = html("button", { type: "button" }, "Copy");
  copy.onclick = async () => {
    input.select();
    await navigator.clipboard?.writeText(secret);
    copy.textContent = navigator.clipboard ? "Copied" : "Press Ctrl-C";
  };
  find(".secret", place)?.remove();
  place.append(
    html(
      "div",
      { class: "secret" },
      html("div", { class: "together" }, input, copy),
      html("small", {}, "Copy it now. It is not stored, so it cannot be shown again."),
    ),
  );
  input.select();
}

on("submit", "form[data-api]", (form, event) => {
  event.preventDefault();
  send(form);
});
on("click", "button[data-api]", send);
on("click", "[data-opens]", (button) => document.getElementById(button.dataset.opens).showModal());
on("click", "[data-close]", (button) => button.closest("dialog").close());
on("click", "[data-print]", () => print());

function closeMenus(except) {
  for (const menu of all(".menu[open]")) {
    if (menu !== except) menu.open = false;
  }
}
document.addEventListener("click", (event) =>
  closeMenus(event.target.closest(".menu > summary")?.parentNode),
);
document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus());
document.addEventListener(
  "toggle",
  ({ target }) => {
    if (!target.matches(".menu[open]")) return;
    // A menu near the panel's right edge opens leftwards.
    const list = target.lastElementChild;
    list.style.right = "";
    if (list.getBoundingClientRect().right > target.parentNode.getBoundingClientRect().right)
      list.style.right = "0";
  },
  true,
);

for (const type of ["dragover", "dragleave", "drop"]) {
  on(type, ".drop", (zone, event) => {
    event.preventDefault();
    zone.classList.toggle("over", type === "dragover");
    if (type !== "drop") return;
    const input = find("input", zone);
    const { length } = event.dataTransfer.files;
    if (!length || (length > 1 && !input.multiple)) return toast("Drop one file in each box.");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
}
on("change", "input[data-max-bytes]", (input) => {
  const limit = Number(input.dataset.maxBytes);
  input.setCustomValidity(
    [...input.files].some((file) => file.size > limit)
      ? `This file is over the limit of ${number(limit / 2 ** 20)} MB. Try it as a zip.`
      : "",
  );
  if (input.files.length) input.reportValidity();
});

onRender(() => {
  for (const time of all("time")) {
    time.textContent = new Date(time.dateTime).toLocaleString([], {
      dateStyle: "medium",
      timeStyle: "short",
    });
  }
});
follow();
