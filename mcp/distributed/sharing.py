"""What the strategies of a race tell each other, as one of them sees it.

News comes between two laps: the bound in a search variable, and the solution as the run's
incumbent. A cost bounds only an objective that some solution has reported, because a strategy may
first optimise something else.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

from ..context import Incumbent, SearchVariable
from ..interpreters.bounds import as_cost
from ..interpreters.loop import Loop, as_function
from ..interpreters.node import TreeNode
from ..interpreters.objectives import Goal
from ..monad import Search
from ..replay.fingerprints import fingerprint
from ..replay.packing import pack, unpack
from ..transformers.objective import cheap_to_bound
from ..transformers.post import post


class Best(NamedTuple):
    cost: float = inf
    values: Mapping[int, int] = {}  # of the integer variables that it fixed, by index
    goals: frozenset[int] = frozenset()  # checksums of the objectives that solutions have reported
    note: bytes | None = None  # see `Incumbent.note`

    def joined(self, other: Best) -> Best:
        return (other if other.cost < self.cost else self)._replace(goals=self.goals | other.goals)


def checksum(goal: Goal) -> int:
    return fingerprint([goal.cost, goal.is_negated, goal.ties])


class Sharing:
    def __init__(self, run: Loop[TreeNode]) -> None:
        self.run, self.best = run, Best()
        self.bounds: dict[int, SearchVariable] = {}  # by the checksum of the objective

    def bounded(self, node: TreeNode, s: Search[object]) -> Search[object]:
        """If the node has just declared an objective, all that follows must beat the others."""
        goal = node.objective.goal
        if goal is None or goal.ties is not None or goal.accepts_worse:
            return s
        best, rest = self.bound_for(checksum(goal)), s >> as_function(node.then)
        node.then = None
        return cheap_to_bound(goal.cost) >> (lambda cost: post(best > cost, rest))

    def bound_for(self, goal: int) -> SearchVariable:
        if goal not in self.bounds:
            first = self.best.cost if goal in self.best.goals else inf
            self.bounds[goal] = SearchVariable("shared_bound", first, self.run)
        return self.bounds[goal]

    def hear(self, news: Best) -> None:
        if news.cost < self.best.cost:
            note = unpack(news.note, "a shared note") if news.note else None
            self.run.incumbent = Incumbent(news.cost, news.values, note)
        self.best = self.best.joined(news)
        for goal, bound in self.bounds.items():
            if goal in self.best.goals:
                bound._write(self.run, self.best.cost)

    def note_solution(self, node: TreeNode, objective: Any) -> None:
        declared, goal = node.objective, node.objective.goal
        if (
            goal is None
            or objective is None
            or isinstance(objective, tuple)
            or not declared.is_goal()
        ):
            return
        cost, origin = as_cost(objective, declared.is_negated), node.origin
        values: dict[int, int] = {}
        while cost < self.best.cost and origin.depth:
            ends = ((x.index, node.state.bounds(x.index)) for x in origin.variables)
            values |= {index: lo for index, (lo, hi) in ends if lo == hi and isinstance(lo, int)}
            origin = origin.parent
        note = node.branch_notes.get("shared") if cost < self.best.cost else None
        packed = None if note is None else pack(note, "a shared note")
        self.best = self.best.joined(Best(cost, values, frozenset([checksum(goal)]), packed))
