"""A solver's own search, as a tree: each node has a child for one solution and one for the rest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..context import Context, branch, primitive
from ..expressions.terms import Term
from ..interpreters.solver_search import Answer, SolverSearch
from ..monad import Search, fail, prune, pure
from ..primitives.branch_fractional import branch_fractional
from .warm_start import HINTED

Values = tuple[Any, ...]


def by_the_solver(node: Context, es: Sequence[Term]) -> Search[Values]:
    return _Rest(SolverSearch(node, es, node.branch_notes.get(HINTED))).step(node)


@dataclass(frozen=True, eq=False)
class _Rest:
    """The solutions that the solver's own search has still to find."""

    search: SolverSearch
    least_budget: int = 1
    uncounted: int = 0  # failures

    def step(self, node: Context) -> Search[Values]:
        if self.uncounted:
            node.count_failures(self.uncounted)
            return replace(self, uncounted=0).in_a_child()
        left, xs = node.failures_left(), self.search.variables
        budget = None if left is None else max(left, self.least_budget)
        answer = self.search.advance(node, budget)
        if answer.result == "found":
            return self.solution_and_rest(node, answer, left)
        node.count_failures(answer.failures)
        match answer.result:
            case "refuted":
                return fail
            case "paused":
                return self.in_a_child()
            case "spent":  # if no scope takes the child, the next call must get further
                return replace(self, least_budget=2 * (budget or 1)).in_a_child()
            case "split":
                return branch(answer.decisions, primitive(partial(by_the_solver, es=xs)))
            case "unsure":
                return branch_fractional(xs)
        return prune

    def in_a_child(self) -> Search[Values]:
        """The child enters the scopes again, so their limits can act."""
        return branch([True], primitive(self.step))

    def solution_and_rest(self, node: Context, answer: Answer, left: int | None) -> Search[Values]:
        # A solver may overrun its budget. The excess is counted later, or a limit would prune this.
        counted = answer.failures if left is None else min(answer.failures, max(left - 1, 0))
        node.count_failures(counted)
        rest, first = replace(self, uncounted=answer.failures - counted), node.discrepancies

        def child(node: Context) -> Search[Values]:
            if node.discrepancies > first:
                return rest.step(node)
            return pure(node.consult().values([x.index for x in self.search.variables]))

        return branch(answer.decisions, primitive(child))
