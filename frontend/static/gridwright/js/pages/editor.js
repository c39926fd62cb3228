import { call } from "../api.js";
import { embedded, find, on } from "../dom.js";
import { Card } from "../editor/card.js";
import { figuresFollower } from "../editor/figures.js";
import { Grips } from "../editor/grips.js";
import { History } from "../editor/history.js";
import { EditorMap } from "../editor/map.js";
import * as panel from "../editor/panel.js";
import { Pen } from "../editor/pen.js";
import { attachSaving } from "../editor/saving.js";

const HINTS = {
  none: "Click a line on the map or in the list to change it, or draw a new one.",
  chosen:
    "Drag the line onto other roads. Drag a round end away to extend it, or back along the " +
    "line to shorten it. Click the line to add a stop, or zoom in and click a stop to remove it.",
  locked: "This line is locked. Unlock it to change it.",
  fixed: "This line stays as it is today: it is no bus line, or the scenario locks it.",
  drawing:
    "Click where the line starts, then places along its way. Double-click or press Enter " +
    "to finish. Backspace takes back a point.",
};

const setup = embedded("setup");
const view = new EditorMap("map");
const pen = new Pen(view);
const grips = new Grips(view, edit);
const card = new Card({
  lineOf: (id) => history.now.lines.get(id),
  send: setTyped,
  onChange: () => showSaved(),
});
const post = (route, body) => call("POST", `/api/v1/editing/${route}/`, body);
let opened, history, followFigures, showSaved;
let chosenId = null;
let queue = Promise.resolve();
let [waitingCount, refusedCount] = [0, 0];

const chosen = () => history.now.lines.get(chosenId);

function hint(text, { isRefusal = false } = {}) {
  Object.assign(find("#hint"), { textContent: text, className: isRefusal ? "refused" : "" });
}

function usualHint() {
  const line = chosen();
  if (pen.isDown) return HINTS.drawing;
  if (!line) return HINTS.none;
  if (line.fixed) return HINTS.fixed;
  return line.locked ? HINTS.locked : HINTS.chosen;
}

function showLineFigures() {
  panel.showList(history.now, chosen(), opened.has_today);
  panel.showFacts(chosen(), history.now.figures, opened.units);
}

function show() {
  const line = chosen();
  view.closeMenu();
  view.drawLines(history.now.lines, line);
  grips.attach(line && !panel.isLocked(line) ? line : null);
  card.show(line, { hasRoads: opened.has_roads, isWaiting: waitingCount > 0 });
  showLineFigures();
  panel.scrollToChosen();
  find("[data-undo]").disabled = !history.at;
  find("[data-redo]").disabled = !history.next;
  find("[data-draw]").ariaPressed = String(pen.isDown);
  find("#drawing-tools").hidden = !pen.isDown;
  hint(usualHint());
  showSaved();
  followFigures();
}

function choose(id) {
  chosenId = id;
  pen.stop();
  show();
}

/** Changes are made one after another, each to the network that the one before left.
 *
 * Resolves to the refusal, if there was one.
 */
function inTurn(change) {
  find("#live").ariaBusy = "true";
  waitingCount += 1;
  queue = queue.then(async () => {
    const { classList } = view.map.getContainer();
    let said, refusal;
    classList.add("working");
    try {
      said = await change();
    } catch (caught) {
      refusal = caught;
      refusedCount += 1;
    }
    classList.remove("working");
    waitingCount -= 1;
    show();
    if (refusal) hint(refusal.message, { isRefusal: true });
    else if (said) hint(said);
    return refusal;
  });
  return queue;
}

/** Waits for every edit, and rejects if saving would leave out something that the planner did. */
async function whenReady() {
  const refusedBefore = refusedCount;
  await card.submitAll();
  while (waitingCount) await queue;
  const problems = card.problems;
  if (problems.length) problems.push("Correct it, or press Escape in its field to take it back.");
  else if (refusedCount > refusedBefore) problems.push("The last edit was refused. Check it.");
  if (pen.isDown && pen.points.length) problems.push("Finish or cancel the line you are drawing.");
  if (problems.length) throw new Error(`Nothing was saved. ${problems.join("\n")}`);
}

async function ask(route, more) {
  return post(route, { dataset: opened.dataset, inputs: history.now.inputs, ...more });
}

function edit(label, body) {
  return inTurn(async () => history.add(label, await ask("change", { edit: body })));
}

function editChosen(verb, body) {
  edit(`${verb} line ${chosen().name}`, { action: "set", line: chosenId, ...body });
}

