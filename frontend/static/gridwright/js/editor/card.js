// The card of the chosen line, and what has been typed into it.
//
// An entry is text that the network does not hold yet: {lineId, input, text, sending, problem}. It
// stays in its field until its edit is accepted or Escape takes it back, whatever replies arrive.

import { all, find, html } from "../dom.js";
import { sentence } from "../forms.js";
import { parseQuantity, rewrite } from "../numbers.js";
import { isLocked } from "./panel.js";

const minutesText = (minutes) => String(Number(minutes.toFixed(2)));
const periodOf = (line, name) => line.periods.find((period) => period.name === name);

const FIELDS = new Map([
  [
    find("#line-name"),
    {
      verb: "Rename",
      textOf: (line) => line.name,
      editOf: (text) => ({ name: text }),
    },
  ],
  [
    find("#line-headway"),
    {
      verb: "Set the headway of",
      textOf: (line) => minutesText(line.headway_min),
      editOf: (text) => ({ headway_min: parseQuantity(text, { unit: "min" }) }),
    },
  ],
]);

function addPeriodField({ name }, number) {
  const id = `line-period-${number}`;
  const input = html("input", { id, inputmode: "decimal", autocomplete: "off" });
  const label = html("label", { for: id }, name);
  find("#line-week fieldset").append(html("div", { class: "field" }, label, input));
  FIELDS.set(input, {
    verb: "Set a period’s headway of",
    textOf(line) {
      const period = periodOf(line, name);
      return period.is_set ? minutesText(period.headway_min ?? 0) : "";
    },
    hintOf(line) {
      const minutes = periodOf(line, name).headway_min;
      return minutes ? minutesText(minutes) : "does not run";
    },
    editOf: (text) => ({
      period_headways_min: { [name]: text.trim() ? parseQuantity(text, { unit: "min" }) : null },
    }),
  });
  return input;
}

const labelOf = (input) => input.labels[0].textContent.trim();

export class Card {
  /** `send(verb, lineId, body)` makes an edit, and rejects if it is refused. */
  constructor({ lineOf, send, onChange }) {
    Object.assign(this, { lineOf, send, onChange, lineId: null, entries: [] });
    for (const input of FIELDS.keys()) this.listenTo(input);
  }

  listenTo(input) {
    input.addEventListener("input", () => this.noteTyping(input));
    input.addEventListener("blur", () => this.submit(this.entryIn(input)));
    input.addEventListener("keydown", ({ key }) => {
      // Enter leaves the field, so that Ctrl-Z then undoes the edit and not the typing.
      if (key === "Enter") input.blur();
      if (key === "Escape") this.forget(this.entryIn(input));
    });
  }

  /** Every line lists the same periods, so the first that is shown gives the fields. */
  addPeriods(periods) {
    if (periods.length < 2 || !find("#line-week").hidden) return;
    find("#line-week").hidden = false;
    find("#line-period").textContent = `In ${periods.find((period) => period.is_design).name}`;
    const others = periods.filter((period) => !period.is_design);
    for (const input of others.map(addPeriodField)) this.listenTo(input);
  }

  /** Those of a deleted line wait, in case the deletion is undone. */
  get openEntries() {
    return this.entries.filter((entry) => this.lineOf(entry.lineId));
  }

  /** One line of text for each refused entry, of any line. */
  get problems() {
    const refused = this.openEntries.filter((entry) => entry.problem);
    return refused.map(({ lineId, input, problem }) => {
      return `Line ${this.lineOf(lineId).name}, ${labelOf(input).toLowerCase()}: ${problem}`;
    });
  }

  entryIn(input) {
    return this.entries.find((entry) => entry.input === input && entry.lineId === this.lineId);
  }

  noteTyping(input) {
    const earlier = this.entryIn(input);
    this.entries = this.entries.filter((entry) => entry !== earlier);
    // After an edit that may still be on its way, even the line's present value has to be sent.
    const followsEdit = Boolean(earlier?.sending) || earlier?.followsEdit;
    this.entries.push({ lineId: this.lineId, input, text: input.value, followsEdit });
    this.showFields();
    this.onChange();
  }

  forget(entry) {
    this.entries = this.entries.filter((other) => other !== entry);
    this.showFields();
    this.onChange();
  }

  async submit(entry) {
    const line = entry && this.lineOf(entry.lineId);
    if (!line) return;
    if (!entry.sending) {
      entry.sending = this.sendEdit(entry, line).finally(() => delete entry.sending);
    }
    await entry.sending;
  }

  async sendEdit(entry, line) {
    const { verb, textOf, editOf } = FIELDS.get(entry.input);
    if (entry.text === textOf(line) && !entry.followsEdit) return this.forget(entry);
    try {
      await this.send(verb, entry.lineId, editOf(entry.text));
      this.forget(entry);
    } catch (refusal) {
      entry.problem = Object.values(refusal.fields ?? {})[0] ?? refusal.message;
      this.showFields();
    }
  }

  /** A drag on the map can choose another line, or precede a save, without leaving the field. */
  submitAll() {
    return Promise.all(this.openEntries.map((entry) => this.submit(entry)));
  }

  showFields() {
    const line = this.lineOf(this.lineId);
    if (!line) return;
    for (const [input, { textOf, hintOf }] of FIELDS) {
      const entry = this.entryIn(input);
      rewrite(input, entry?.text ?? textOf(line));
      input.placeholder = hintOf?.(line) ?? "";
      input.ariaInvalid = entry?.problem ? "true" : null;
    }
    const problems = [...FIELDS.keys()].map((input) => this.entryIn(input)?.problem);
    const texts = problems.filter(Boolean).map((text) => html("p", {}, sentence(text)));
    find("#line-problems").replaceChildren(...texts);
  }

  /** While `isWaiting`, the ticks may be ahead of the line, and stay as the planner set them. */
  show(line, { hasRoads, isWaiting }) {
    const isAnother = line?.id !== this.lineId;
    if (isAnother) {
      const left = [...FIELDS.keys()].map((input) => this.entryIn(input));
      this.lineId = line?.id;
      for (const entry of left) if (!entry?.problem) this.submit(entry);
    }
    find("#chosen").hidden = !line;
    if (!line) return;
    this.addPeriods(line.periods);
    this.showFields();
    if (isAnother || !isWaiting) {
      find("#line-kept").checked = line.keep_headway;
      find("#line-locked").checked = isLocked(line);
    }
    find("#line-locked").disabled = line.fixed;
    find("[data-put-on-roads]").hidden = !(line.straight && hasRoads);
    for (const part of all("[data-unless-locked]")) part.disabled = isLocked(line);
  }
}
