// One run on the page: its search, its tree, what happened at this step, and its panels.

const LONGEST_LIST = 60, DEEP = 16;

class Pane {
  constructor(recording, run, difference, jumps) {
    Object.assign(this, {recording, difference});
    this.isDeep = recording.shapes.some(shape => shape.level > DEEP);
    this.section = document.getElementById("pane").content.firstElementChild.cloneNode(true);
    this.section.style.setProperty("--run", `var(--${runColour(run)})`);
    document.querySelector("main").append(this.section);
    this.part(".caption").textContent = recording.caption;
    this.rounds = new RoundsTable(this.part(".rounds div"), recording, jumps.to);
    this.part(".pane").classList.toggle("has-rounds", this.rounds.rounds.length > 1);
    this.tree = new TreeView(this.part("canvas"), recording, recording.steps[difference.step - 1]?.shape, jumps);
  }

  part(selector) {
    return this.section.querySelector(selector);
  }

  show(wanted) {
    const number = Math.min(wanted, this.recording.steps.length), step = this.recording.steps[number - 1];
    this.showSearch(step);
    this.showStory(step, wanted);
    this.showDomains(step);
    this.panel("rounds", this.rounds.title, this.rounds.rounds.length > 1);
    if (this.rounds.rounds.length > 1) this.rounds.show(step);
    this.list("combinators", "Combinators", step?.combinators.filter(([, values]) => values) ?? []);
    this.showPath(step);
    this.showQueue(number, step ? step.queueLength : 1);
    this.showSolutions(number);
    this.list("messages", "Raw messages", [...step?.messages.map(message => [message]) ?? [], ...step?.records ?? []]);
    this.tree.show(number, step?.shape);
  }

  /** A panel with nothing in it takes no room. */
  panel(name, title, hasContent) {
    const panel = this.part(`details.${name}`);
    panel.hidden = !hasContent;
    panel.firstElementChild.textContent = title;
    return panel.lastElementChild;
  }

  list(name, title, rows) {
    const list = this.panel(name, title, rows.length);
    fillList(list, rows);
    return list;
  }

  showSearch(step) {
    const unmarked = lines => lines.map(line => line.map(([text]) => [text, ""]));
    const lines = step?.expression ?? unmarked(this.recording.steps[0]?.expression ?? [[[this.recording.search]]]);
    this.part("h1").replaceChildren(...lines.map((line, i) =>
      element("span", i ? "returned" : "", ...line.map(([text, mark]) => element("span", mark, text)))));
  }

  showStory(step, wanted) {
    const heading = this.part(".status h2"), story = this.part(".story"), shape = step?.shape;
    if (step) {
      const name = shape.turns ? `node ${nameOf(shape)}` : "the root";
      const isDecision = shape.label && shape.parent.kind !== "phases";
      heading.replaceChildren(`Step ${step.number}: ${name}`);
      if (isDecision) heading.append(" (", element("code", "", shape.label), ")");
      if (wanted > step.number) heading.append(", the last of this run");
      story.replaceChildren(...step.story.flatMap(sentence =>
        [...sentence.map((piece, i) => i % 2 ? element("code", "", piece) : piece), " "]));
    } else {
      heading.replaceChildren("Before the first step");
      story.replaceChildren("The root is in the queue.");
    }
    if (wanted === this.difference.step) heading.append(" ", element("span", "difference", "first difference"));
  }

  /** A node that never propagated shows what it started from. */
  showDomains(step) {
    const isOwn = step?.shape.isPropagated && step.outcome !== "requeued";
    const shape = isOwn ? step.shape : step?.shape.parent;
    const titled = noun => isOwn ? noun : `Parent's ${noun.toLowerCase()}`;
    const domains = shape ? this.recording.domains(shape) : [];
    const limit = domains.length === maxVariables ? ` (the first ${maxVariables})` : "";
    const rows = domains.map(([name, values, isChanged]) => [name, values, isOwn && isChanged && "changed"]);
    this.list("domains", titled("Domains") + limit, rows);

    const drawing = shape?.drawing, box = this.panel("drawing", titled("Drawing"), drawing);
    if (drawing && drawing !== this.drawing) box.replaceChildren(pictureOf(this.drawing = drawing));
  }

  /** In a deep tree there may be no room on the canvas for all the labels of the path. */
  showPath(step) {
    const labels = pathOf(this.isDeep ? step?.shape : null).map(shape => shape.label).filter(Boolean);
    const rows = labels.slice(0, LONGEST_LIST).reverse().map(label => [label]);
    const list = this.list("path", "Path", labels.length > rows.length ? [["…"], ...rows] : rows);
    list.scrollTop = list.scrollHeight;
  }

  showQueue(number, length) {
    const rows = this.recording.queue(number).slice(0, LONGEST_LIST).map(({shape, key}) =>
      [nameOf(shape), [shape.label, key && `key ${key}`].filter(Boolean).join(", ")]);
    if (length > rows.length) rows.push(["…", `${length - rows.length} more`]);
    this.list("queue", `Queue (${length})`, rows);
  }

  showSolutions(number) {
    const found = this.recording.solutions.filter(step => step.number <= number);
    const skipped = Math.max(found.length - LONGEST_LIST, 0);
    const rows = found.slice(skipped).map(({shape}, i) => [
      shape.text, shape.objective && `→ ${shape.objective}`,
      skipped + i + 1 === this.difference.solution && "different",
    ]);
    const list = this.list("solutions", `Solutions (${found.length})`, rows);
    const different = list.querySelector(".different");
    list.scrollTop = different ? different.offsetTop - 16 : list.scrollHeight;
  }
}

/** SVG is shown as an image, so it can neither run a script nor touch the page. */
function pictureOf(drawing) {
  if (!drawing.startsWith("<svg")) return element("pre", "", drawing);
  const image = element("img", "");
  image.alt = "The drawing of this node";
  image.onerror = () => image.replaceWith(element("pre", "", `This is not well-formed SVG:\n${drawing}`));
  image.src = `data:image/svg+xml,${encodeURIComponent(drawing)}`;
  return image;
}
