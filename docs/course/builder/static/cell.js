// One cell: its editor, its buttons and its output. All that Python sends is shown as text.

import { editor } from "./editor.js";
import { keep, pageAt, recall, whenAnotherTabKeeps } from "./storage.js";

const page = pageAt(location);

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), className ? { className } : {});
  made.append(...children);
  return made;
}

function button(label, title, onclick) {
  return Object.assign(element("button", label.toLowerCase(), label), { title, onclick });
}

function explorer(html) {
  const frame = Object.assign(element("iframe"), { title: "The explorer", srcdoc: html });
  frame.sandbox = "allow-scripts";
  const enlarge = button("Full screen", "Press Escape to come back", () => frame.requestFullscreen());
  return element("div", "explorer", frame, document.fullscreenEnabled ? enlarge : "");
}

export class Cell {
  /** The code that the present Python has run for this cell, if any. */
  ran = null;
  /** Code that had to be stopped. It does not run again unless the student asks for this cell. */
  stopped = null;

  constructor(root, number, { run, check, stop, onProgress }) {
    const source = root.querySelector(".source");
    Object.assign(this, { root, onProgress, key: root.dataset.key, original: source.textContent });
    this.exercise = root.classList.contains("exercise") ? this.key : null;
    this.name = this.exercise ? `exercise ${this.key}` : `cell ${number}`;
    this.output = root.querySelector(".output");
    this.view = editor(recall(page, this.key) ?? this.original, this.name, {
      onChange: () => this.#save(),
      onRun: () => (this.exercise ? check : run)(this),
    });
    this.reset = button("Reset", "Go back to the lesson's code. Ctrl-Z undoes that", () => {
      this.#replace(this.original);
      this.view.focus();
    });
    const buttons = [
      ...(this.exercise ? [button("Check", "Shift-Enter", () => check(this))] : []),
      button("Run", this.exercise ? "Run it, with no check" : "Shift-Enter", () => run(this)),
      button("Stop", "End the run", stop),
      this.reset,
    ];
    this.activity = element("span", "activity");
    const name = element("span", "name", this.name);
    source.replaceWith(this.view.dom, element("div", "buttons", ...buttons, this.activity, name));
    this.#showState();
    whenAnotherTabKeeps(page, this.key, (code) => this.#replace(code ?? this.original));
  }

  get code() {
    return this.view.state.doc.toString();
  }

  say(activity) {
    this.activity.textContent = activity;
  }

  clear() {
    this.output.replaceChildren();
  }

  /** Show an event from `cells.py`. */
  show(event) {
    if (event.kind === "text") {
      if (!this.output.lastChild?.matches("pre.printed")) this.output.append(element("pre", "printed"));
      this.output.lastChild.append(event.text);
    } else if (event.kind === "error") {
      this.output.append(element("pre", "error", event.text));
    } else if (event.kind === "explorer") {
      this.output.append(explorer(event.html));
    }
  }

  showVerdict({ passed, message, program, html }, code) {
    const [first, ...rest] = message.split("\n");
    const heading = element("p", "", element("strong", "", passed ? "Passed: " : "Not yet: "), first);
    const verdict = element("div", `verdict ${passed ? "passed" : "failed"}`, heading);
    if (rest.length) verdict.append(element("pre", "", rest.join("\n")));
    this.output.append(verdict);
    if (program) {
      const title = element("summary", "", passed ? "One search that the check ran" : "The check ran");
      const details = element("details", "", title, element("pre", "program", program));
      details.ontoggle = () => html && !details.querySelector("iframe") && details.append(explorer(html));
      details.open = !passed;
      this.output.append(details);
    }
    keep(page, `${this.key} passed`, passed ? code : null);
    this.#showState();
    verdict.scrollIntoView({ block: "nearest" });
  }

  #replace(code) {
    if (code !== this.code) this.view.dispatch({ changes: { from: 0, to: this.code.length, insert: code } });
  }

  #save() {
    keep(page, this.key, this.code === this.original ? null : this.code);
    this.#showState();
  }

  #showState() {
    this.reset.hidden = this.code === this.original;
    this.root.classList.toggle("is-passed", hasPassed(page, this.key));
    this.onProgress();
  }
}

/** Is the saved answer to this exercise the one that passed? */
export function hasPassed(page, exercise) {
  const passed = recall(page, `${exercise} passed`);
  return passed !== null && passed === recall(page, exercise);
}
