// Outlive a sign-in: ask for the password over the page, so that nothing typed on it is lost.

import { all, find, html, on } from "./dom.js";

const SIGN_IN = "/sign-in/";
const TOKEN_FIELD = "csrfmiddlewaretoken";
const TOKEN_META = "meta[name=csrf-token]";
const NO_ANSWER = "The server did not answer. Try again in a moment.";
const PROBLEMS = {
  200: "That password is wrong, or the account has been deactivated.",
  429: "Too many failed sign-ins. Try again in 15 minutes.",
};

const meta = find(TOKEN_META);
const pageUser = meta?.dataset.username;
const restored = new EventTarget();
let asking = null;

export const csrfToken = () => meta?.content ?? "";

export const isSignInPage = (response) => new URL(response.url).pathname === SIGN_IN;

/** Every sign-in, on any tab, changes the CSRF token. Takes the new one, and says whose it is. */
async function renewToken() {
  const response = await fetch(SIGN_IN);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const token = find(`[name=${TOKEN_FIELD}]`, page).value;
  const username = find(TOKEN_META, page)?.dataset.username;
  // With somebody else signed in, this page's edits must not be saved in their name.
  if (username === pageUser) {
    meta.content = token;
    all(`[name=${TOKEN_FIELD}]`).forEach((field) => {
      field.value = token;
    });
    restored.dispatchEvent(new Event("restored"));
  }
  return { token, username };
}

/** Returns what went wrong, or null. */
async function signIn(password) {
  const { token } = await renewToken();
  const body = new URLSearchParams({ username: pageUser, password, [TOKEN_FIELD]: token });
  const response = await fetch(SIGN_IN, { method: "POST", body, redirect: "manual" });
  if (response.type !== "opaqueredirect") return PROBLEMS[response.status] ?? NO_ANSWER;
  await renewToken();
  return null;
}

function passwordForm() {
  const password = html("input", {
    id: "password-again",
    type: "password",
    autocomplete: "current-password",
    required: "",
  });
  const problem = html("p", { class: "problem", role: "alert" });
  const form = html(
    "form",
    { method: "dialog" },
    html(
      "div",
      { class: "field" },
      html("label", { for: password.id }, `Password for ${pageUser}`),
      password,
    ),
    problem,
    html(
      "p",
      { class: "actions" },
      html("button", { class: "primary" }, "Sign in"),
      html("button", { type: "button", "data-close": "" }, "Not now"),
      html("a", { href: "/forgot/", target: "_blank" }, "Forgot your password?"),
    ),
  );

  form.onsubmit = async (event) => {
    event.preventDefault();
    problem.textContent = await signIn(password.value).catch(() => NO_ANSWER);
    if (!problem.textContent) form.closest("dialog").close("signed in");
  };
  return form;
}

function askForPassword() {
  const dialog = html(
    "dialog",
    { "aria-labelledby": "sign-in-again" },
    html("h2", { id: "sign-in-again" }, "Sign in again"),
    html("p", {}, "Your sign-in has ended. What you typed is still on the page."),
    passwordForm(),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "signed in");
    };
  });
}

/** Whether this page's reader is now signed in. Calls that fail together share one dialog. */
export function restoreSignIn() {
  if (!pageUser) return Promise.resolve(false);
  asking ??= renewToken()
    .then(({ username }) => username === pageUser || askForPassword())
    .catch(() => false)
    .finally(() => {
      asking = null;
    });
  return asking;
}

/** For background work, which should wait quietly once the reader has said "Not now". */
export function nextSignIn() {
  return new Promise((resolve) => restored.addEventListener("restored", resolve, { once: true }));
}

// Signing out is the one plain form on a signed-in page, and needs the current token too.
on("submit", "form.me", async (form, event) => {
  event.preventDefault();
  const current = await renewToken().catch(() => null);
  if (current && !current.username) return location.assign(SIGN_IN);
  if (current) form.elements[TOKEN_FIELD].value = current.token;
  return form.submit();
});
