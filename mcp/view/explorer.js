"use strict";
// Recorded text only ever reaches textContent and the canvas, so it cannot become markup.

const {runs, colours, maxVariables} = JSON.parse(document.getElementById("data").textContent);
const LEVEL = 58, LETTER = 6.7, READABLE = 0.55, LONGEST_LIST = 60, FOLD_ABOVE = 300;
const OUTLINES = {
  failure: "square", pruned: "square", solution: "diamond", best: "diamond",
  phases: "box", more: "triangle",
};
const OUTCOMES = {
  choice: "branched", failure: "failed", pruned: "was pruned", solution: "is a solution",
  requeued: "went back into the queue with a higher key", open: "was cut off",
};

function outline(pen, form, x, y, r, halfWidth) {
  if (form === "circle") {
    pen.moveTo(x + r, y);
    pen.arc(x, y, r, 0, 2 * Math.PI);
  } else if (form === "square") {
    pen.rect(x - 0.9 * r, y - 0.9 * r, 1.8 * r, 1.8 * r);
  } else if (form === "box") {
    pen.rect(x - halfWidth, y - 1.1 * r, 2 * halfWidth, 2.2 * r);
  } else {
    const corners = form === "diamond"
      ? [[0, -1.25], [1.25, 0], [0, 1.25], [-1.25, 0]] : [[0, -1.1], [1.4, 1.25], [-1.4, 1.25]];
    corners.forEach(([dx, dy], i) => pen[i ? "lineTo" : "moveTo"](x + dx * r, y + dy * r));
    pen.closePath();
  }
}

function mark(pen, form, kind, x, y, r, halfWidth) {
  pen.beginPath();
  outline(pen, form, x, y, r, halfWidth);
  pen.fillStyle = colours[kind];
  pen.fill();
  pen.stroke();
}

