// Which texts of a tree are written, and where. They keep their size at any zoom, and none overlap.

const CELL = 3, LONGEST_LABEL = 34, MOST_LABELLED = 1200;
const TEXT = 1, SHAPE = 2;

/** Which parts of the canvas are taken. A spot is a centre, a width, a height, and perhaps an angle. */
class Room {
  constructor(width, height) {
    [this.columns, this.rows] = [Math.ceil(width / CELL), Math.ceil(height / CELL)];
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  /** The cells under a spot; -1 stands for one off the canvas. */
  under({x, y, width, height, angle = 0}) {
    const found = [], cos = Math.cos(angle), sin = Math.sin(angle);
    for (let along = -width / 2; along <= width / 2; along += CELL) {
      for (let across = 1 - height / 2; across < height / 2; across += CELL) {
        const column = Math.floor((x + along * cos - across * sin) / CELL);
        const row = Math.floor((y + along * sin + across * cos) / CELL);
        const isInside = column >= 0 && column < this.columns && row >= 0 && row < this.rows;
        found.push(isInside ? row * this.columns + column : -1);
      }
    }
    return found;
  }

  fits(spot, obstacles = TEXT | SHAPE) {
    return this.under(spot).every(cell => cell >= 0 && !(this.cells[cell] & obstacles));
  }

  take(spot, content = TEXT) {
    for (const cell of this.under(spot)) if (cell >= 0) this.cells[cell] |= content;
  }
}

class Labeller {
  /** `marks` are the shapes on the canvas, level by level, each with its place and its parent's. */
  constructor(pen, marks, radius, fontSize) {
    Object.assign(this, {pen, marks, radius, fontSize});
    marks.forEach((mark, index) => mark.index = index);
    pen.font = `${fontSize}px system-ui, sans-serif`;
  }

  /** The texts to write. The current path comes first, then the queue and solutions, then all that fits. */
  labels() {
    let usual = this.usualSpots();
    if (usual.size < this.marks.filter(mark => mark.label).length) {
      for (const mark of this.marks) mark.label = tightened(mark.label);
      usual = this.usualSpots();
    }
    const born = this.marks.filter(mark => mark.isBorn);
    const room = this.roomAround(born), labels = [];
    const write = (spots, style, mayCoverShapes) => {
      const spot = spots.find(each => each && room.fits(each))
        ?? (mayCoverShapes && spots.find(each => each && room.fits(each, TEXT)));
      if (!spot) return false;
      room.take(spot);
      return labels.push({...spot, style});
    };
    const writeEdge = (mark, style) =>
      mark.label && write([usual.get(mark), ...this.levelSpots(mark)], style, style === "path");
    for (const mark of born.filter(each => each.look === "phases")) {
      const spot = this.spot(mark.title, mark.x, mark.y);
      mark.isNamed = write([{...spot, width: spot.width + 10, height: 20}], "phases", true);
    }
    for (const mark of born.filter(each => each.isOnPath).reverse()) writeEdge(mark, "path");
    for (const mark of born.filter(each => each.isDifferent)) {
      write(this.spotsAround(mark, "first difference", 13).reverse(), "difference", true);
    }
    for (const mark of born.filter(each => each.isNew && !each.isOnPath)) writeEdge(mark, "edge");
    for (const mark of born.filter(each => each.look === "open").slice(0, MOST_LABELLED)) {
      write(this.spotsAround(mark, nameOf(mark.shape), 4), "queued", mark.isNew);
    }
    for (const mark of born.filter(each => each.words && (this.radius > 4 || each.form === "diamond")).slice(0, MOST_LABELLED)) {
      const [below] = this.spotsAround(mark, mark.words, mark.isCurrent || mark.isDifferent ? 10 : 4);
      // Words that reach below a neighbour could be taken for that neighbour's.
      const reach = below.width / 2 - this.radius - 2 * CELL, offset = (below.width - reach) / 2;
      const isClear = side => room.fits({x: mark.x + side * offset, y: mark.y, width: reach, height: 4}, SHAPE);
      if (reach <= 0 || [-1, 1].every(isClear)) write([below], "words");
    }
    for (const mark of born) if (!mark.isOnPath && !mark.isNew) write([usual.get(mark)], "edge");
    return labels;
  }

