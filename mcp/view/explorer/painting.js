// Puts the edges, shapes and texts of a tree on a canvas.

const FORMS = {
  failure: "square", pruned: "square", solution: "diamond", best: "diamond", phases: "box",
  more: "triangle",
};
const CORNERS = {
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  box: [[-1.4, -0.9], [1.4, -0.9], [1.4, 0.9], [-1.4, 0.9]],
  diamond: [[0, -1.25], [1.25, 0], [0, 1.25], [-1.25, 0]],
  triangle: [[0, -1.1], [1.2, 1.2], [-1.2, 1.2]],
};
// For each style of label: the colours of its text and of what is behind it.
const LABEL_COLOURS = {
  path: ["ink", "marked"], edge: ["faint", "paper"], words: ["ink", "paper"],
  queued: ["queued", "paper"], phases: ["ink", "phases"], difference: ["paper", "difference"],
};

function outline(pen, form, x, y, radius) {
  pen.beginPath();
  if (form in CORNERS) for (const [dx, dy] of CORNERS[form]) pen.lineTo(x + dx * radius, y + dy * radius);
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.closePath();
}

function stroke(pen, colour, width, dashes = []) {
  pen.strokeStyle = pen.colour(colour);
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
}

function fill(pen, colour) {
  pen.fillStyle = pen.colour(colour);
  pen.fill();
}

function paintTree(pen, allMarks, labels, radius) {
  const marks = allMarks.filter(mark => mark.isBorn);
  const edges = (isWanted, ...style) => {
    pen.beginPath();
    for (const mark of allMarks.filter(isWanted)) {
      pen.moveTo(mark.parentX, mark.parentY);
      pen.lineTo(mark.x, mark.y);
    }
    stroke(pen, ...style);
  };
  const isDashed = mark => mark.shape.parent?.kind === "phases", thin = radius < 3 ? 0.6 : 1.2;
  edges(mark => !mark.isBorn, "rule", thin, [2, 4]);  // a hint of what is still to come
  edges(mark => mark.isBorn && !isDashed(mark), "edge", thin);
  edges(mark => mark.isBorn && isDashed(mark), "edge", thin, [5, 4]);
  edges(mark => mark.isOnPath, "path", 3);

  const standsOut = mark => ["solution", "best", "open"].includes(mark.look);
  for (const mark of marks) if (!standsOut(mark) && !mark.isNamed) paintShape(pen, mark, radius);
  for (const label of labels) paintLabel(pen, label);
  for (const mark of marks) if (standsOut(mark)) paintShape(pen, mark, Math.max(radius, 4));
  for (const {x, y, isCurrent, isDifferent} of marks.filter(mark => mark.isCurrent || mark.isDifferent)) {
    outline(pen, "circle", x, y, 1.2 * radius + 3);
    if (isCurrent) stroke(pen, "path", 3);
    outline(pen, "circle", x, y, radius + 9);
    if (isDifferent) stroke(pen, "difference", 2.5, [5, 3]);
  }
}

function paintShape(pen, {form, look, x, y}, radius) {
  const isWaiting = look === "open" || look === "more";
  outline(pen, form, x, y, radius);
  fill(pen, isWaiting ? "paper" : look);
  if (isWaiting) stroke(pen, "queued", clamp(radius / 3.5, 1, 2.5));
  if (look === "phases") stroke(pen, "edge", 1);
}

function paintLabel(pen, {text, x, y, width, height, angle = 0, style}) {
  const [ink, ground] = LABEL_COLOURS[style];
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.beginPath();
  pen.roundRect(-width / 2, -height / 2, width, height, 3);
  fill(pen, ground);
  if (style === "phases") stroke(pen, "edge", 1);
  pen.fillStyle = pen.colour(ink);
  pen.fillText(text, 0, 1);
  pen.restore();
}
