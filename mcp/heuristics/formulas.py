"""Translates scores and preferred values into instructions that a native solver can run.

A leaf is `(reading, variable)`. An instruction is `(operation, constant, operands)`, and an operand
is `(factor, source)`. A source is the number of an earlier instruction, or `~` that of a leaf. Only
a sum uses its constant and factors.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..context import SearchVariable
from ..expressions import operators as ops
from ..expressions.evaluate import postorder
from ..expressions.functions import DomainReading
from ..expressions.terms import NONLINEAR, Call, Expr, Term, Variable
from ..solvers.native import Formula, Heuristic
from .choices import Entry

# In the order of `gecode/formulas.hpp`.
_READINGS = ("lb", "ub", "size", "weight")
_IN_ORDER = (ops.ADD, ops.MUL, ops.DIV, ops.FLOORDIV, ops.MOD, ops.ABS, ops.MIN, ops.MAX)
_OPERATIONS = {op: code for code, op in enumerate((*_IN_ORDER, ops.LE, ops.LT, ops.EQ, ops.NE))}
_OPERATIONS |= {ops.AND: _OPERATIONS[ops.MIN], ops.OR: _OPERATIONS[ops.MAX]}
_MIRRORED = {ops.GE: ops.LE, ops.GT: ops.LT}
_EXACT = 2**53  # a float holds every integer up to here


class _Untranslatable(Exception):
    pass


class _Sum(NamedTuple):
    """A value that needs no instruction yet. Only whole numbers are added up in advance."""

    constant: int
    factors: dict[int, int]  # by source

    def plus(self, factor: int, other: _Sum) -> _Sum:
        factors = dict(self.factors)
        for source, own in other.factors.items():
            factors[source] = factors.get(source, 0) + factor * own
        return _Sum(self.constant + factor * other.constant, factors)


_ZERO = _Sum(0, {})


def translated(
    scores: Sequence[Entry], preferences: Sequence[Entry], last_conflict: bool
) -> Heuristic | None:
    """With the present values of search variables. None if an expression has no such form."""
    writer = _Writer()
    try:
        lists = [[[*map(writer.formula, e)] for e in entries] for entries in (scores, preferences)]
    except _Untranslatable:
        return None
    return Heuristic(list(writer.leaves), writer.instructions, lists[0], lists[1], last_conflict)


class _Writer:
    def __init__(self) -> None:
        self.leaves: dict[tuple[int, int], int] = {}
        self.instructions: list[tuple[int, float, Sequence[tuple[float, int]]]] = []

    def formula(self, e: Term) -> Formula:
        first = len(self.instructions)
        if type(e) is int and abs(e) <= _EXACT:
            self.instructions.append((0, e, ()))
            return first, first + 1
        values: dict[Any, _Sum] = {}
        for part in postorder([e]):
            if isinstance(part, Call):
                args = [values[a] if isinstance(a, Expr) else self.number(a) for a in part.args]
                values[part] = self.call(part.op, args)
            elif isinstance(part, DomainReading):
                values[part] = self.reading(part.name, part.of)
            else:
                assert isinstance(part, SearchVariable)
                values[part] = self.number(part._value)
        whole = values[e] if isinstance(e, Expr) else self.number(e)
        if len(self.instructions) == first or whole != (0, {len(self.instructions) - 1: 1}):
            self.written(whole)
        return first, len(self.instructions)

    def number(self, value: object) -> _Sum:
        if isinstance(value, int):
            return _Sum(int(value), {})
        if not isinstance(value, float):
            raise _Untranslatable
        self.instructions.append((0, value, ()))
        return _Sum(0, {len(self.instructions) - 1: 1})

    def reading(self, name: str, e: Term, depth: int = 0) -> _Sum:
        """That of a variable, or a bound of a short linear expression."""
        if isinstance(e, Variable) and not e._is_real:
            leaf = self.leaves.setdefault((_READINGS.index(name), e._index), len(self.leaves))
            return _Sum(0, {~leaf: 1})
        if name == "size" or depth > 8 or (isinstance(e, Expr) and e._flags & NONLINEAR):
            raise _Untranslatable
        if not isinstance(e, Call):
            return self.number(e)
        (a, b), other = e.args, "ub" if name == "lb" else "lb"
        if e.op is ops.MUL:
            factor, rest = (b, a) if isinstance(a, Expr) else (a, b)
            if type(factor) is not int:
                raise _Untranslatable
            return _ZERO.plus(factor, self.reading(name if factor > 0 else other, rest, depth + 1))
        sign, side = (1, name) if e.op is ops.ADD else (-1, other)
        return self.reading(name, a, depth + 1).plus(sign, self.reading(side, b, depth + 1))

    def call(self, op: ops.Operator, args: list[_Sum]) -> _Sum:
        if op is ops.ADD or op is ops.SUB:
            return args[0].plus(1 if op is ops.ADD else -1, args[1])
        if op is ops.NOT:
            return _Sum(1, {}).plus(-1, args[0])
        if op is ops.MUL and not (args[0].factors and args[1].factors):
            number, other = args if args[1].factors else args[::-1]
            return _ZERO.plus(number.constant, other)
        if op in _MIRRORED:
            op, args = _MIRRORED[op], args[::-1]
        if op not in _OPERATIONS or not args:
            raise _Untranslatable
        self.instructions.append((_OPERATIONS[op], 0, [(1, self.source(arg)) for arg in args]))
        return _Sum(0, {len(self.instructions) - 1: 1})

    def source(self, value: _Sum) -> int:
        is_plain = not value.constant and [*value.factors.values()] == [1]
        return next(iter(value.factors)) if is_plain else self.written(value)

    def written(self, value: _Sum) -> int:
        if any(abs(number) > _EXACT for number in (value.constant, *value.factors.values())):
            raise _Untranslatable
        self.instructions.append((0, value.constant, [(k, s) for s, k in value.factors.items()]))
        return len(self.instructions) - 1
