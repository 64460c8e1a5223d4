// One recorded run: the columns of page.py by name, and what follows from them.

const LONGEST_NAME = 14;  // runs of equal turns

class Recording {
  constructor({caption, search, table, shapes, steps, waits, rounds}) {
    Object.assign(this, {caption, search, shapes: []});
    this.rounds = rounds.map(([combinator, number, settings]) =>
      ({combinator, number, settings, shapes: [], solutions: [], nodes: 0, first: Infinity}));
    for (const [parent, born, round, look, text, objective, drawing, isPropagated, variables, changed] of shapes) {
      const above = this.shapes[parent], [kind, label, turn] = table[look];
      const shape = {
        parent: above, children: [], level: above ? above.level + 1 : 0, round: this.rounds[round],
        born, visited: Infinity, kind, label, turn, turns: withTurn(above?.turns, turn),
        text: table[text], objective: table[objective], drawing: table[drawing] ?? above?.drawing,
        isPropagated, variables, changed: changed.map(([i, entry]) => [i, ...table[entry]]),
      };
      above?.children.push(shape);
      if (shape.round !== above?.round) shape.round.shapes.push(shape);
      this.shapes.push(shape);
    }
    this.steps = steps.map(([shape, queueLength, ...columns], i) => {
      const messages = columns.pop();
      const [outcome, expression, story, combinators, records] = columns.map(entry => table[entry]);
      return {
        number: i + 1, shape: this.shapes[shape], queueLength, outcome, expression, story,
        combinators, records, messages: messages.map(message => table[message]),
      };
    });
    this.solutions = this.steps.filter(step => step.outcome === "solution");
    this.waits = waits.map(([shape, since, until, key]) => ({shape: this.shapes[shape], since, until, key}));
    this.sumUpSteps();
    this.sumUpSubtrees();
  }

  sumUpSteps() {
    for (const step of this.steps) {
      const round = step.shape.round;
      if (round) round.first = Math.min(round.first, step.number);
      if (step.outcome === "requeued") continue;
      step.shape.visited = step.number;
      if (round) round.nodes++;
      if (round && step.outcome === "solution") round.solutions.push(step.shape);
    }
  }

  /** What a triangle must know of the subtree that it hides. */
  sumUpSubtrees() {
    for (const shape of this.shapes) {
      shape.size = 1;
      shape.closed = shape.kind === "phases" ? 0 : shape.visited;
      shape.solved = shape.kind === "solution" || shape.kind === "best" ? shape.visited : Infinity;
      shape.hasPruned = shape.kind === "pruned";
    }
    for (let i = this.shapes.length - 1; i > 0; i--) {
      const shape = this.shapes[i], parent = shape.parent;
      parent.size += shape.size;
      parent.closed = Math.max(parent.closed, shape.closed);
      parent.solved = Math.min(parent.solved, shape.solved);
      parent.hasPruned ||= shape.hasPruned;
    }
  }

  /** Each is a name, the values, and whether this node has narrowed them. */
  domains(shape) {
    const found = Array(shape.variables);
    for (let at = shape; at; at = at.parent) {
      for (const [i, name, values] of at.changed) {
        if (i < found.length) found[i] ??= [name, values, at === shape && i < at.parent?.variables];
      }
    }
    return found;
  }

  /** The waiting nodes, in the order in which the run takes them. */
  queue(step) {
    return this.waits.filter(wait => wait.since <= step && step < wait.until);
  }
}

/** The way from the root, as a list of runs of equal turns, the last one first. */
function withTurn(turns, turn) {
  if (!turn) return turns;
  const isRepeated = turns?.turn === turn && turn[0] !== "#";
  return isRepeated ? {...turns, count: turns.count + 1} : {turn, count: 1, before: turns};
}

/** A node is named by its way from the root, so that no queue can change the name. */
function nameOf(shape) {
  const parts = [];
  let at = shape.turns;
  for (; at && parts.length < LONGEST_NAME; at = at.before) {
    const power = [...String(at.count)].map(digit => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("");
    parts.unshift(at.count > 4 ? at.turn + power : Array(at.count).fill(at.turn).join("."));
  }
  const name = parts.join(".").replace(/([LR][^.]*)\.(?=[LR])/g, "$1");
  return at ? `…${name}` : name || "root";
}

/** From the node up to the root. */
function pathOf(shape) {
  const path = [];
  for (let at = shape; at; at = at.parent) path.push(at);
  return path;
}
