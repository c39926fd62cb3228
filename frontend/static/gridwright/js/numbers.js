// Numbers as people type them. A browser's own number box would read "4,5" as 45.

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const EITHER_WAY = /^[+-]?[1-9]\d{0,2},\d{3}$/;

export class NotANumber extends Error {}

export function parseNumber(typed) {
  const text = typed
    .trim()
    .replace("−", "-")
    .replace(/(?<=\d)[\s'’](?=\d{3}\b)/g, "");
  if (EITHER_WAY.test(text)) {
    const [whole, decimal] = [text.replace(",", ""), text.replace(",", ".")];
    throw new NotANumber(`“${text}” could be ${whole} or ${decimal}. Type one of those.`);
  }
  const plain = THOUSANDS.test(text) ? text.replaceAll(",", "") : text.replace(",", ".");
  if (!PLAIN.test(plain)) throw new NotANumber(`“${typed}” is not a number.`);
  return Number(plain);
}

/** Where spaces or semicolons part the numbers, a comma between digits is a decimal mark. */
export function parseNumbers(typed) {
  const text = typed.trim();
  if (/^\d+,\d+$/.test(text)) {
    const [list, decimal] = [text.replace(",", ", "), text.replace(",", ".")];
    throw new NotANumber(`“${text}” could be “${list}” or ${decimal}. Type one of those.`);
  }
  const words = /[\s;]/.test(text) ? text.split(/,?[\s;]+|,$/) : text.split(",");
  return words.filter(Boolean).map(parseNumber);
}

/** A field may show its value in other units, as `data-factor` times it. */
const factorOf = (input) => Number(input.dataset.factor ?? 1);

export function showNumber(input, value) {
  const digits = factorOf(input) === 1 ? 15 : 4;
  input.value = value === "" ? "" : Number((value * factorOf(input)).toPrecision(digits));
  // While the text is left alone, the value stays exactly what it was.
  Object.assign(input.dataset, { shown: input.value, exact: value });
}

export function numberIn(input) {
  if (input.value === input.dataset.shown) return Number(input.dataset.exact);
  return Number((parseNumber(input.value) / factorOf(input)).toPrecision(12));
}

/** For a figure that follows the typing, and must not stop at half a number. */
export function numberOrZero(input) {
  try {
    return numberIn(input);
  } catch {
    return 0;
  }
}