function finishDrawing() {
  if (pen.points.length < 2) return hint("Click at least two places.", { isRefusal: true });
  const body = { action: "draw", points: pen.points, straight: find("#straight").checked };
  inTurn(async () => {
    // A second press may have been waiting its turn.
    if (!pen.isDown) return;
    const answer = await ask("change", { edit: body });
    history.add(`Draw line ${answer.changed[0].name}`, answer);
    chosenId = answer.changed[0].id;
    pen.stop();
  });
}

const step = (direction, done) =>
  inTurn(() => {
    const label = history[direction]();
    return label ? `${done}: ${label}.` : `There is nothing to ${direction}.`;
  });
const undo = () => step("undo", "Undone");
const redo = () => step("redo", "Redone");

async function retime(button) {
  button.disabled = true;
  hint("Choosing new headways…");
  await inTurn(async () => {
    const answer = await ask("retime");
    const count = answer.changed.length;
    if (!count) return "No better headways were found for the lines that may change.";
    history.add("New headways", answer);
    const lines = count === 1 ? "1 line has a new headway" : `${count} lines have new headways`;
    return `${lines}. Locked lines and kept headways are as they were.`;
  });
  button.disabled = false;
}

async function setTyped(verb, lineId, body) {
  const label = `${verb} line ${history.now.lines.get(lineId).name}`;
  const refusal = await edit(label, { action: "set", line: lineId, ...body });
  if (refusal) throw refusal;
}

function clickMap({ latlng }) {
  if (view.closeMenu()) return;
  if (pen.isDown) return pen.add(latlng) || finishDrawing();
  const lines = panel.sorted(view.linesAt(latlng));
  if (lines.length < 2) return choose(lines[0]?.id ?? null);
  view.menu(
    latlng,
    "Which line?",
    lines.map((line) => [line.name, () => choose(line.id)]),
  );
}

function pressKey(event) {
  const isTyping = event.target.matches("input:not([type=checkbox]), textarea");
  if (isTyping || find("dialog[open]")) return;
  const key = event.key.toLowerCase();
  const isCommand = event.ctrlKey || event.metaKey;
  const isUndo = isCommand && key === "z" && !event.shiftKey;
  if (pen.isDown && (isUndo || key === "backspace")) pen.takeBack();
  else if (pen.isDown && key === "enter" && !event.target.matches("[data-cancel]")) finishDrawing();
  else if (isUndo) undo();
  else if (isCommand && ["y", "z"].includes(key)) redo();
  else if (key === "delete" && chosen()) editChosen("Delete", { action: "delete" });
  else if (key === "escape") grips.letGo() || view.closeMenu() || choose(null);
  else return;
  event.preventDefault();
}

function listen() {
  view.map.on("click", clickMap);
  document.addEventListener("keydown", pressKey);
  on("click", "#lines [data-line]", ({ dataset: { line } }) => {
    choose(line === chosenId ? null : line);
    if (chosen()) view.bringIntoView(chosen());
  });
  on("input", "#find-line", showLineFigures);
  on("click", "[data-draw]", () => {
    chosenId = null;
    if (pen.isDown) pen.stop();
    else pen.start();
    show();
  });
  on("click", "[data-finish]", finishDrawing);
  on("click", "[data-cancel]", () => choose(null));
  on("click", "[data-undo]", undo);
  on("click", "[data-redo]", redo);
  on("click", "[data-retime]", retime);
  on("click", "[data-delete]", () => editChosen("Delete", { action: "delete" }));
  on("click", "[data-put-on-roads]", () => editChosen("Lay", { action: "put-on-roads" }));
  on("change", "#line-kept", ({ checked }) => {
    editChosen(checked ? "Keep the headway of" : "Free the headway of", { keep_headway: checked });
  });
  on("change", "#line-locked", ({ checked }) => {
    editChosen(checked ? "Lock" : "Unlock", { locked: checked });
  });
}

async function open() {
  opened = await post("open", setup.source);
  const { dataset, inputs } = opened;
  history = new History(opened);
  followFigures = figuresFollower(dataset, history, showLineFigures);
  const hasTyping = () => card.openEntries.length > 0;
  showSaved = attachSaving({ dataset, history, saved: setup.saved, whenReady, hasTyping });
  panel.showMisfits(opened.misfits);
  const offRoads = !opened.has_roads;
  Object.assign(find("#straight"), { checked: offRoads, disabled: offRoads });
  find("#tools").disabled = false;
  // Before the map is fitted to the room that the hint leaves.
  hint(usualHint());
  view.open(opened);
  listen();
  show();
  view.useRoads(await post("roads", { dataset, inputs }));
}

open().catch((refusal) => {
  hint(refusal.message, { isRefusal: true });
  if (!history) find("#live").hidden = true;
});
