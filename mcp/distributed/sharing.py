"""What the strategies of a race tell each other, as one of them sees it.

News comes between two laps, in search variables. A cost bounds only an objective that some solution
has reported: a strategy may first optimise something else.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

from ..bounds import as_cost
from ..context import SearchVariable
from ..expressions.terms import Term
from ..monad import Search
from ..objectives import Goal
from ..replay.fingerprints import fingerprint
from ..strategies.shared import sharing


class Best(NamedTuple):
    cost: float = inf
    values: Mapping[int, int] = {}  # of the integer variables that it fixed, by index
    goals: frozenset[int] = frozenset()  # checksums of the objectives that solutions have reported

    def joined(self, other: Best) -> Best:
        return (other if other.cost < self.cost else self)._replace(goals=self.goals | other.goals)


class Sharing:
    def __init__(self, run: object) -> None:
        self.run, self.best = run, Best()
        self.solution = SearchVariable("shared_solution", (), run)
        self.bounds: dict[int, SearchVariable] = {}  # by the checksum of the objective

    def around(self, s: Search[Any]) -> Search[Any]:
        return sharing(self.bound_for, self.solution, s)

    def bound_for(self, cost: Term, is_negated: bool) -> SearchVariable:
        goal = fingerprint(Goal(cost, is_negated, None))
        if goal not in self.bounds:
            first = self.best.cost if goal in self.best.goals else inf
            self.bounds[goal] = SearchVariable("shared_bound", first, self.run)
        return self.bounds[goal]

    def hear(self, news: Best) -> None:
        if news.cost < self.best.cost:
            self.solution._write(self.run, news.values)
        self.best = self.best.joined(news)
        for goal, bound in self.bounds.items():
            if goal in self.best.goals:
                bound._write(self.run, self.best.cost)

    def note_solution(self, node: Any, objective: Any) -> None:
        declared = node.objective
        if objective is None or isinstance(objective, tuple) or not declared.is_goal():
            return
        cost, origin = as_cost(objective, declared.is_negated), node.origin
        values: dict[int, int] = {}
        while cost < self.best.cost and origin.depth:
            ends = ((x.index, node.state.bounds(x.index)) for x in origin.variables)
            values |= {index: lo for index, (lo, hi) in ends if lo == hi and isinstance(lo, int)}
            origin = origin.parent
        self.best = self.best.joined(Best(cost, values, frozenset([fingerprint(declared.goal)])))
