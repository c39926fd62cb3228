// Every state that the network has been in, for undo and redo.
//
// A state is {label, inputs, lines, figures}. `lines` are by id, and share what did not change.

const MOST_KEPT = 200;

export class History {
  constructor({ inputs, lines }) {
    this.first = { inputs, lines: new Map(lines.map((line) => [line.id, line])) };
    this.states = [this.first];
    this.at = 0;
  }

  get now() {
    return this.states[this.at];
  }

  /** The state that would follow, if there is one. */
  get next() {
    return this.states[this.at + 1];
  }

  /** Takes the server's answer to an edit. What was undone can no longer be redone. */
  add(label, { inputs, changed }) {
    const known = new Map([...this.now.lines, ...changed.map((line) => [line.id, line])]);
    const lines = new Map(inputs.lines.map(({ id }) => [id, known.get(id)]));
    const earlier = this.states.slice(0, this.at + 1).slice(-MOST_KEPT);
    this.states = [...earlier, { label, inputs, lines }];
    this.at = earlier.length;
  }

  /** Each gives the label of the edit, or nothing if there was none. */
  undo() {
    return this.at ? this.states[this.at--].label : null;
  }

  redo() {
    return this.next ? this.states[++this.at].label : null;
  }
}
