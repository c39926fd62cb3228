// Numbers as people type them. A browser's own number box would read "4,5" as 45.

import { number } from "./dom.js";
import { nameOfUnit, sizeIn, splitUnit } from "./typed-units.js";

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const EITHER_WAY = /^[+-]?[1-9]\d{0,2},\d{3}$/;
// A lower end this small only stands for "more than nothing".
const NEARLY_ZERO = 0.001;

export class NotANumber extends Error {}

function parseNumber(digits, typed) {
  const text = digits
    .trim()
    .replace("−", "-")
    .replace(/(?<=\d)[\s'’](?=\d{3}\b)/g, "");
  if (EITHER_WAY.test(text)) {
    const [whole, decimal] = [text.replace(",", ""), text.replace(",", ".")];
    throw new NotANumber(`“${text}” could be ${whole} or ${decimal}. Type one of those.`);
  }
  const plain = THOUSANDS.test(text) ? text.replaceAll(",", "") : text.replace(",", ".");
  if (PLAIN.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  throw new NotANumber(`“${typed}” is not a number.`);
}

/** In `unit`. A number that is typed with no unit is `factor` times its value. */
export function parseQuantity(typed, { unit, factor = 1, currency }) {
  if (!typed.trim()) throw new NotANumber("Type a number.");
  const { digits, words } = splitUnit(typed, unit, currency);
  const size = words ? sizeIn(unit, words) : 1 / factor;
  const value = parseNumber(digits, typed);
  if (size) return Number((value * size).toPrecision(12));
  const name = nameOfUnit(unit);
  throw new NotANumber(`“${typed}” is not a number${name ? ` of ${name}` : ""}.`);
}

/** Where spaces or semicolons part the numbers, a comma between digits is a decimal mark. */
function parseQuantities(typed, how) {
  // A unit is joined to its number, so that the space between them parts nothing.
  const text = typed.trim().replace(/(?<=\d)\s+(?=\p{L})/gu, "");
  if (/^\d+,\d+$/.test(text)) {
    const [list, decimal] = [text.replace(",", ", "), text.replace(",", ".")];
    throw new NotANumber(`“${text}” could be “${list}” or ${decimal}. Type one of those.`);
  }
  const words = /[\s;]/.test(text) ? text.split(/,?[\s;]+|,$/) : text.split(",");
  return words.filter(Boolean).map((word) => parseQuantity(word, how));
}

/** A field may show its value in other units, as `data-factor` times it. */
const factorOf = (input) => Number(input.dataset.factor ?? 1);

/** Where the planner is about to type, the new text is selected, so that typing replaces it. */
export function rewrite(input, text) {
  if (input.value === text) return;
  input.value = text;
  if (input === document.activeElement) input.select();
}

export function showNumber(input, value) {
  const digits = factorOf(input) === 1 ? 15 : 4;
  rewrite(input, value === "" ? "" : `${Number((value * factorOf(input)).toPrecision(digits))}`);
  // While the text is left alone, the value stays exactly what it was.
  Object.assign(input.dataset, { shown: input.value, exact: value });
}

/** `data-number` and `data-numbers` name the unit that the value is stored in. */
const howToRead = (input) => ({
  unit: input.dataset.number ?? input.dataset.numbers,
  factor: factorOf(input),
  currency: input.dataset.currency,
});

export const numbersIn = (input) => parseQuantities(input.value, howToRead(input));

export function numberIn(input) {
  if (input.value === input.dataset.shown) return Number(input.dataset.exact);
  return parseQuantity(input.value, howToRead(input));
}

/** To three digits, by `round`, so that an end of a range can be rounded to a value inside it. */
function endText(value, round) {
  if (Number.isInteger(value)) return number(value);
  const step = 10 ** (Math.floor(Math.log10(Math.abs(value))) - 2);
  return number(round(Number((value / step).toPrecision(12))) * step, 12);
}

/** The API checks ranges too, but only the page knows the units that the field is shown in. */
export function checkRange(input, value) {
  const [low, high] = [input.dataset.low, input.dataset.high].map(Number);
  if (!(value < low || value > high)) return value;
  const unit = input.dataset.shownUnit ?? howToRead(input).unit;
  const from = endText(low * factorOf(input), Math.ceil);
  const to = endText(high * factorOf(input), Math.floor);
  if (value <= 0 && low > 0 && low <= NEARLY_ZERO) throw new NotANumber("must be more than 0.");
  throw new NotANumber(`${`must be from ${from} to ${to} ${unit}`.trim()}.`);
}

/** For a figure that follows the typing, and must not stop at half a number. */
export function numberOrZero(input) {
  try {
    return numberIn(input);
  } catch {
    return 0;
  }
}
