"""A declared objective: its value at a solution, and how low it can still get below a node."""

from __future__ import annotations

from contextlib import suppress
from math import inf
from typing import Any, NamedTuple, Protocol

from ..errors import NotFixed, TimeUp, Unsupported
from ..expressions.blame import about_expression
from ..expressions.decimals import numerator_of, value_for
from ..expressions.evaluate import interval, program
from ..expressions.origins import Origin
from ..expressions.relaxation import RelaxedCost, new_cost
from ..expressions.terms import Expr, Term, Variable, term
from ..protocol import Node
from ..solvers.interface import State
from ..support.polling import Poll


class OpenNode(Protocol):
    """As much of a node as its objective needs."""

    objective: Objective
    state: State
    origin: Origin
    pending: tuple[Term, ...]
    depth: int

    def eval(self, e: Any) -> Any: ...
    def begin_batch(self) -> State: ...


class Goal(NamedTuple):
    """The first objective on a branch. It is the outermost, so solutions are to report it."""

    cost: Term
    is_negated: bool
    ties: tuple[Term, ...] | None
    accepts_worse: bool


class Objective(NamedTuple):
    cost: Term  # which is to fall
    is_negated: bool  # the user's objective is `-cost`
    ties: tuple[Term, ...] | None = None  # for an objective that is a tuple: the rest of it
    relaxed: RelaxedCost | None = None  # what the solver's relaxation minimises
    relaxed_depth: int = 0  # where it was told to
    goal: Goal | None = None
    reported: Term = -inf  # what `report_bound` has said of the goal

    def value_at(self, node: Node) -> Any:
        if self is NO_OBJECTIVE:
            return None
        try:
            if self.ties is not None:
                return tuple(0 + found for found in node.eval((self.cost, *self.ties)))
            found: float = node.eval(self.cost)
        except (NotFixed, ZeroDivisionError, IndexError):
            return None
        return 0 - found if self.is_negated else 0 + found  # never a bool, and never -0.0

    def is_goal(self) -> bool:
        goal = self.goal
        if goal is None or goal.cost is not self.cost:
            return False
        return goal.is_negated == self.is_negated and (goal.ties is None) == (self.ties is None)

    def relaxed_bound(self, node: Node, e: Term, is_upper: bool) -> float | None:
        """The relaxation's bound on `e`, if `e` is the objective and it has that side."""
        if self.relaxed is None or self.relaxed.sign_of(e) != (-1 if is_upper else 1):
            return None
        bound: float | None = self.relaxed.bound_on(e, node.consult().objective_bound())
        return bound

    def least_cost(self, node: OpenNode, has_state: bool = True, poll: Poll = None) -> float:
        """No solution below the node costs less in the goal. It is read without propagating."""
        if self.goal is None:
            return -inf
        cost, state, found = self.goal.cost, node.state, [node.eval(self.reported)]
        if not isinstance(cost, Expr):
            return cost
        if has_state and not program(cost).readings:
            whole = numerator_of(cost)
            alias = node.origin.alias(whole) if isinstance(whole, Expr) else None
            # A solver may put off work until it is read, and has no time for it after the limit.
            with suppress(TimeUp):
                read = alias.variable if alias else whole
                bounds = interval(read, lambda x: state.bounds(x.index), poll)
                found.append(value_for(cost, bounds[0]))
            is_solved = node.depth > self.relaxed_depth or not node.pending
            if self.relaxed and is_solved and self.relaxed.sign_of(cost) == 1:
                found.append(self.relaxed.bound_on(cost, state.objective_bound()))
        return max([-inf, *(bound for bound in found if bound is not None and bound > -inf)])

    def replaced(
        self,
        node: OpenNode,
        cost: Term | tuple[Term, ...],
        is_negated: bool,
        guides_solver: bool,
        accepts_worse: bool,
    ) -> Objective:
        """The objective once `cost` is declared at the node. A relaxation is told of it."""
        ties, relaxed = None, None
        if isinstance(cost, tuple):
            if is_negated or not cost:
                raise ValueError("a tuple of costs needs at least one, and cannot be negated")
            costs = tuple(map(term, cost))
            cost, ties = costs[0], costs[1:]
        cost = term(cost)
        if cost is not self.cost or self.ties is not None:
            for leaf in program(cost).leaves if isinstance(cost, Expr) else ():
                if isinstance(leaf, Variable):
                    node.origin.require(leaf)
            if node.state.has_relaxation and ties is None:
                relaxed = new_cost(cost, self.relaxed, is_closing=not guides_solver)
        goal = self.goal or Goal(cost, is_negated, ties, accepts_worse)
        declared = self._replace(cost=cost, is_negated=is_negated, ties=ties, goal=goal)
        if relaxed is None:
            return declared
        try:
            node.begin_batch().minimize(relaxed.form.terms)
        except Unsupported as refusal:
            raise Unsupported(f"{refusal}{about_expression(cost)}") from None
        return declared._replace(relaxed=relaxed, relaxed_depth=node.depth)


NO_OBJECTIVE = Objective(float("nan"), False)