  /** Where the edges of the finished tree have their labels, so that these stay put as it grows. */
  usualSpots() {
    const room = this.roomAround(this.marks), spots = new Map(), families = new Map();
    const fits = spot => spot && room.fits(spot);
    for (const mark of this.marks.filter(each => each.label).slice(0, MOST_LABELLED)) {
      if (!families.has(mark.shape.parent)) families.set(mark.shape.parent, []);
      families.get(mark.shape.parent).push(mark);
    }
    const level = mark => this.ownSpot(mark), slanted = mark => this.slantedSpot(mark);
    for (const siblings of families.values()) {
      const common = [level, slanted].find(way => siblings.map(way).every(fits));
      for (const mark of siblings) {
        const spot = (common ? [common] : [level, slanted]).map(way => way(mark)).find(fits);
        if (!spot) continue;
        room.take(spot);
        spots.set(mark, spot);
      }
    }
    return spots;
  }

  /** The first of its level spots, unless that reaches the edge of a neighbour. */
  ownSpot(mark) {
    const [spot] = this.levelSpots(mark), share = (spot.y - mark.parentY) / (mark.y - mark.parentY);
    const isCrossed = ({parentX, x}) => Math.abs(parentX + share * (x - parentX) - spot.x) < spot.width / 2 + CELL;
    const neighbours = [-1, 1].map(side => this.marks[mark.index + side]).filter(each => each?.y === mark.y);
    return mark.shape.parent.shown.length <= 2 && neighbours.some(isCrossed) ? null : spot;
  }

  roomAround(marks) {
    const room = new Room(this.pen.canvas.clientWidth, this.pen.canvas.clientHeight);
    const size = 2 * this.radius;
    for (const {x, y} of marks) room.take({x, y, width: size, height: size}, SHAPE);
    return room;
  }

  spot(whole, x, y) {
    const text = whole.length > LONGEST_LABEL ? `${whole.slice(0, LONGEST_LABEL - 1)}…` : whole;
    return {text, x, y, width: this.pen.measureText(text).width + 4, height: this.fontSize + 2};
  }

  /** On the edge, but clear of a sibling's; or else beside it. */
  levelSpots({shape, label, x, y, parentX, parentY}) {
    const middle = this.spot(label, (parentX + x) / 2, (parentY + y) / 2), outwards = x < parentX ? -1 : 1;
    const aboveChild = {...middle, x, y: y - this.radius - 15}, siblings = shape.parent.shown.length;
    if (siblings === 2) middle.x = parentX + outwards * Math.max(Math.abs(x - parentX) / 2, middle.width / 2 + CELL);
    const aside = middle.width / 2 + this.radius + 5;
    const spots = [0, 1, -1].map(n => ({...middle, x: middle.x + n * outwards * aside}));
    return siblings > 2 ? [aboveChild, ...spots] : [...spots, aboveChild];
  }

  /** Along the edge, on its outer side. */
  slantedSpot({shape, label, x, y, parentX, parentY}) {
    const [dx, dy] = [x - parentX, y - parentY], length = Math.hypot(dx, dy);
    const spot = this.spot(label, parentX + dx / 2, parentY + dy / 2), outwards = dx < 0 ? -1 : 1;
    if (spot.width > length - 2 * this.radius || shape.parent.shown.length > 2) return null;
    const height = this.fontSize - 1, gap = outwards * (height / 2 + 2.5) / length;
    return {...spot, x: spot.x + gap * dy, y: spot.y - gap * dx, height, angle: Math.atan2(outwards * dy, outwards * dx)};
  }

  /** Below, then a row lower so that neighbours can take turns, then to the left and the right. */
  spotsAround({x, y}, text, gap) {
    const spot = this.spot(text, x, y), {width, height} = spot, clear = this.radius + gap + 2;
    const aside = clear + width / 2, below = clear + height / 2;
    return [[0, below], [0, below + height + 2], [-aside, 0], [aside, 0]]
      .map(([dx, dy]) => ({...spot, x: x + dx, y: y + dy}));
  }
}

/** `x != 3` as `x≠3`. */
function tightened(label) {
  const signs = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"};
  return label.replace(/ ([=!<>]=|[<>]) /g, (_, sign) => signs[sign] ?? sign);
}
