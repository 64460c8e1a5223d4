// The slider, with the solutions and rounds on it, and the objective over time above it.

const THUMB = 20, TRACK = 15;  // pixels: the width of the real slider's thumb; from the bottom edge
const MOST_SHADED = 60;  // rounds

class Timeline {
  step = 0;

  constructor(box, recordings, lastStep, difference) {
    Object.assign(this, {canvas: box.querySelector("canvas"), recordings, lastStep, difference});
    this.curves = recordings.map(recording => recording.solutions
      .map(({number, shape}) => ({number, text: shape.objective, value: parseFloat(shape.objective)}))
      .filter(point => Number.isFinite(point.value)));
    const values = this.curves.flat().map(point => point.value);
    this.least = values.reduce((a, b) => Math.min(a, b), Infinity);
    this.most = values.reduce((a, b) => Math.max(a, b), -Infinity);
    box.classList.toggle("has-objective", values.length > 0);
    keepDrawn(this.canvas, () => this.show(this.step));
  }

  show(step) {
    this.step = step;
    const pen = blankPen(this.canvas);
    if (!pen) return;
    const track = this.canvas.clientHeight - TRACK;
    if (this.recordings.length === 1) this.paintRounds(pen, this.recordings[0].rounds);
    if (this.least <= this.most) this.paintObjectives(pen, 20, track - 17);
    this.line(pen, [0, track], [this.lastStep, track], "rule", 4);
    this.line(pen, [0, track], [step, track], "edge", 4);
    if (this.difference) this.line(pen, [this.difference, 2], [this.difference, track + 12], "difference", 3);
    this.line(pen, [step, 2], [step, track - 8], "path", 1.5);
    this.recordings.forEach((recording, run) => this.paintSolutions(pen, recording, run, track));
    outline(pen, "circle", this.x(step), track, 8);
    stroke(pen, "path", 3.5);
  }

  x(step) {
    return THUMB / 2 + (this.canvas.clientWidth - THUMB) * step / Math.max(this.lastStep, 1);
  }

  line(pen, [fromStep, fromY], [toStep, toY], ...style) {
    pen.beginPath();
    pen.moveTo(this.x(fromStep), fromY);
    pen.lineTo(this.x(toStep), toY);
    stroke(pen, ...style);
  }

  /** Every second round is shaded. Of very many, only the present one is. */
  paintRounds(pen, rounds) {
    const starts = rounds.map(round => round.first).filter(Number.isFinite).sort((a, b) => a - b);
    pen.beginPath();
    starts.forEach((start, i) => {
      const end = starts[i + 1] ?? this.lastStep + 1, [from, to] = [start, end].map(step => this.x(step - 0.5));
      const isShaded = starts.length > MOST_SHADED ? start <= this.step && this.step < end : i % 2;
      if (isShaded) pen.rect(from, 2, to - from, this.canvas.clientHeight - 5);
    });
    pen.globalAlpha = 0.55;
    fill(pen, "phases");
    pen.globalAlpha = 1;
  }

  /** Side by side, each run has a row of its own, in the colour above its pane. */
  paintSolutions(pen, recording, run, track) {
    const count = this.recordings.length, y = track + (count > 1 ? 14 * run / (count - 1) - 7 : 0);
    let latest = -Infinity;
    for (const {number, shape} of recording.solutions) {
      if (this.x(number) < latest + 2 && shape.kind !== "best") continue;
      outline(pen, "diamond", latest = this.x(number), y, 4.5);
      fill(pen, count > 1 ? runColour(run) : shape.kind);
      stroke(pen, "paper", 0.7);
    }
  }

  paintObjectives(pen, top, bottom) {
    const y = value => this.least === this.most ? bottom
      : bottom - (bottom - top) * (value - this.least) / (this.most - this.least);
    const room = new Room(this.canvas.clientWidth, this.canvas.clientHeight);
    const write = (text, xs, atY, colour) => {
      const width = pen.measureText(text).width + 6;
      const spot = xs(width).map(x => ({x, y: atY, width, height: 14})).find(each => room.fits(each));
      if (!spot) return;
      room.take(spot);
      pen.fillStyle = pen.colour(colour);
      pen.fillText(text, spot.x, spot.y);
    };
    this.curves.forEach((points, run) => {
      pen.beginPath();
      points.forEach(({number, value}, i) => {
        pen.lineTo(this.x(number), y(value));
        pen.lineTo(this.x(points[i + 1]?.number ?? this.recordings[run].steps.length), y(value));
      });
      stroke(pen, runColour(run), 2);
      points.slice(1, MOST_LABELLED).forEach(({number}, i) => {
        const [from, to] = [this.x(points[i].number), this.x(number)];
        room.take({x: (from + to) / 2, y: y(points[i].value), width: to - from, height: 3});
      });
      // The last value matters most, so it is the first to get room.
      for (const {number, value, text} of [...points.slice(-1), ...points.slice(0, -1).slice(0, MOST_LABELLED)]) {
        outline(pen, "circle", this.x(number), y(value), 3);
        fill(pen, runColour(run));
        const sides = width => [1, -1].map(side => this.x(number) + side * (width / 2 + 1));
        write(text, sides, y(value) - 11, runColour(run));
      }
    });
    const isFalling = y(this.curves.flat().at(-1).value) > (top + bottom) / 2;
    const corner = width => [this.canvas.clientWidth - THUMB - width / 2];
    write("objective", corner, isFalling ? top - 7 : bottom, "faint");
  }
}

function runColour(run) {
  return `run${run % 3}`;
}
