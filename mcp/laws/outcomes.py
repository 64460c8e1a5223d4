"""What a run came to, and the senses in which two runs can be the same."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..expressions.terms import Expr
from ..monad import Search
from ..protocol import Node, Stats, Transformer
from ..run import dfs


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

    def __str__(self) -> str:
        stats = self.stats
        best = "" if self.objective is None else f", objective {self.objective}"
        return (
            f"{self.solutions}, {'' if self.exhaustive else 'not '}exhaustive{best}, "
            f"{stats.nodes} nodes, {stats.failures} failures, {stats.pruned} pruned, "
            f"{stats.restarts} restarts"
        )


def observe(
    s: Search[Any], interpreter: Callable[..., Any] = dfs, *, max_nodes: int = 2000, **options: Any
) -> Outcome:
    """Run the search to its end. Raises `ValueError` if that takes more than `max_nodes`."""
    tree: list[tuple[int, int]] = []

    class Surveyor(Transformer):
        def enter(self, record: None, node: Node) -> None:
            if len(tree) == max_nodes:
                raise TooLarge(f"the search has more than max_nodes={max_nodes} nodes")
            tree.append((node.depth, node.discrepancies))

    run = interpreter(Surveyor()(s), **options)
    solutions = [_comparable(solution) for solution in run]
    return Outcome(solutions, run.exhaustive, run.stats, run.objective, tree)


def _comparable(value: Any) -> Any:
    """Expressions have no `==` of Python's kind, so they stand as their text."""
    if type(value) in (tuple, list):
        return type(value)(map(_comparable, value))
    return repr(value) if isinstance(value, Expr) else value


@dataclass(frozen=True)
class Equivalence:
    name: str
    holds: Callable[[Outcome, Outcome], bool]

    def __repr__(self) -> str:
        return f"<{self.name}>"


def _same_multiset(a: Outcome, b: Outcome) -> bool:
    both = a.solutions + b.solutions  # which need not be hashable
    return all(a.solutions.count(v) == b.solutions.count(v) for v in both)


def _same_set(a: Outcome, b: Outcome) -> bool:
    return all(v in b.solutions for v in a.solutions) and all(v in a.solutions for v in b.solutions)


# From strong to weak: each implies the next.
SAME_TREE = Equivalence(
    "the same tree and statistics",
    lambda a, b: SAME_SEQUENCE.holds(a, b) and (a.tree, a.stats) == (b.tree, b.stats),
)
SAME_SEQUENCE: Equivalence = Equivalence(
    "the same sequence and exhaustiveness",
    lambda a, b: (a.solutions, a.exhaustive) == (b.solutions, b.exhaustive),
)
SAME_MULTISET = Equivalence("the same multiset of solutions", _same_multiset)
SAME_SET = Equivalence("the same set of solutions", _same_set)

SAME_OPTIMUM = Equivalence(
    "the same final objective and exhaustiveness",
    lambda a, b: (a.objective, a.exhaustive) == (b.objective, b.exhaustive),
)
