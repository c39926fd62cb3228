import { find } from "./dom.js";

export class Refusal extends Error {
  constructor(status, answer) {
    super(answer?.detail ?? (status === 413
      ? "The upload is larger than the server accepts."
      : "The server did not answer. Nothing that you typed is lost; try again in a moment."));
    this.status = status;
    this.fields = answer?.fields ?? {};
    if (status === 401) this.message = "You are signed out. Sign in on another tab, then try again.";
  }
}

/** Call the API. XMLHttpRequest, because fetch cannot report an upload's progress. */
export function call(method, url, body, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, url);
    request.responseType = "json";
    request.setRequestHeader("X-CSRFToken", find("meta[name=csrf-token]")?.content ?? "");
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onloadend = () => {
      if (request.status >= 200 && request.status < 300) resolve(request.response);
      else reject(new Refusal(request.status, request.response));
    };
    if (body && !(body instanceof FormData)) {
      request.setRequestHeader("Content-Type", "application/json");
      request.send(JSON.stringify(body));
    } else {
      request.send(body);
    }
  });
}
