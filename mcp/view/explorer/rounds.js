// The table of restarts or LNS rounds: how each began, what it cost, and what it found.

const ROUNDS_AROUND = 100;  // rows on each side of the present round

class RoundsTable {
  constructor(box, recording, goTo) {
    Object.assign(this, {box, goTo, rounds: recording.rounds.filter(round => round.nodes)});
    for (const round of this.rounds) {
      const root = round.shapes[0], start = root.kind === "phases" ? firstNodeBelow(root) : root;
      // One entry for each variable: does it have more than one value as the round begins?
      round.isFree = start.isPropagated ? recording.domains(start).map(([, values]) => /\.\.|,/.test(values)) : null;
    }
    const varies = values => new Set(values).size > 1;
    this.mostNodes = this.rounds.reduce((most, round) => Math.max(most, round.nodes), 1);
    this.namesCombinators = varies(this.rounds.map(round => round.combinator));
    this.columns = [
      "round",
      varies(this.rounds.map(round => round.settings)) && "settings",
      varies(this.rounds.filter(round => round.isFree).map(round => round.isFree.join())) && "free",
      "nodes",
      "found",
    ].filter(Boolean);
  }

  get title() {
    return `Rounds${this.namesCombinators ? "" : ` of ${this.rounds[0]?.combinator}`} (${this.rounds.length})`;
  }

  show(step) {
    const latest = this.rounds.findLast(round => round.first <= step?.number);
    const current = step?.shape.round ?? latest ?? null;
    if (current === this.current) return;
    this.current = current;
    const place = this.rounds.indexOf(current);
    const rows = this.rounds.slice(Math.max(place - ROUNDS_AROUND, 0), place + ROUNDS_AROUND).map(round => {
      const state = round === current ? "current" : round.first <= step?.number ? "" : "later";
      const row = element("tr", state, ...this.columns.map(column => this.cell(column, round)));
      row.onclick = () => this.goTo(round.first);
      return row;
    });
    const headings = this.columns.map(name => element("th", "", name === "settings" ? "begins with" : name));
    const scrolled = this.box.scrollTop;
    this.box.replaceChildren(
      element("table", "", element("thead", "", element("tr", "", ...headings)), element("tbody", "", ...rows)));
    const top = this.box.querySelector(".current")?.offsetTop ?? 0;
    this.box.scrollTop = clamp(scrolled, top + 40 - this.box.clientHeight, top - 20);
  }

  cell(column, round) {
    const cell = element("td", column);
    if (column === "round") {
      cell.append(`${this.namesCombinators ? `${round.combinator} ` : ""}${round.number}`);
    } else if (column === "settings") {
      cell.append(element("span", "", cell.title = round.settings));
    } else if (column === "free" && round.isFree) {
      cell.append(strip(round.isFree), String(round.isFree.filter(Boolean).length));
    } else if (column === "free" && round.shapes[0].kind === "failure") {
      cell.append("fails at once");
    } else if (column === "nodes") {
      cell.append(String(round.nodes));
      cell.style.setProperty("--share", round.nodes / this.mostNodes);
    } else if (column === "found" && round.solutions.length) {
      cell.append(round.solutions.at(-1).objective || `${round.solutions.length} ◆`);
    }
    return cell;
  }
}

function firstNodeBelow(shape) {
  while (shape.kind === "phases") shape = shape.children[0];
  return shape;
}

/** A stripe for each variable, which is coloured if that is free. */
function strip(isFree) {
  const made = element("span", ""), width = 100 / isFree.length;
  const stripes = isFree.map((free, i) => `var(--${free ? "choice" : "rule"}) ${i * width}% ${(i + 1) * width}%`);
  made.style.background = `linear-gradient(to right, ${stripes.join()})`;
  return made;
}
