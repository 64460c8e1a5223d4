"""The explorer: one HTML file with its script, its style and the recorded runs inside."""

from __future__ import annotations

import json
import math
import re
from pathlib import Path
from typing import Any

from .pictures import COLOURS
from .recorder import MAX_VARIABLES, Recorder, Seen
from .tree import Shape


def html(runs: list[dict[str, Any]]) -> str:
    def read(suffix: str) -> str:
        return (Path(__file__).parent / f"explorer.{suffix}").read_text(encoding="utf-8")

    # With no `<` in it, no name can end the script element. The script treats all of it as text.
    recorded = {"runs": runs, "colours": COLOURS, "maxVariables": MAX_VARIABLES}
    payload = json.dumps(recorded, separators=(",", ":")).replace("<", "\\u003c")
    parts = {"css": read("css"), "js": read("js"), "data": payload}
    return re.sub(r"\{\{(\w+)\}\}", lambda hole: parts[hole[1]], read("html"))


def data(recorder: Recorder, shapes: list[Shape], caption: str) -> dict[str, Any]:
    """One run for `explorer.js`, which names the columns. Texts are numbers in one table."""
    texts: dict[str, int] = {}

    def text(content: str) -> int:
        return texts.setdefault(content, len(texts))

    number = {shape: i for i, shape in enumerate(shapes)}
    of_node = {shape.node: i for shape, i in number.items() if shape.node}
    inherited: dict[Shape | None, Seen] = {None: Seen(0)}
    rows = []
    for shape in shapes:
        above = inherited[shape.parent].domains
        node = inherited[shape] = shape.node or inherited[shape.parent]
        changed = [
            [i, text(entry[0]), text(entry[1])]
            for i, entry in enumerate(() if node.domains is above else node.domains)
            if i >= len(above) or entry != above[i]
        ]
        parent = number[shape.parent] if shape.parent else -1
        look = [text(shape.kind), text(shape.label), text(shape.text)]
        rows.append(
            [parent, shape.born, *look, int(node.is_propagated), len(node.domains), changed]
        )
    steps = [
        [
            of_node[step.node],
            text(step.outcome),
            step.queue_length,
            [text(line) for line in step.messages],
            [[text(name), text(records)] for name, records in step.scopes],
        ]
        for step in recorder.steps
    ]
    waits = [
        [
            of_node[w.node],
            w.since,
            min(w.until, len(steps) + 1),
            "" if w.key == -math.inf else str(w.key),
        ]
        for w in recorder.waits
        if w.node in of_node
    ]
    return {
        "caption": caption,
        "texts": list(texts),
        "shapes": rows,
        "steps": steps,
        "waits": waits,
    }
