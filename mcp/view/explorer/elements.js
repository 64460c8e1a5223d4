// Making elements and pens. Recorded text only ever becomes a text node, ink on a canvas, or an
// image, in which no script runs. So it cannot become markup.

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Each row is a text, and perhaps a note and a class. */
function fillList(list, rows) {
  list.replaceChildren(...rows.map(([text, note, className]) =>
    element("li", className, ...[text, note].filter(Boolean).map(part => element("span", "", part)))));
}

/** A pen for the cleared canvas, with the style sheet's colours. Null while the canvas is hidden. */
function blankPen(canvas) {
  if (!canvas.clientWidth || !canvas.clientHeight) return null;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d"), style = getComputedStyle(canvas), colours = {};
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.colour = name => colours[name] ??= style.getPropertyValue(`--${name}`);
  pen.font = "12px system-ui, sans-serif";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  return pen;
}

/** Calls `draw` whenever the canvas changes its size or its colours, also when it first shows. */
function keepDrawn(canvas, draw) {
  new ResizeObserver(draw).observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}
