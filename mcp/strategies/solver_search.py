"""A solver's own search, as a tree: each node has a child for one solution and one for the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import Any

from .. import handover
from ..context import Context, branch, primitive
from ..expressions.assignments import assignment
from ..expressions.terms import Term, Variable
from ..monad import Search, fail, prune, pure
from ..primitives.branch_fractional import branch_fractional
from ..solvers.own_search import Outcome, OwnSearch, Result, Task
from ..transformers.statistics import elapsed
from .warm_start import HINTED

Values = tuple[Any, ...]


def by_the_solver(node: Context, es: Sequence[Term]) -> Search[Values]:
    handover.model_at(node)
    xs = node.variables_for(es)
    integers, cost = [x for x in xs if x.kind is not float], handover.linear_cost(node)
    hint = {x.index: value for x, value in (node.branch_notes.get(HINTED) or {}).items()}
    task = Task(tuple(x.index for x in integers), cost.terms, hint, node.random.getrandbits(31))
    search = handover.own_search(node, task)
    return _Rest(xs, integers, search, cost).step(node)


@dataclass(frozen=True, eq=False)
class _Rest:
    """The solutions that the solver's own search has still to find."""

    xs: Sequence[Variable]
    integers: Sequence[Variable]
    search: OwnSearch
    cost: handover.Cost
    least_budget: int = 1
    uncounted: int = 0  # failures

    def step(self, node: Context) -> Search[Values]:
        handover.note_use(node, self.search)
        state = handover.model_at(node)
        if self.uncounted:
            node.count_failures(self.uncounted)
            return replace(self, uncounted=0).in_a_child()
        left = node.failures_left()
        budget = None if left is None else max(left, self.least_budget)
        is_timed = handover.is_read_by_a_scope(node, elapsed)

        def pauses() -> bool:
            self.report_bound(node)
            return is_timed or handover.is_overdue(node)

        outcome = self.search.advance(state, budget, pauses)
        self.report_bound(node)
        if outcome.result is Result.FOUND:
            return self.solution_and_rest(node, outcome, left)
        node.count_failures(outcome.failures)
        match outcome.result:
            case Result.REFUTED:
                return fail
            case Result.PAUSED:
                return self.in_a_child()
            case Result.SPENT:  # if no scope takes the child, the next call must get further
                return replace(self, least_budget=2 * (budget or 1)).in_a_child()
            case Result.SPLIT:
                index, _, cut = outcome.decisions[0]
                x = next(x for x in self.integers if x.index == index)
                return branch([x <= cut, x > cut], primitive(partial(by_the_solver, es=self.xs)))
            case Result.UNSURE:
                return branch_fractional(self.xs)
        return prune

    def report_bound(self, node: Context) -> None:
        if self.cost.terms and (bound := self.search.proved_bound()) > -inf:
            node.report_bound(self.cost.offset + self.cost.scale * bound)

    def in_a_child(self) -> Search[Values]:
        """The child enters the scopes again, so their limits can act."""
        return branch([True], primitive(self.step))

    def solution_and_rest(
        self, node: Context, outcome: Outcome, left: int | None
    ) -> Search[Values]:
        # A solver may overrun its budget. The excess is counted later, or a limit would prune this.
        counted = outcome.failures if left is None else min(outcome.failures, max(left - 1, 0))
        node.count_failures(counted)
        rest, first = replace(self, uncounted=outcome.failures - counted), node.discrepancies

        def child(node: Context) -> Search[Values]:
            if node.discrepancies > first:
                return rest.step(node)
            return pure(node.consult().values([x.index for x in self.xs]))

        found = assignment(self.integers, self.search.task.variables, outcome.row)
        return branch([found, ~found], primitive(child))
