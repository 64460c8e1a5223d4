"""A case that breaks a claim, told so that one can see why."""

from __future__ import annotations

import contextlib
import itertools
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..monad import Search
from ..view import Trace, trace
from .outcomes import MAX_NODES, Outcome, abridged

Case = Mapping[str, Any]
Side = tuple[Search[Any], Callable[..., Any], Mapping[str, Any]]
"""What it takes to run one side again: a search, an interpreter and its options."""

_MOST_LINES, _LINES_BEFORE, _WIDEST = 24, 8, 60


@dataclass(eq=False)
class Counterexample(AssertionError):
    """A case that breaks a claim.

    Its text is the case as Python, the first difference, and both sides' results and trees.
    """

    claim: str
    case: Case
    left: Outcome | str
    right: Outcome | str
    difference: str | None = field(default=None, init=False)
    """Where the two runs first differ, in words."""
    traces: tuple[Trace, ...] = field(default=(), init=False, repr=False)
    _sides: Sequence[Side] = field(default=(), init=False, repr=False)
    _trees: Sequence[str] = field(default=(), init=False, repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an `.html` file: the explorer, with the sides next to each other."""
        if not self.traces:
            raise ValueError("this counterexample has no runs to show")
        self.traces[0].save(path, *self.traces[1:])

    def __str__(self) -> str:
        lines = [f"    {name} = {term!r}" for name, term in self.case.items() if name != "model"]
        if "model" in self.case:
            lines.insert(0, f"    xs = yield {self.case['model']!r}")
        if self.difference:
            lines.append(f"first difference: {self.difference}")
        left, right = (x if isinstance(x, str) else abridged(x) for x in (self.left, self.right))
        lines += [f"left:  {left}", f"right: {right}"] if right else [f"run: {left}"]
        return "\n".join([self.claim, *lines, *_side_by_side(self._trees)])

    def __reduce__(self) -> tuple[Any, ...]:
        # Searches hold lambdas, so only the text of the trees goes to another process.
        fields = self.claim, self.case, self.left, self.right
        return type(self), fields, {**vars(self), "traces": (), "_sides": ()}


def explained(found: Counterexample, difference: str | None, *sides: Side) -> Counterexample:
    found.difference, found._sides = difference, sides
    return found


def traced(found: Counterexample) -> Counterexample:
    """Record the trees. That is slow, so it is done only for the case that is reported."""
    with contextlib.suppress(TypeError):  # the interpreter takes no observer
        found.traces = tuple(
            trace(s, interpreter, MAX_NODES, **{k: v for k, v in kept.items() if k != "observer"})
            for s, interpreter, kept in found._sides
        )
        found._trees = [str(one) for one in found.traces]
    return found


def _side_by_side(trees: Sequence[str]) -> list[str]:
    """Of long trees, the lines around the first that differs. That line is marked."""
    columns = [tree.splitlines()[:-1] for tree in trees]  # the last line is a caption
    rows = list(itertools.zip_longest(*columns, fillvalue=""))
    differs = next((i for i, row in enumerate(rows) if len(set(row)) > 1), None)
    start = max(0, min((differs or 0) - _LINES_BEFORE, len(rows) - _MOST_LINES))
    shown = rows[start : start + _MOST_LINES]
    # Deep in a tree, the lines begin alike with the branches of all the ancestors.
    cells = [cell for row in shown for cell in row if cell]
    indent = min((len(cell) - len(cell.lstrip("│ ")) for cell in cells), default=0)
    shown = [tuple(_shortened(cell[indent:]) for cell in row) for row in shown]
    width = max((len(row[0]) for row in shown), default=0)
    lines = [
        f"{'≠' if i == differs else '┊'} {' ┊ '.join(cell.ljust(width) for cell in row)}".rstrip()
        for i, row in enumerate(shown, start)
    ]
    return ["┊ ..."] * (start > 0) + lines + ["┊ ..."] * (start + _MOST_LINES < len(rows))


def _shortened(line: str) -> str:
    return line if len(line) <= _WIDEST else "..." + line[3 - _WIDEST :]