function blankPen(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

function fill(list, rows) {
  list.replaceChildren(...rows.map(([text, note, className]) => {
    const item = document.createElement("li");
    item.textContent = text;
    if (note) item.appendChild(document.createElement("span")).textContent = note;
    if (className) item.className = className;
    return item;
  }));
}

/** One recorded run: the columns of page.py, by name. */
class Recording {
  constructor({caption, texts, shapes, steps, waits}) {
    this.caption = caption;
    this.shapes = [];
    for (const [parent, born, kind, label, text, isPropagated, variables, changed] of shapes) {
      const above = this.shapes[parent];
      const shape = {
        parent: above, children: [], born, isPropagated, variables,
        kind: texts[kind], label: texts[label], text: texts[text],
        changed: changed.map(([i, name, domain]) => [i, texts[name], texts[domain]]),
        level: above ? above.level + 1 : 0, visited: Infinity, number: null, isFolded: false,
      };
      above?.children.push(shape);
      this.shapes.push(shape);
    }
    this.steps = steps.map(([shape, outcome, queueLength, messages, scopes], i) => {
      if (texts[outcome] !== "requeued") this.shapes[shape].visited = i + 1;
      return {
        shape: this.shapes[shape], outcome: texts[outcome], queueLength,
        messages: messages.map(m => [texts[m]]), scopes: scopes.map(s => s.map(t => texts[t])),
      };
    });
    let numbered = 0;
    this.waits = waits.map(([shape, since, until, key]) => {
      this.shapes[shape].number ??= ++numbered;
      return {shape: this.shapes[shape], since, until, key};
    });
  }

  domains(shape) {
    const found = Array(shape.variables);
    for (let at = shape; at; at = at.parent) {
      for (const [i, name, domain] of at.changed) {
        if (i < found.length) found[i] ??= [name, domain, at === shape && i < at.parent?.variables && "changed"];
      }
    }
    return found;
  }

  /** The waiting nodes, in the order in which the run takes them. */
  queue(step) {
    return this.waits.filter(wait => wait.since <= step && step < wait.until);
  }
}

/** The tree of one run, on a canvas. */
class TreeView {
  constructor(canvas, recording, goTo) {
    Object.assign(this, {canvas, recording, step: 0, current: null, visible: []});
    Object.assign(this, {scale: 1, left: 0, top: 0, isFitted: true});
    this.fold(recording.shapes.length > FOLD_ABOVE);
    let dragged = 0;
    canvas.onpointerdown = event => { dragged = 0; canvas.setPointerCapture(event.pointerId); };
    canvas.onpointermove = event => {
      if (!event.buttons) return;
      dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      this.moveTo(this.left + event.movementX, this.top + event.movementY);
    };
    canvas.onclick = event => {
      const shape = dragged < 4 && event.detail < 2 && this.shapeAt(event);
      if (shape && shape.visited < Infinity) goTo(shape.visited, this.step);
    };
    canvas.ondblclick = event => {
      const shape = this.shapeAt(event);
      if (!shape?.children.length) return;
      goTo(null);  // the first click of the two went to that node
      const [x] = this.place(shape);
      shape.isFolded = !shape.isFolded;
      this.layOut();
      this.moveTo(x - shape.x * this.scale, this.top);
    };
    canvas.addEventListener("wheel", event => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 500), event.offsetX, event.offsetY);
    }, {passive: false});
    new ResizeObserver(() => this.isFitted ? this.fit() : this.draw()).observe(canvas);
  }

  fold(barrenOnes) {
    for (const shape of [...this.recording.shapes].reverse()) {
      shape.size = shape.children.reduce((size, child) => size + child.size, 1);
      shape.hasSolution = OUTLINES[shape.kind] === "diamond" || shape.children.some(c => c.hasSolution);
      shape.isFolded = Boolean(
        barrenOnes && shape.parent && shape.kind === "choice" && shape.size > 3 && !shape.hasSolution);
    }
    this.layOut();
  }

  /** Each subtree has a column of its own. */
  layOut() {
    const below = shape => shape.isFolded ? [] : shape.children;
    const widthBelow = shape => below(shape).reduce((width, child) => width + child.width, 0);
    this.visible = this.recording.shapes.filter(shape => {
      shape.isHidden = Boolean(shape.parent && (shape.parent.isFolded || shape.parent.isHidden));
      return !shape.isHidden;
    });
    const upwards = [...this.visible].reverse();
    for (const shape of upwards) {
      const own = Math.max(shape.label.length, shape.text.length, 2) * LETTER + 14;
      shape.width = Math.max(own, widthBelow(shape));
    }
    this.visible[0].edge = 0;
    for (const shape of this.visible) {
      let edge = shape.edge + (shape.width - widthBelow(shape)) / 2;
      for (const child of below(shape)) [child.edge, edge] = [edge, edge + child.width];
    }
    for (const shape of upwards) {
      const children = below(shape);
      shape.x = children.length ? (children[0].x + children.at(-1).x) / 2 : shape.edge + shape.width / 2;
    }
    this.levels = this.visible.reduce((levels, shape) => Math.max(levels, shape.level), 1);
    this.canvas.dataset.shapes = this.visible.length;
  }

  /** A wide tree is squeezed sideways only, so that its levels stay apart. */
  get levelHeight() {
    return Math.max(LEVEL * this.scale, Math.min(LEVEL * READABLE, (this.canvas.clientHeight - 60) / this.levels));
  }

  place(shape) {
    return [this.left + shape.x * this.scale, this.top + shape.level * this.levelHeight];
  }

  shapeAt({offsetX, offsetY}) {
    let nearest = null, least = Math.max(14 * this.scale, 8);
    for (const shape of this.visible) {
      const [x, y] = this.place(shape), distance = Math.hypot(x - offsetX, y - offsetY);
      if (shape.born <= this.step && distance < least) [nearest, least] = [shape, distance];
    }
    return nearest;
  }

  fit() {
    const {clientWidth, clientHeight} = this.canvas, width = this.visible[0].width;
    this.scale = Math.min((clientWidth - 20) / width, (clientHeight - 60) / this.levels / LEVEL, 1.3);
    this.moveTo((clientWidth - width * this.scale) / 2, 22);
    this.isFitted = true;
  }

  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const [before, heightBefore] = [this.scale, this.levelHeight];
    this.scale = Math.min(Math.max(before * factor, 1e-5), 4);
    this.moveTo(x - (x - this.left) * this.scale / before, y - (y - this.top) * this.levelHeight / heightBefore);
  }

  zoomOnCurrent(factor) {
    this.zoom(factor, ...(this.current ? this.place(this.marked()) : []));
  }

  moveTo(left, top) {
    Object.assign(this, {left, top, isFitted: false});
    this.canvas.dataset.scale = this.scale;
    this.draw();
  }

  /** The current node, or the triangle that hides it. */
  marked() {
    let shape = this.current;
    while (shape.isHidden) shape = shape.parent;
    return shape;
  }

  show(step, current) {
    Object.assign(this, {step, current});
    const {clientWidth, clientHeight} = this.canvas;
    const [x, y] = current ? this.place(this.marked()) : [];
    if (!this.isFitted && (x < 20 || x > clientWidth - 20 || y < 10 || y > clientHeight - 20)) {
      this.moveTo(this.left + clientWidth / 2 - x, this.top + clientHeight / 2 - y);
    }
    this.draw();
  }

  draw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.paint(blankPen(this.canvas));
    });
  }

  /** What each shape shows at this step. A triangle is red only if all that it hides has failed. */
  updateLooks() {
    const order = ["best", "solution", "open", "pruned", "failure", "choice"];
    const shapes = this.recording.shapes;
    for (const shape of shapes) {
      const isNode = shape.kind !== "phases" && shape.kind !== "more";
      shape.look = isNode && shape.visited > this.step ? "open" : shape.kind;
      shape.rank = shape.born <= this.step && isNode ? order.indexOf(shape.look) : order.length - 1;
    }
    for (let i = shapes.length - 1; i > 0; i--) {
      shapes[i].parent.rank = Math.min(shapes[i].parent.rank, shapes[i].rank);
    }
    for (const shape of this.visible) {
      const isTriangle = shape.isFolded && shape.look !== "open";
      shape.form = isTriangle ? "triangle" : OUTLINES[shape.look] ?? "circle";
      shape.words = isTriangle ? String(shape.size) : shape.look === "open" ? "" : shape.text;
      if (isTriangle) shape.look = order[shape.rank];
    }
  }

  paint(pen) {
    this.updateLooks();
    const {clientWidth, clientHeight} = this.canvas, scale = this.scale;
    const isReadable = scale >= READABLE, r = Math.max(8 * scale, 2);
    const onScreen = [], solid = new Path2D(), dashed = new Path2D(), painted = new Set();
    for (const shape of this.visible) {
      if (shape.born > this.step) continue;
      const [x, y] = this.place(shape), [px, py] = shape.parent ? this.place(shape.parent) : [x, y];
      const isOff = Math.max(x, px) < -200 || Math.min(x, px) > clientWidth + 200
        || y < -40 || py > clientHeight + 40;
      // Far out, thousands of shapes fall on the same few pixels.
      const spot = `${x >> 1} ${y >> 1} ${px >> 1} ${shape.look}`;
      if (isOff || painted.has(spot)) continue;
      painted.add(spot);
      onScreen.push([shape, x, y]);
      const edges = shape.parent?.kind === "phases" ? dashed : solid;
      edges.moveTo(px, py);
      if (isReadable && shape.label) {
        edges.lineTo(x, y - 27 * scale);
        edges.moveTo(x, y - 14 * scale);
      }
      edges.lineTo(x, y);
    }
    pen.strokeStyle = "#777";
    pen.lineWidth = isReadable ? 1 : 0.5;
    pen.stroke(solid);
    pen.setLineDash([4, 3]);
    pen.stroke(dashed);
    pen.setLineDash([]);
    pen.strokeStyle = "#222";
    pen.font = `${11 * scale}px monospace`;
    pen.textAlign = "center";
    const isSolution = ([shape]) => shape.look === "solution" || shape.look === "best";
    for (const [shape, x, y] of [...onScreen.filter(s => !isSolution(s)), ...onScreen.filter(isSolution)]) {
      const halfWidth = Math.max((shape.text.length * LETTER / 2 + 6) * scale, 2 * r);
      mark(pen, shape.form, shape.look, x, y, r, halfWidth);
      if (!isReadable) continue;
      pen.fillStyle = "#111";
      pen.fillText(shape.label, x, y - 17 * scale);
      pen.fillText(shape.words, x, y + (shape.form === "box" ? 4 : 23) * scale);
    }
    if (this.current) {
      pen.beginPath();
      outline(pen, "circle", ...this.place(this.marked()), Math.max(1.8 * r, 8));
      pen.strokeStyle = "#e0b000";
      pen.lineWidth = 3;
      pen.stroke();
    }
  }
}

