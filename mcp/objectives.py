"""A declared objective: its value at a solution, and what a relaxation knows of it."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from .errors import NotFixed
from .expressions.relaxation import Cost, new_cost
from .expressions.terms import Term, term
from .protocol import Node
from .solvers.interface import State


class _Node(Protocol):
    state: State

    def ground(self, e: Term) -> Term: ...
    def begin_batch(self) -> State: ...


class Objective(NamedTuple):
    cost: Term  # which is to fall
    is_negated: bool  # the user's objective is `-cost`
    relaxed: Cost | None = None  # what the solver's relaxation minimises

    def value_at(self, node: Node) -> float | None:
        if self is NO_OBJECTIVE:
            return None
        try:
            found: float = node.eval(self.cost)
        except (NotFixed, ZeroDivisionError, IndexError):
            return None
        return 0 - found if self.is_negated else 0 + found  # never a bool, and never -0.0

    def relaxed_bound(self, node: Node, e: Term, is_upper: bool) -> float | None:
        """The relaxation's bound on `e`, if `e` is the objective and it has that side."""
        if self.relaxed is None or self.relaxed.sign_of(e) != (-1 if is_upper else 1):
            return None
        bound: float | None = self.relaxed.bound_on(e, node.consult().objective_bound())
        return bound

    def replaced(self, node: _Node, cost: Term, is_negated: bool, guides_solver: bool) -> Objective:
        """The objective once `cost` is declared at the node. A relaxation is told of it."""
        cost, relaxed = term(cost), None
        if cost is not self.cost and node.state.has_relaxation:
            node.ground(cost)  # refuses the variables of another run
            if relaxed := new_cost(cost, self.relaxed, is_closing=not guides_solver):
                node.begin_batch().minimize(relaxed.form.terms)
        return Objective(cost, is_negated, relaxed or self.relaxed)


NO_OBJECTIVE = Objective(float("nan"), False)
