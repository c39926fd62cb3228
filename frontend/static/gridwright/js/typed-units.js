// The units that people type beside a number, as in "15 min" or "$120/h".

export const KM_PER_MILE = 1.609344;

// For each kind of quantity: the words of a unit, and its size in a common one.
const TIME = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mn|mins?|minutes?|['’′])$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
];
const LENGTH = [
  [/^(m|met(re|er)s?)$/, 0.001],
  [/^(kms?|kilomet(re|er)s?)$/, 1],
  [/^(ft|feet|foot)$/, KM_PER_MILE / 5280],
  [/^(mi|miles?)$/, KM_PER_MILE],
];
const SPEED = [
  [/^(km\/hr?|kmh|kph)$/, 1],
  [/^(mph|mi\/hr?)$/, KM_PER_MILE],
];
const per = (words) => new RegExp(`^(/ ?|per |an? )(${words})$`);
const PER_HOUR = [[per("h|hr|hour"), 1]];
const PER_LENGTH = [
  [per("km"), 1],
  [per("mi|mile"), 1 / KM_PER_MILE],
];

// By the unit that a setting is stored in. `size` is that unit's, among `units`.
const QUANTITIES = {
  s: { units: TIME, name: "seconds" },
  min: { units: TIME, size: 60, name: "minutes" },
  hours: { units: TIME, size: 3600, name: "hours" },
  km: { units: LENGTH },
  "km/h": { units: SPEED },
  buses: { units: [[/^(bus|buss?es|vehicles?)$/, 1]], name: "buses" },
  riders: { units: [[/^(riders?|passengers?|people)$/, 1]], name: "riders" },
  "%": { units: [[/^(%|per ?cent)$/, 1]] },
  "°": { units: [[/^(°|deg|degrees?)$/, 1]], name: "degrees" },
  "×": { units: [[/^(×|x|times)$/, 1]] },
  "an hour": { units: PER_HOUR },
  "per hour": { units: PER_HOUR, isMoney: true },
  "per km": { units: PER_LENGTH, isMoney: true },
  "per stop": { units: [[per("stop"), 1]], isMoney: true },
  "a year": { units: [[per("yr?|year"), 1]], isMoney: true },
};

function symbolOf(currency) {
  const style = { style: "currency", currency, currencyDisplay: "narrowSymbol" };
  const parts = new Intl.NumberFormat("en", style).formatToParts(1);
  return parts.find(({ type }) => type === "currency").value;
}

/** Another currency's mark stays, so that its amount is refused and not taken for the city's. */
function withoutCurrency(text, currency) {
  if (!currency) return text.replace(/\p{Sc}/u, "");
  return text.replace(currency.toLowerCase(), "").replace(symbolOf(currency).toLowerCase(), "");
}

/** The number's text, and the words that follow it. */
export function splitUnit(typed, unit, currency) {
  let text = typed.trim().toLowerCase();
  if (unit === "min") text = text.replace(/^every\s+/, "");
  if (QUANTITIES[unit]?.isMoney) text = withoutCurrency(text, currency).trim();
  const [, digits = text, words = ""] = text.match(/^(.*\d\.?)\s*([^\d.]+)\.?$/) ?? [];
  return { digits, words: words.replace(/\s+/g, " ") };
}

/** How many of `unit` make one of what `words` name, if that is a unit of the same kind. */
export function sizeIn(unit, words) {
  const { units = [], size = 1 } = QUANTITIES[unit] ?? {};
  const found = units.find(([pattern]) => pattern.test(words));
  return found && found[1] / size;
}

export const nameOfUnit = (unit) => QUANTITIES[unit]?.name;
