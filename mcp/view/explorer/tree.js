// The tree of one run: which part of it shows, and how it is folded, zoomed and clicked.

const FOLD_ABOVE = 300, ONE_ROUND_ABOVE = 150;  // shapes
const WIDEST_UNIT = 150, TALLEST_LEVEL = 100, SIDE = 48, TOP = 26, BOTTOM = 48;  // pixels

class TreeView {
  step = 0;
  path = new Set();  // from the current node up to the root
  foldsBarren = null;  // null leaves it to the size of the tree
  foldedByHand = new Map();
  isFitted = true;

  /** `jumps` has `to(step)` and `undo()`. */
  constructor(canvas, recording, different, jumps) {
    Object.assign(this, {canvas, recording, different});
    this.showsOneRound = recording.rounds.length > 1 && recording.shapes.length > ONE_ROUND_ABOVE;
    this.arrange();
    this.listen(jumps);
    keepDrawn(canvas, () => this.isFitted ? this.fit() : this.draw());
  }

  listen(jumps) {
    const canvas = this.canvas;
    let dragged = 0, clicked = null;
    canvas.onpointerdown = event => { dragged = 0; canvas.setPointerCapture(event.pointerId); };
    canvas.onpointermove = event => {
      if (!event.buttons) return;
      dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      if (dragged >= 4) this.moveTo(this.left + event.movementX, this.top + event.movementY);
    };
    canvas.onclick = event => {
      if (event.detail > 1) return;
      clicked = dragged < 4 ? this.shapeAt(event) : null;
      if (clicked) clicked.wasFolded = !clicked.shown.length;
      if (clicked?.visited < Infinity) jumps.to(clicked.visited);
    };
    canvas.ondblclick = () => {
      if (!clicked?.children.length) return;
      if (clicked.visited < Infinity) jumps.undo();  // the first click of the two went to that node
      const [x] = this.place(clicked);
      this.foldedByHand.set(clicked, !clicked.wasFolded);
      this.arrange();
      if (!this.isFitted) this.moveTo(x - clicked.x * this.unit, this.top);
    };
    canvas.addEventListener("wheel", event => {
      // Inside another page, the wheel scrolls that page until the explorer has been clicked.
      if (window.parent !== window && !document.hasFocus() && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 500), event.offsetX, event.offsetY);
    }, {passive: false});
  }

  show(step, current) {
    Object.assign(this, {step, current, path: new Set(pathOf(current))});
    if (this.round !== this.wantedRound()) this.isFitted = true;
    if (this.isFolding || this.round !== this.wantedRound()) this.arrange();
    const {clientWidth, clientHeight} = this.canvas;
    const [x, y] = current ? this.place(this.standIn(current)) : [];
    if (!this.isFitted && (x < 20 || x > clientWidth - 20 || y < 10 || y > clientHeight - 20)) {
      this.moveTo(this.left + clientWidth / 2 - x, this.top + clientHeight / 2 - y);
    }
    this.draw();
  }

  // Which shapes show

  wantedRound() {
    return this.showsOneRound ? this.current?.round : undefined;
  }

  showOneRound(isWanted) {
    Object.assign(this, {showsOneRound: isWanted, isFitted: true});
    this.arrange();
  }

  fold(barrenOnes) {
    Object.assign(this, {foldsBarren: barrenOnes, foldedByHand: new Map(), isFitted: true});
    this.arrange();
  }

  arrange() {
    const round = this.round = this.wantedRound();
    this.root = round ? round.shapes[0].parent : this.recording.shapes[0];
    this.isFolding = this.foldsBarren ?? (round?.nodes ?? this.root.size) > FOLD_ABOVE;
    const isBarren = shape => shape.solved === Infinity && shape.size > 3 && shape !== this.root;
    const isFolded = shape =>
      this.foldedByHand.get(shape) ?? (this.isFolding && isBarren(shape) && !this.path.has(shape));
    const childrenOf = shape =>
      round && shape === this.root ? round.shapes : isFolded(shape) ? [] : shape.children;
    Object.assign(this, layOut(this.root, childrenOf));
    this.levels = Math.max(this.shapes.at(-1).level - this.root.level, 1);
    this.isFitted ? this.fit() : this.draw();
  }

  /** The shape, or the triangle that hides it. Undefined if it is in another round. */
  standIn(shape) {
    if (this.round && shape.round !== this.round) return undefined;
    const path = pathOf(shape).reverse();
    return path.slice(this.root.level).find(each => each === shape || !each.shown.length);
  }

  // Where they are

  place(shape) {
    return [this.left + shape.x * this.unit, this.top + (shape.level - this.root.level) * this.levelHeight];
  }

  shapeAt({offsetX, offsetY}) {
    let nearest = null, least = 16;
    for (const shape of this.shapes) {
      const [x, y] = this.place(shape), distance = Math.hypot(x - offsetX, y - offsetY);
      if (shape.born <= this.step && distance < least) [nearest, least] = [shape, distance];
    }
    return nearest;
  }

  /** Width and height are fitted each by itself, so that the tree uses all the room. */
  fit() {
    const {clientWidth, clientHeight} = this.canvas;
    this.fitted = {
      unit: clamp((clientWidth - 2 * SIDE) / Math.max(this.width, 1), 1e-6, WIDEST_UNIT),
      level: clamp((clientHeight - TOP - BOTTOM) / this.levels, 1e-6, TALLEST_LEVEL),
    };
    this.setScale(1);
    const spare = clientHeight - TOP - BOTTOM - this.levels * this.levelHeight;
    this.moveTo((clientWidth - this.width * this.unit) / 2, TOP + spare / 3);
    this.isFitted = true;
  }

  setScale(wanted) {
    const {unit, level} = this.fitted;
    this.scale = clamp(wanted, 0.5, Math.max(WIDEST_UNIT / unit, TALLEST_LEVEL / level));
    this.unit = Math.min(unit * this.scale, WIDEST_UNIT);
    this.levelHeight = Math.min(level * this.scale, TALLEST_LEVEL);
  }

  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const {unit, levelHeight} = this;
    this.setScale(this.scale * factor);
    this.moveTo(x - (x - this.left) * this.unit / unit, y - (y - this.top) * this.levelHeight / levelHeight);
  }

  zoomOnCurrent(factor) {
    this.zoom(factor, ...(this.current ? this.place(this.standIn(this.current)) : []));
  }

  moveTo(left, top) {
    Object.assign(this, {left, top, isFitted: false});
    this.draw();
  }

  // How they look

  draw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      const pen = blankPen(this.canvas);
      if (!pen) return;
      const belowLabel = Math.max((this.levelHeight - 19) / 2, this.levelHeight * 0.15);
      const radius = clamp(Math.min(this.unit * 0.36, belowLabel), 1.5, 10);
      const marks = this.marks(), fontSize = Math.min(this.unit, this.levelHeight) >= 75 ? 14 : 12;
      this.labels = new Labeller(pen, marks, radius, fontSize).labels();
      paintTree(pen, marks, this.labels, radius);
    });
  }

  /** The shapes on the canvas, as they look at this step. */
  marks() {
    const {clientWidth, clientHeight} = this.canvas, marks = [], taken = new Set();
    const [current, different] = [this.current, this.different].map(shape => shape && this.standIn(shape));
    for (const shape of this.shapes) {
      const [x, y] = this.place(shape), isRoot = shape === this.root;
      const [parentX, parentY] = isRoot ? [x, y] : this.place(shape.parent);
      const isOff = Math.max(x, parentX) < -20 || Math.min(x, parentX) > clientWidth + 20
        || y < -20 || parentY > clientHeight + 20;
      if (isOff) continue;
      const look = this.lookOf(shape), isBorn = shape.born <= this.step, isOnPath = this.path.has(shape);
      // Far out, thousands of shapes fall on the same few pixels.
      const pixels = `${x >> 1} ${y >> 1} ${parentX >> 1} ${look.look} ${isBorn} ${isOnPath}`;
      if (taken.has(pixels) && shape !== current && shape !== different) continue;
      taken.add(pixels);
      const hasLabel = !isRoot && shape !== this.round?.shapes[0];
      marks.push({
        shape, x, y, parentX, parentY, ...look, isBorn, isOnPath, label: hasLabel ? shape.label : "",
        isCurrent: shape === current, isDifferent: shape === different, isNew: shape.born === this.step,
      });
    }
    return marks;
  }

  /** `words` stand below it. A triangle is red only if all has failed. */
  lookOf(shape) {
    const isNode = shape.kind !== "phases" && shape.kind !== "more", step = this.step;
    if (isNode && shape.visited > step) return {look: "open", form: "circle"};
    if (shape.children.length && !shape.shown.length) {
      const look = shape.solved <= step ? "solution" : shape.closed > step ? "more"
        : shape.hasPruned ? "pruned" : "failure";
      return {look, form: "triangle", words: String(shape.size)};
    }
    if (shape.kind === "phases") {
      const round = this.round && shape === this.root ? `, round ${this.round.number}` : "";
      return {look: "phases", form: "box", title: shape.text + round};
    }
    return {look: shape.kind, form: FORMS[shape.kind] ?? "circle", words: shape.objective || shape.text};
  }
}
