"""Native subtree search: a solver labels a whole subtree, depth first, and reports the counts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

Decision = tuple[int, str, int]
"""`(variable, relation, value)`, where the relation is "==", "!=", "<=" or ">"."""


Formula = tuple[int, int]
"""A range of instructions, of which the last gives the value."""


class Heuristic(NamedTuple):
    """`least`, `prefer` and `last_conflict` for a native solver: see `heuristics/formulas.py`."""

    leaves: Sequence[tuple[int, int]]
    instructions: Sequence[tuple[int, float, Sequence[tuple[float, int]]]]
    scores: Sequence[Sequence[Formula]]  # for each variable, or empty
    preferences: Sequence[Sequence[Formula]]  # the same
    last_conflict: bool


class Limits(NamedTuple):
    """The greatest counts, from the root of the subtree, with which a further node is searched.

    Past either of the first two the solver stops. Past one of the others it prunes the node.
    """

    stop_nodes: int
    stop_failures: int
    nodes: int  # that were not pruned
    failures: int
    depth: int
    discrepancies: int


class Subtree(Protocol):
    """A search in progress. It makes the very tree that its picker's `pick` would."""

    def advance(self) -> tuple[tuple[int, ...] | None, bool, int, bool, int, int, int, int, float]:
        """Go on to the next solution, or to the end, or to a limit, or for a moment.

        Returns the solution or None; whether it stands at a leaf; how many nodes wait, or -1 at
        the end; whether a limit has stopped it; and for this call the nodes, the failures, the
        nodes pruned, the greatest depth and the fraction closed.
        """

    def steps(self) -> list[tuple[Decision, int]]:
        """The way to where it stands: each decision, and which child took it."""

    def give_up(self) -> list[tuple[Any, Decision | None, int, int, int]]:
        """The nodes that wait, oldest first, and then the one where it stands.

        Each is a state, a decision still to commit, a position, and the depth and discrepancies
        below the root of the subtree.
        """


StartSubtree = Callable[[Any, int, Sequence[int], Limits | None], Subtree]
"""From a state, which it uses up, a position, the variables to report, and any limits."""
