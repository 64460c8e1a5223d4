// A page's cells share one Python, as in a notebook. Running one first runs those above it.

import { Cell, hasPassed } from "./cell.js";
import { Ended, Python } from "./python.js";
import { pageAt } from "./storage.js";

const CHECK_SECONDS = 60;

const lesson = Number(document.body.dataset.lesson);
const status = document.getElementById("status");
const actions = {
  run: (cell) => work(cell, false),
  check: (cell) => work(cell, true),
  stop: () => python.end("Stopped."),
  onProgress: showProgress,
};
const roots = document.querySelectorAll(".cell.example, .cell.exercise");
const cells = [...roots].map((root, index) => new Cell(root, index + 1, actions));
let python = null;

function start() {
  for (const cell of cells) cell.ran = null;
  python = new Python();
  status.textContent = "Starting Python …";
  python.ready.then(
    () => (status.textContent = "Python is ready."),
    (error) => (status.textContent = error.message),
  );
}

async function work(cell, shouldCheck) {
  if (document.body.classList.contains("is-busy")) return;
  setBusy(cell, true);
  try {
    cell.say("waiting for Python …");
    await python.ready;
    await runThoseAbove(cell);
    cell.say(shouldCheck ? "checking …" : "running …");
    const code = cell.code;
    const ranCleanly = await execute(cell, (event) => cell.show(event));
    if (shouldCheck && ranCleanly) await check(cell, code);
  } catch (error) {
    if (!(error instanceof Ended)) throw error;
    cell.show({ kind: "error", text: error.message });
  } finally {
    if (python.hasEnded) start();
    setBusy(cell, false);
  }
}

function setBusy(cell, isBusy) {
  document.body.classList.toggle("is-busy", isBusy);
  cell.root.classList.toggle("is-running", isBusy);
  if (isBusy) cell.clear();
  else cell.say("");
}

/** Only their errors are shown, and here, so that the page above does not move. */
async function runThoseAbove(cell) {
  for (const above of cells.slice(0, cells.indexOf(cell))) {
    const complain = (text) => cell.show({ kind: "error", text: `Above, in ${above.name}: ${text}` });
    try {
      if (above.code !== above.ran && above.code !== above.stopped) {
        cell.say(`running ${above.name} first …`);
        await execute(above, (event) => event.kind === "error" && complain(event.text));
      }
    } finally {
      if (above.code === above.stopped) complain("it was stopped, and is left out until you run it again.");
    }
  }
}

async function execute(cell, onEvent) {
  const { name, code, exercise } = cell;
  let ranCleanly = true;
  cell.stopped = code; // unless it gets to its end
  for (const below of cells.slice(cells.indexOf(cell) + 1)) below.ran = null;
  await python.ask({ name, code, exercise }, (event) => {
    ranCleanly &&= event.kind !== "error";
    onEvent(event);
  });
  Object.assign(cell, { ran: code, stopped: null });
  return ranCleanly;
}

async function check(cell, code) {
  const late = `Your code did not end within ${CHECK_SECONDS} seconds.`;
  const timer = setTimeout(() => python.end(late), 1000 * CHECK_SECONDS);
  let program = "";
  try {
    await python.ask({ lesson, exercise: cell.exercise }, (event) => {
      if (event.kind === "running") program = event.program;
      else if (event.kind === "verdict") cell.showVerdict(event, code);
      else cell.show(event);
    });
  } catch (error) {
    cell.showVerdict({ passed: false, message: error.message, program }, code);
  } finally {
    clearTimeout(timer);
  }
}

function showProgress() {
  for (const link of document.querySelectorAll("nav [data-exercises]")) {
    const exercises = link.dataset.exercises.split(" ").filter(Boolean);
    const passed = exercises.filter((exercise) => hasPassed(pageAt(link.href), exercise));
    link.dataset.progress = passed.length ? `${passed.length}/${exercises.length}` : "";
  }
}

/** One Python file, in the form that the checker and the grader read. */
function download() {
  const text = cells.map((cell) => `# %% ${cell.name}\n${cell.code}\n`).join("\n\n");
  const href = URL.createObjectURL(new Blob([text], { type: "text/x-python" }));
  const name = `${lesson ? `lesson${lesson}` : pageAt(location)}.py`;
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

showProgress();
if (cells.length) {
  Object.assign(document.getElementById("download"), { hidden: false, onclick: download });
  start();
}
