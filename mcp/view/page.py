"""The explorer: one HTML file with its script, its style and the recorded runs inside."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from .recorder import MAX_VARIABLES, Recorder
from .recording import Seen
from .tree import Shape

# They become one script, so each may use the names of those before it.
_SCRIPTS = (
    *("elements", "recording", "comparison", "layout", "labels", "painting", "tree"),
    *("timeline", "rounds", "pane", "main"),
)


def html(runs: list[dict[str, Any]]) -> str:
    def read(name: str) -> str:
        return (Path(__file__).parent / "explorer" / name).read_text(encoding="utf-8")

    # With no `<` in it, no name can end the script element. The script treats all of it as text.
    recorded = {"runs": runs, "maxVariables": MAX_VARIABLES}
    payload = json.dumps(recorded, separators=(",", ":")).replace("<", "\\u003c")
    script = "\n".join(read(f"{name}.js") for name in _SCRIPTS)
    parts = {"css": read("style.css"), "js": script, "data": payload}
    return re.sub(r"\{\{(\w+)\}\}", lambda hole: parts[hole[1]], read("page.html"))


class _Table(dict[Any, int]):
    """Texts and tuples of them recur, so each is written once and known by its number."""

    def __call__(self, content: Hashable) -> int:
        return self.setdefault(content, len(self))


def data(recorder: Recorder, shapes: list[Shape], caption: str) -> dict[str, Any]:
    """One run for `recording.js`, which names the columns."""
    table, rounds = _Table(), _Table()
    of_node = {shape.node: i for i, shape in enumerate(shapes) if shape.node}
    rows = _shape_rows(shapes, table, rounds)
    steps = [
        [
            *(of_node[step.node], step.queue_length, table(step.outcome), table(step.expression)),
            *(table(step.story), table(step.combinators), table(step.records)),
            [table(line) for line in step.messages],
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
        "search": recorder.search,
        "table": list(table),
        "shapes": rows,
        "steps": steps,
        "waits": waits,
        "rounds": [[r.combinator, r.number, r.settings] for r in rounds],
    }


def _shape_rows(shapes: list[Shape], table: _Table, rounds: _Table) -> list[list[Any]]:
    number: dict[Shape | None, int] = {None: -1} | {shape: i for i, shape in enumerate(shapes)}
    inherited: dict[Shape | None, Seen] = {None: Seen(0)}
    rows = []
    for shape in shapes:
        above = inherited[shape.parent].domains
        node = inherited[shape] = shape.node or inherited[shape.parent]
        changed = [
            [i, table(entry)]
            for i, entry in enumerate(() if node.domains is above else node.domains)
            if i >= len(above) or entry != above[i]
        ]
        objective = "" if node.objective is None else str(node.objective)
        text = node.value if shape.node else shape.text
        rows.append(
            [
                *(number[shape.parent], shape.born, rounds(shape.round) if shape.round else -1),
                *(table((shape.kind, shape.label, shape.turn)), table(text), table(objective)),
                *(table(node.drawing), int(node.is_propagated), len(node.domains), changed),
            ]
        )
    return rows
