import { sitOut, watched } from "./busy.js";
import { csrfToken, restoreSignIn } from "./session.js";

const NO_ANSWER = "The server did not answer. Nothing that you typed is lost; try again shortly.";
const TOO_LARGE = "The upload is larger than the server accepts.";
const SIGNED_OUT = "You are signed out. Nothing that you typed is lost; try again to sign in.";
const MOST_TRIES_WHILE_BUSY = 4;

/** Sent with a request that this page's next one of its kind makes needless. */
export const PAGE = Math.random().toString(36).slice(2);

export class Refusal extends Error {
  constructor(status, answer) {
    super(answer?.detail ?? (status === 413 ? TOO_LARGE : NO_ANSWER));
    this.status = status;
    this.fields = answer?.fields ?? {};
    this.labels = answer?.labels ?? {};
    // The API's `detail` names fields by their keys, for programs.
    const lines = Object.keys(this.labels).map((name) => this.lineAbout(name));
    if (lines.length) this.message = lines.join("\n");
  }

  lineAbout(name, label = this.labels[name] ?? name) {
    return label ? `${label}: ${this.fields[name]}` : this.fields[name];
  }
}

/** XMLHttpRequest, because fetch cannot report an upload's progress. */
function send(method, url, body, onProgress) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open(method, url);
    request.responseType = "json";
    request.setRequestHeader("X-CSRFToken", csrfToken());
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onloadend = () => resolve(request);
    if (body && !(body instanceof FormData)) {
      request.setRequestHeader("Content-Type", "application/json");
      request.send(JSON.stringify(body));
    } else {
      request.send(body);
    }
  });
}

function needsSignIn({ status, response }) {
  return status === 401 || (status === 403 && response?.detail?.startsWith("CSRF Failed"));
}

async function sendUntilBegun(...what) {
  let request = await watched(send(...what));
  for (let tries = 1; request.response?.busy && tries < MOST_TRIES_WHILE_BUSY; tries += 1) {
    await sitOut(request);
    request = await watched(send(...what));
  }
  return request;
}

/** Call the API. A call that a lapsed sign-in or a busy server stopped is sent again. */
export async function call(method, url, body, onProgress) {
  let request = await sendUntilBegun(method, url, body, onProgress);
  if (needsSignIn(request)) {
    if (!(await restoreSignIn())) throw new Refusal(401, { detail: SIGNED_OUT });
    request = await sendUntilBegun(method, url, body, onProgress);
  }
  if (request.status >= 200 && request.status < 300) return request.response;
  throw new Refusal(request.status, request.response);
}

/** A part of the run whose page this is. A public link has no account, and goes by its token. */
export function runUrl(part) {
  const [, kind, key] = location.pathname.match(/^\/(s|runs)\/([\w-]+)\//);
  return `/api/v1/${kind === "s" ? "links" : "runs"}/${key}/${part}`;
}