/** One run on the page: its tree and its panels. */
class RunView {
  constructor(recording, goTo) {
    this.recording = recording;
    this.section = document.getElementById("run").content.firstElementChild.cloneNode(true);
    document.querySelector("main").append(this.section);
    this.part("h1").textContent = recording.caption;
    this.tree = new TreeView(this.part("canvas"), recording, goTo);
  }

  part(selector) {
    return this.section.querySelector(selector);
  }

  show(wanted) {
    const number = Math.min(wanted, this.recording.steps.length);
    const step = this.recording.steps[number - 1], shape = step?.shape;
    const name = shape => `node ${shape.number}${shape.label && ` (${shape.label})`}`;
    const found = step?.outcome === "solution" ? `: ${shape.text}` : "";
    this.part(".status").textContent = step
      ? `Step ${number}: ${name(shape)} ${OUTCOMES[step.outcome]}${found}`
      : "Before the first step: the root is in the queue.";
    fill(this.part(".messages"), step?.messages ?? []);
    fill(this.part(".scopes"), step?.scopes ?? []);

    const isCurrent = shape?.isPropagated && step.outcome !== "requeued";
    const domains = shape ? this.recording.domains(isCurrent || !shape.parent ? shape : shape.parent) : [];
    this.part(".domains-title").textContent = "Domains"
      + (isCurrent || !domains.length ? "" : ", before this node")
      + (domains.length === maxVariables ? ` (the first ${maxVariables})` : "");
    fill(this.part(".domains"), domains.map(([x, values, changed]) => [x, values, isCurrent && changed]));

    const waiting = this.recording.queue(number).slice(0, LONGEST_LIST);
    const length = step ? step.queueLength : 1;
    const rows = waiting.map(wait => [name(wait.shape), wait.key && `key ${wait.key}`]);
    if (length > rows.length) rows.push([`and ${length - rows.length} more`]);
    this.part(".queue-title").textContent = `Queue (${length}), in the order of their visits`;
    fill(this.part(".queue"), rows);
    this.tree.show(number, shape);
  }
}

