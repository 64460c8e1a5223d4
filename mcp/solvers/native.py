"""Native subtree search: a solver labels a whole subtree, depth first, and reports the counts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Protocol

Decision = tuple[int, str, int]
"""`(variable, relation, value)`, where the relation is "==", "!=", "<=" or ">"."""


class Subtree(Protocol):
    """A search in progress. It makes the very tree that its picker's `pick` would."""

    def advance(self) -> tuple[tuple[int, ...] | None, bool, int, int, int, int, float]:
        """Go on to the next solution, or to the end, or for a moment.

        Returns the solution or None; whether it stands at a leaf; how many nodes wait, or -1 at
        the end; and for this call the nodes, failures, greatest depth and fraction closed.
        """

    def steps(self) -> list[tuple[Decision, int]]:
        """The way to where it stands: each decision, and which child took it."""

    def give_up(self) -> list[tuple[Any, Decision | None, int, int, int]]:
        """The nodes that wait, oldest first, and then the leaf.

        Each is a state, a decision still to commit, a position, and the depth and discrepancies
        below the root of the subtree.
        """


StartSubtree = Callable[[Any, int, Sequence[int]], Subtree]
"""From a state, which it uses up, a position, and the variables whose values it is to report."""
