"""The proved bound on a run's objective.

Every solution has either been found, or lies below a node that is open or was cut. So the bound is
the least of the best cost so far and the costs that those nodes still allow. A prune that a phase
stops needs no account: the saved root of the phase is open, and covers it.

All figures here are costs, which are to fall: a maximised objective is negated.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import Any

from ..expressions.terms import Expr
from ..support.polling import Poll
from .objectives import Goal, OpenNode

_MOST_UNREAD = 256  # each holds on to a state of the solver


class Bounds:
    __slots__ = (
        *("goal", "floor", "least_cut", "unread_cuts"),
        *("best", "is_maximizing", "is_void", "keeps_to_goal"),
    )

    def __init__(self) -> None:
        self.goal: Goal | None = None  # set if it was declared at the only open node
        self.floor: float = -inf  # no solution that is still to be found costs less
        self.least_cut: float = inf  # nor does any below a node that was cut
        self.unread_cuts: list[OpenNode] = []  # cut nodes that `least_cut` does not count yet
        self.best: Any = None
        self.is_maximizing = False
        self.is_void = False  # the solutions have no objectives that can be compared
        self.keeps_to_goal = True  # no solution has reported a later objective

    def note_only_node(self, node: OpenNode, poll: Poll) -> None:
        """All that is still to be found lies below this node."""
        self.goal = self.goal or node.objective.goal
        self.raise_floor(node.objective.least_cost(node, poll=poll))

    def note_cut(self, node: OpenNode) -> None:
        if self.goal is not None and self.least_cut > self.floor:
            if isinstance(reported := node.objective.reported, Expr):  # it may rise later
                node.objective = node.objective._replace(reported=node.eval(reported))
            self.unread_cuts.append(node)
            if len(self.unread_cuts) >= _MOST_UNREAD:
                self.read_cuts()

    def read_cuts(self) -> None:
        self.least_cut, self.unread_cuts = min(self.least_cut, least_cost(self.unread_cuts)), []

    def note_solution(self, objective: Any, is_maximizing: bool, is_for_goal: bool) -> None:
        self.keeps_to_goal &= is_for_goal
        cost = as_cost(objective, is_maximizing)
        if self.best is None:
            self.best, self.is_maximizing = cost, is_maximizing
        elif is_maximizing != self.is_maximizing or _width(cost) != _width(self.best):
            self.is_void = True
        else:
            self.best = min(self.best, cost)

    def raise_floor(self, least_open: float) -> None:
        self.read_cuts()
        self.floor = max(self.floor, min(least_open, self.least_cut))

    def has_goal(self) -> bool:
        return self.goal is not None and self.keeps_to_goal and not self.is_void

    def proved(self, is_exhaustive: bool) -> Any:
        """The bound as the user sees the objective, or None."""
        if is_exhaustive and self.best is not None and not self.is_void:
            return as_cost(self.best, self.is_maximizing)
        if is_exhaustive or self.goal is None or not self.has_goal() or self.floor == -inf:
            return None
        ties, is_negated = self.goal.ties, self.goal.is_negated
        least: Any = self.floor if ties is None else (self.floor, *[-inf] * len(ties))
        if self.best is None:
            return None if self.floor == inf else as_cost(least, is_negated)
        if is_negated != self.is_maximizing or _width(least) != _width(self.best):
            return None
        return as_cost(min(self.best, least), is_negated)


def as_cost(objective: Any, is_maximizing: bool) -> Any:
    """The cost for an objective, and the other way round."""
    if isinstance(objective, tuple):
        return objective
    return 0 - objective if is_maximizing else 0 + objective


def least_cost(nodes: Iterable[OpenNode]) -> float:
    """The least that a solution below any of the nodes can cost."""
    # Siblings share their parent's state, and one reading does for all of them.
    different = {(id(node.state), id(node.objective)): node for node in nodes}
    return min((node.objective.least_cost(node) for node in different.values()), default=inf)


def _width(cost: Any) -> int | None:
    return len(cost) if isinstance(cost, tuple) else None
