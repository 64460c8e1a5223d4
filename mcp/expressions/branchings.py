"""The decisions of one branching, as constraints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from . import operators as ops
from .evaluate import leaves
from .origins import Origin
from .terms import Call, Constraint, Expr, Variable

_RELATIONS = {op.name: op for op in ops.COMPARISONS}
_OPPOSITES = {"==": "!=", "!=": "==", "<=": ">", ">": "<="}


def as_constraint(e: Expr, relation: str, value: int) -> Expr:
    """A decision's relation and value, said of `e`."""
    return Call(_RELATIONS[relation], (e, value))


def opposite(decision: tuple[int, str, int]) -> tuple[int, str, int]:
    return decision[0], _OPPOSITES[decision[1]], decision[2]


class Branching:
    """It builds the constraints only if it is asked, and then once for all the children."""

    __slots__ = ("decisions", "variables", "asked", "answer")

    def __init__(self, decisions: Sequence[Any], variables: Sequence[Variable]) -> None:
        self.decisions = decisions  # constraints, or a labelling's decisions on its `variables`
        self.variables = variables
        self.asked: Origin | None = None
        self.answer: tuple[Constraint, ...] | None = None

    def constraints(self, since: Origin) -> tuple[Constraint, ...] | None:
        """None if there are none, or if they mention a variable that is younger than `since`."""
        if self.asked is not since:
            found = tuple(self.constraint(decision, since) for decision in self.decisions)
            self.asked = since
            self.answer = found if found and all(_is_older(c, since) for c in found) else None
        return self.answer

    def constraint(self, decision: Any, since: Origin) -> Any:
        if not isinstance(decision, tuple):
            return decision
        index, relation, value = decision
        for x in self.variables:
            if x._index == index and x._is_constraint and relation in ("==", "!="):
                return x if (relation == "==") == (value == 1) else ~x
            if x._index == index:
                # A young variable may stand for an expression over old ones.
                e = x._name if isinstance(x._name, Call) and not _is_older(x, since) else x
                return as_constraint(e, relation, value)
        return None


def _is_older(c: object, since: Origin) -> bool:
    if not isinstance(c, Expr):
        return c is not None
    return all(isinstance(x, Variable) and x._origin.depth <= since.depth for x in leaves(c))
