// Building elements. Strings always become text nodes, so nobody's text is ever markup.

export const find = (selector, root = document) => root.querySelector(selector);
export const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** On a form, `.dataset` would be its field of that name. */
export const dataOf = (element) => Reflect.get(HTMLElement.prototype, "dataset", element);

export const embedded = (id) => JSON.parse(document.getElementById(id)?.textContent ?? "null");

export const number = (value, digits = 0) =>
  value.toLocaleString("en-US", { maximumFractionDigits: digits });

export const pairs = (rows) =>
  html(
    "dl",
    { class: "pairs" },
    rows.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))),
  );

export function swatch(colour, label, height) {
  const mark = html("i");
  mark.style.background = colour;
  if (height) mark.style.height = `${height}px`;
  return html("span", {}, mark, label);
}

/** Listen on the whole page, so that it also works for parts that are replaced later. */
export function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });
}

let toastTimer;

export function toast(text) {
  const box = find("#toast");
  box.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => box.replaceChildren(), 3000 + 50 * text.length);
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
