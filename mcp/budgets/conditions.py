"""How far the statistics in a condition may grow before the condition can change."""

from __future__ import annotations

import math
from collections.abc import Iterator
from math import inf
from typing import Any

from ..context import SearchVariable
from ..expressions import operators as ops
from ..expressions.evaluate import evaluate, interval, program
from ..expressions.terms import Call, Expr, Term
from ..interpreters.node import TreeNode
from ..interpreters.scopes import Instance, overrides
from ..protocol import FAILURE, StatisticReading
from .roles import role

GROWING = ("nodes", "failures", "depth", "discrepancies")
_STEPS = (2**40, 2**16, 2**12, 2**9, 2**6, 2**4, 2**2, 1, 0)


def quantities(e: Term, owner: Instance) -> dict[Expr, str]:
    """What each leaf follows: one of `GROWING`, the "clock", or something "unknown".

    A leaf that can change only at a solution is left out.
    """
    leaves = program(e).leaves if isinstance(e, Expr) else ()
    found = {leaf: _quantity(leaf, owner) for leaf in leaves}
    return {leaf: quantity for leaf, quantity in found.items() if quantity}


def _quantity(leaf: Expr, owner: Instance) -> str | None:
    if not (isinstance(leaf, StatisticReading) and leaf in owner.statistics):
        return None if isinstance(leaf, SearchVariable) else "unknown"
    counter = leaf.statistic
    changes = {}
    if overrides(counter, "enter"):
        changes["nodes"] = role(counter, "enter").name
    if overrides(counter, "exit") and FAILURE in counter.exits:
        changes["failures"] = role(counter, "exit").name
    value = role(counter, "eval").name
    if not changes and value in ("keeps", "depth", "discrepancies", "clock"):
        return None if value == "keeps" else value
    return (
        next(iter(changes)) if value == "keeps" and [*changes.values()] == ["counts"] else "unknown"
    )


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

    def room(self, node: TreeNode) -> float:
        """By how much each of its statistics may grow while it surely holds. It may be negative.

        This is exact for a plain limit.
        """

        def read(leaf: Any) -> Any:
            return leaf._read(node)

        node.run.recipient = self.owner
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