function drawLegend() {
  const pen = blankPen(document.getElementById("legend"));
  const entries = [
    ["choice"], ["failure"], ["pruned"], ["solution"], ["best"], ["open", "unexplored"],
    ["failure", "folded", "triangle"], ["phases"],
  ];
  let x = 10;
  pen.font = "12px system-ui, sans-serif";
  for (const [kind, word = kind, form = OUTLINES[kind] ?? "circle"] of entries) {
    mark(pen, form, kind, x, 12, 6, 9);
    pen.fillStyle = "#555";
    pen.fillText(word, x + 13, 16);
    x += pen.measureText(word).width + 34;
  }
}

const slider = document.getElementById("slider");
const views = runs.map(run => new RunView(new Recording(run), goTo));
const lastStep = slider.max = Math.max(...views.map(view => view.recording.steps.length));
let step = lastStep, stepBeforeClick = null;

/** With null, undoes the jump that the latest click made. */
function goTo(wanted, from = null) {
  [wanted, stepBeforeClick] = [wanted ?? stepBeforeClick ?? step, from === null ? null : step];
  slider.value = step = Math.min(Math.max(wanted, 0), lastStep);
  document.getElementById("position").textContent = `step ${step} of ${lastStep}`;
  views.forEach(view => view.show(step));
}

function nextSolution() {
  const isAt = n => views.some(view => view.recording.steps[n - 1]?.outcome === "solution");
  for (let ahead = 1; ahead <= lastStep; ahead++) {
    const n = (step + ahead - 1) % lastStep + 1;
    if (isAt(n)) return goTo(n);
  }
}

const eachTree = action => () => views.forEach(view => action(view.tree));
const commands = {
  first: [["Home"], () => goTo(0)],
  back: [["ArrowLeft"], () => goTo(step - 1)],
  forward: [["ArrowRight"], () => goTo(step + 1)],
  last: [["End"], () => goTo(lastStep)],
  solution: [["s", "S"], nextSolution],
  fold: [["f", "F"], eachTree(tree => { tree.fold(true); tree.fit(); })],
  unfold: [["u", "U"], eachTree(tree => { tree.fold(false); tree.fit(); })],
  out: [["-"], eachTree(tree => tree.zoomOnCurrent(1 / 1.5))],
  in: [["+", "="], eachTree(tree => tree.zoomOnCurrent(1.5))],
  fit: [["0"], eachTree(tree => tree.fit())],
};
for (const [id, [, action]] of Object.entries(commands)) document.getElementById(id).onclick = action;
document.onkeydown = event => {
  const command = Object.values(commands).find(([keys]) => keys.includes(event.key));
  if (!command || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  command[1]();
};
slider.oninput = () => goTo(Number(slider.value));
drawLegend();
goTo(lastStep);
