"""What a run came to."""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..expressions.terms import Expr
from ..monad import Search
from ..protocol import Declaration, Node, Stats, Transformer
from ..run import dfs

MAX_NODES = 2000


class TooLarge(ValueError):
    """The run went past `max_nodes`."""


@dataclass(frozen=True)
class Outcome:
    solutions: list[Any]
    exhaustive: bool
    stats: Stats
    objective: Any
    tree: list[tuple[int, int]]
    """The depth and the discrepancies of each node, in the order of the visits."""
    objectives: list[Any] = field(default_factory=list)
    """The objective of each solution."""
    bound: Any = None

    def __str__(self) -> str:
        return f"{self.solutions}, {self._figures()}"

    def _figures(self) -> str:
        stats = self.stats
        best = "" if self.objective is None else f", objective {self.objective}"
        return (
            f"{'' if self.exhaustive else 'not '}exhaustive{best}, "
            f"{stats.nodes} nodes, {stats.failures} failures, {stats.pruned} pruned, "
            f"{stats.restarts} restarts"
        )


def abridged(outcome: Outcome, most: int = 8) -> str:
    """As `str`, with only the first solutions."""
    shown = [reprlib.repr(v) for v in outcome.solutions[:most]]
    if (count := len(outcome.solutions)) > most:
        shown.append(f"... {count:,} in all")
    return f"[{', '.join(shown)}], {outcome._figures()}"


class Surveyor(Transformer):
    """Notes each visit. It is an instrument, and not pure."""

    def __init__(self, max_nodes: int) -> None:
        self.max_nodes = max_nodes
        self.tree: list[tuple[int, int]] = []

    def enter(self, record: None, node: Node) -> None:
        if len(self.tree) == self.max_nodes:
            raise TooLarge(f"the search has more than max_nodes={self.max_nodes} nodes")
        self.tree.append((node.depth, node.discrepancies))

    def declare(self) -> Declaration:
        return Declaration(keeps_tree=True)


def observe(
    s: Search[Any],
    interpreter: Callable[..., Any] = dfs,
    *,
    max_nodes: int = MAX_NODES,
    **options: Any,
) -> Outcome:
    """Run the search to its end. Raises `ValueError` if that takes more than `max_nodes`."""
    surveyor = Surveyor(max_nodes)
    run = interpreter(surveyor(s), **options)
    solutions, objectives = [], []
    for solution in run:
        solutions.append(_comparable(solution))
        objectives.append(run.objective)
    return Outcome(
        solutions, run.exhaustive, run.stats, run.objective, surveyor.tree, objectives, run.bound
    )


def _comparable(value: Any) -> Any:
    """Expressions have no `==` of Python's kind, so they stand as their text."""
    if type(value) in (tuple, list):
        return type(value)(map(_comparable, value))
    return repr(value) if isinstance(value, Expr) else value
