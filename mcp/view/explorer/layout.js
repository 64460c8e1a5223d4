// Where the shapes of a tree go: subtrees are pushed together until their outlines are one unit
// apart, as in Reingold and Tilford's tidy drawing.

/** Sets `x` of each shape below the root, from 0 on. Returns them level by level, and the width. */
function layOut(root, childrenOf) {
  const shapes = [root];
  for (const shape of shapes) {
    shape.shown = childrenOf(shape);
    for (const child of shape.shown) shapes.push(child);
  }
  const outlines = new Map();
  for (let i = shapes.length - 1; i >= 0; i--) {
    const shape = shapes[i];
    let whole = null;
    for (const child of shape.shown) {
      const next = outlines.get(child);
      outlines.delete(child);
      child.x = whole ? whole.join(next, shape.kind === "phases" ? 1.6 : 1) : 0;
      whole ??= next;
    }
    const middle = whole ? shape.shown.at(-1).x / 2 : 0;
    for (const child of shape.shown) child.x -= middle;
    outlines.set(shape, (whole ?? new Outline()).raise(middle));
  }
  root.x = 0;
  let least = 0, most = 0;
  for (const shape of shapes) {
    if (shape !== root) shape.x += shape.parent.x;
    [least, most] = [Math.min(least, shape.x), Math.max(most, shape.x)];
  }
  for (const shape of shapes) shape.x -= least;
  return {shapes, width: most - least};
}

/** One side of a subtree. Its levels are kept from the bottom up, so that a parent is cheap to add. */
class Side {
  levels = [];
  shift = 0;

  at(depth) {
    return this.levels[this.levels.length - 1 - depth] + this.shift;
  }

  /** This side, and where it ends the deeper one behind it. */
  before(behind) {
    if (behind.levels.length <= this.levels.length) return this;
    for (let depth = 0; depth < this.levels.length; depth++) {
      behind.levels[behind.levels.length - 1 - depth] = this.at(depth) - behind.shift;
    }
    return behind;
  }
}

class Outline {
  left = new Side();
  right = new Side();

  /** Takes in a neighbour on the right, and returns how far that had to move. */
  join(next, gap) {
    const shared = Math.min(this.right.levels.length, next.left.levels.length);
    let distance = 0;
    for (let depth = 0; depth < shared; depth++) {
      distance = Math.max(distance, this.right.at(depth) - next.left.at(depth) + gap);
    }
    next.left.shift += distance;
    next.right.shift += distance;
    [this.left, this.right] = [this.left.before(next.left), next.right.before(this.right)];
    return distance;
  }

  /** Adds a parent at `x`, which becomes 0. */
  raise(x) {
    for (const side of [this.left, this.right]) {
      side.shift -= x;
      side.levels.push(-side.shift);
    }
    return this;
  }
}
