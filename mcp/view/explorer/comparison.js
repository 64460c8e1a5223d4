// Where runs that stand side by side first differ.

/** The first place at which the lists differ, counted from 1. Null if they are the same. */
function firstUnequal(lists, describe) {
  const longest = Math.max(...lists.map(list => list.length));
  for (let i = 0; i < longest; i++) {
    const [first, ...rest] = lists.map(list => list[i] && describe(list[i]));
    if (rest.some(other => other !== first)) return i + 1;
  }
  return null;
}

/** The first step that visits another node or has another result, and the first other solution. */
function compare(recordings) {
  if (recordings.length < 2) return {step: null, solution: null};
  const places = new Map();  // a number for each way from the root, since long names are shortened
  for (const shape of recordings.flatMap(recording => recording.shapes)) {
    const above = shape.parent?.place ?? 0, way = `${above} ${shape.turn}`;
    if (shape.turn && !places.has(way)) places.set(way, places.size + 1);
    shape.place = shape.turn ? places.get(way) : above;
  }
  const result = ({shape, outcome}) => JSON.stringify(
    [shape.place, outcome, shape.text, outcome === "choice" && shape.children.map(child => child.label)]);
  return {
    step: firstUnequal(recordings.map(recording => recording.steps), result),
    solution: firstUnequal(recordings.map(recording => recording.solutions), step => step.shape.text),
  };
}
