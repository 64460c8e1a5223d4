"""How far the statistics in a condition may grow before the condition can change."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from math import inf
from typing import Any

from ..context import SearchVariable
from ..expressions import operators as ops
from ..expressions.evaluate import evaluate, interval, program
from ..expressions.terms import Call, Expr, Term
from ..protocol import FAILURE, Statistic, StatisticReading
from .scopes import Instance, Scope

GROWING = ("nodes", "failures", "depth", "discrepancies")
_STEPS = (2**40, 2**16, 2**12, 2**9, 2**6, 2**4, 2**2, 1, 0)


def quantities(e: Term, owner: Instance) -> dict[Expr, str]:
    """What each leaf follows: one of `GROWING`, "seconds", "domains", or something "undeclared".

    A leaf that can change only at a solution or a prune is left out.
    """
    leaves = program(e).leaves if isinstance(e, Expr) else ()
    found = {leaf: _quantity(leaf, owner) for leaf in leaves}
    return {leaf: quantity for leaf, quantity in found.items() if quantity}


def _quantity(leaf: Expr, owner: Instance) -> str | None:
    if not isinstance(leaf, StatisticReading):
        return None if isinstance(leaf, SearchVariable) else "domains"
    if (counter := owner.statistics.get(leaf)) is None:
        return "undeclared"
    if type(leaf.statistic).eval is not Statistic.eval:
        return counter.declared.measures or "undeclared"
    changes = ["nodes"] * counter.answers("enter") + ["failures"] * hears_failures(counter)
    if not changes:
        return None
    return changes[0] if changes == [counter.declared.counts] else "undeclared"


def hears_failures(instance: Instance) -> bool:
    return instance.answers("exit") and FAILURE in instance.transformer.exits


def conditions_of(scope: Scope[Any]) -> list[Condition]:
    """The parts of the condition that it declares."""
    tested = scope.owner.declared.tests
    return [] if tested is None else [Condition(c, scope.owner) for c in conjuncts(tested)]


def is_unpredictable(scope: Scope[Any]) -> bool:
    """May it take a node at any time, for all that it has declared?"""
    owner, declared = scope.owner, scope.owner.declared
    if declared.tests is not None:
        return "undeclared" in quantities(declared.tests, owner).values()
    if not owner.answers("enter") or declared.keeps_tree or declared.counts == "nodes":
        return False
    return declared.posts is None and (hears_failures(owner) or not declared.reads_only_record)


def conjuncts(c: Term) -> Iterator[Term]:
    stack = [c]
    while stack:
        c = stack.pop()
        if isinstance(c, Call) and c.op is ops.AND:
            stack += c.args
        else:
            yield c


class Condition:
    """One conjunct of the condition of a scope."""

    __slots__ = ("c", "owner", "leaves", "follows", "limit")

    def __init__(self, c: Term, owner: Instance) -> None:
        self.c, self.owner = c, owner
        self.leaves = quantities(c, owner)
        self.follows = {*self.leaves.values()}
        # For a plain limit such as `failures < m`: the statistic, its bound, and whether strict.
        self.limit: tuple[Expr, Term, bool] | None = None
        if isinstance(c, Call) and c.op in (ops.LT, ops.LE, ops.GT, ops.GE):
            low, high = c.args if c.op in (ops.LT, ops.LE) else c.args[::-1]
            is_growing = isinstance(low, Expr) and self.leaves.get(low) in GROWING
            if isinstance(low, Expr) and is_growing and not quantities(high, owner):
                self.limit = low, high, c.op in (ops.LT, ops.GT)

    def room(self, read: Callable[[Any], Any]) -> float:
        """By how much each of its statistics may grow while it surely holds. It may be negative.

        This is exact for a plain limit. `read` gives the present value of a leaf.
        """
        try:
            if self.limit:
                statistic, bound, is_strict = self.limit
                return _room(read(statistic), evaluate(bound, read), is_strict)
            if self.follows.isdisjoint(GROWING):
                return inf if evaluate(self.c, read) else -1
            values = {leaf: read(leaf) for leaf in program(self.c).leaves}  # type: ignore[arg-type]
            return next((step for step in _STEPS if self.holds_within(values, step)), -1)
        except (ArithmeticError, IndexError, TypeError, ValueError):
            return -1  # the next node will evaluate it in the usual way

    def holds_within(self, values: dict[Expr, Any], step: int) -> bool:
        ends = {leaf: (v, v + step * (leaf in self.leaves)) for leaf, v in values.items()}
        return bool(interval(self.c, ends.__getitem__)[0])


def _room(value: Any, bound: Any, is_strict: bool) -> float:
    if type(value) is not int:
        raise TypeError
    if bound == inf:
        return inf
    return (math.ceil(bound) - 1 if is_strict else math.floor(bound)) - value  # type: ignore[no-any-return]
