// Sets up the page, and moves all of it to a step by the keys, the buttons, or the clock.

const byId = id => document.getElementById(id);
const {runs, maxVariables} = JSON.parse(byId("data").textContent);
const recordings = runs.map(run => new Recording(run));
const difference = compare(recordings);
const lastStep = Math.max(...recordings.map(recording => recording.steps.length));
let step = 0, stepBeforeJump = 0, player = null;

const jumps = {
  to(wanted) { stepBeforeJump = step; pauseAt(wanted); },
  undo() { pauseAt(stepBeforeJump); },
};
const panes = recordings.map((recording, run) => new Pane(recording, run, difference, jumps));
const timeline = new Timeline(byId("timeline"), recordings, lastStep, difference.step);

function goTo(wanted) {
  byId("slider").value = step = clamp(wanted, 0, lastStep);
  byId("position").textContent = `step ${step} of ${lastStep}`;
  for (const pane of panes) pane.show(step);
  timeline.show(step);
  alignTitles();
}

/** All titles keep the greatest height so far, so that the trees stay level and do not jump. */
function alignTitles() {
  const titles = panes.map(pane => pane.part("h1"));
  const height = Math.max(...titles.map(title => title.offsetHeight));
  for (const title of titles) title.style.minHeight = `${height}px`;
}

function pauseAt(wanted) {
  clearTimeout(player);
  player = null;
  byId("play").textContent = "Play";
  goTo(wanted);
}

function playOrPause() {
  if (player) return pauseAt(step);
  const after = delay => player = setTimeout(advance, delay);
  const speed = () => Number(byId("speed").value), stride = () => Math.ceil(speed() / 20);
  function advance() {
    if (step + stride() >= lastStep) return pauseAt(lastStep);
    goTo(step + stride());
    after(1000 * stride() / speed());
  }
  if (step === lastStep) goTo(0);
  byId("play").textContent = "Pause";
  after(200);
}

function nextSolution() {
  const numbers = recordings.flatMap(recording => recording.solutions.map(found => found.number));
  numbers.sort((a, b) => a - b);
  pauseAt(numbers.find(number => number > step) ?? numbers[0] ?? step);
}

function showOneRound(isWanted) {
  byId("round").setAttribute("aria-pressed", isWanted);
  for (const {tree} of panes) tree.showOneRound(isWanted);
}

const eachTree = action => () => panes.forEach(pane => action(pane.tree));
const commands = {  // by the id of the button
  first: [["Home"], () => pauseAt(0)],
  back: [["ArrowLeft"], () => pauseAt(step - 1)],
  play: [["p", "P", " "], playOrPause],
  forward: [["ArrowRight"], () => pauseAt(step + 1)],
  last: [["End"], () => pauseAt(lastStep)],
  solution: [["s", "S"], nextSolution],
  difference: [["d", "D"], () => pauseAt(difference.step ?? step)],
  round: [["r", "R"], () => showOneRound(!panes[0].tree.showsOneRound)],
  fold: [["f", "F"], eachTree(tree => tree.fold(true))],
  unfold: [["u", "U"], eachTree(tree => tree.fold(false))],
  out: [["-"], eachTree(tree => tree.zoomOnCurrent(1 / 1.5))],
  in: [["+", "="], eachTree(tree => tree.zoomOnCurrent(1.5))],
  fit: [["0"], eachTree(tree => tree.fit())],
};
for (const [id, [, action]] of Object.entries(commands)) byId(id).onclick = action;
document.onkeydown = event => {
  const command = Object.values(commands).find(([keys]) => keys.includes(event.key));
  const pressesControl = event.key === " " && event.target.matches("button, summary, select");
  if (!command || pressesControl || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  command[1]();
};
window.onresize = () => {
  for (const pane of panes) pane.part("h1").style.minHeight = "";
  alignTitles();
};

byId("slider").max = lastStep;
byId("slider").oninput = event => pauseAt(Number(event.target.value));
byId("speed").value = lastStep > 3000 ? 200 : lastStep > 300 ? 20 : lastStep > 30 ? 4 : 1;
byId("position").style.minWidth = `${8 + 2 * String(lastStep).length}ch`;
byId("solution").disabled = recordings.every(recording => !recording.solutions.length);
byId("round").hidden = recordings.every(recording => recording.rounds.length < 2);
Object.assign(byId("difference"), {
  hidden: recordings.length < 2,
  disabled: !difference.step,
  textContent: difference.step ? `First difference: step ${difference.step}` : "No step differs",
});
document.title = recordings.map(recording => recording.search).join(" and ");

// The last round of a long run is seldom the one to look at, so the page then opens at a solution.
const opensOnRound = panes.some(pane => pane.tree.showsOneRound);
showOneRound(opensOnRound);
goTo((opensOnRound && recordings[0].solutions.at(-1)?.number) || lastStep);
