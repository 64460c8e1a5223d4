"""Translates scores and preferred values into instructions that a native solver can run.

A leaf is `(reading, variable)`. An instruction is `(operation, constant, operands)`, and an operand
is `(factor, source)`. A source is the number of an earlier instruction, or `~` that of a leaf. Only
a sum uses its constant and factors.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..context import SearchVariable
from ..expressions import operators as ops
from ..expressions.functions import DomainReading
from ..expressions.terms import Call, Term, Variable
from ..solvers.native import Formula, Heuristic
from .choices import Entry

# In the order of `gecode/formulas.hpp`.
_READINGS = {"lb": 0, "ub": 1, "size": 2, "weight": 3}
_IN_ORDER = (ops.ADD, ops.MUL, ops.DIV, ops.FLOORDIV, ops.MOD, ops.ABS, ops.MIN, ops.MAX)
_OPERATIONS = {op: code for code, op in enumerate((*_IN_ORDER, ops.LE, ops.LT, ops.EQ, ops.NE))}
_OPERATIONS |= {ops.AND: _OPERATIONS[ops.MIN], ops.OR: _OPERATIONS[ops.MAX]}
_MIRRORED = {ops.GE: ops.LE, ops.GT: ops.LT}
_OTHER_END = {"lb": "ub", "ub": "lb", None: None}
_MOST_STEPS, _DEEPEST = 100_000, 100  # for one formula, which repeats what its expression shares
_EXACT = 2**53  # a float holds every integer up to here


class _Untranslatable(Exception):
    pass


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
        first, self.steps_left = len(self.instructions), _MOST_STEPS
        if type(e) is int and abs(e) <= _EXACT:
            self.instructions.append((0, e, ()))
        elif (source := self.source(e, 0)) != len(self.instructions) - 1 or source < first:
            self.instructions.append((0, 0, [(1, source)]))
        return first, len(self.instructions)

    def source(self, whole: Any, depth: int) -> int:
        """Where the value will be. Sums of whole multiples become one instruction."""
        constant, operands = 0, []
        # Each part has its factor, and within `lb` or `ub` the end that a variable stands for.
        parts: list[tuple[Any, int, str | None]] = [(whole, 1, None)]
        for e, factor, end in parts:  # which grows as we go
            self.steps_left -= 1
            if self.steps_left < 0 or depth > _DEEPEST or abs(factor) > _EXACT:
                raise _Untranslatable
            kind = type(e)
            if kind is int or kind is bool:
                constant += factor * e
            elif kind is DomainReading and type(e.of) is Variable:
                operands.append((factor, self.leaf(e.name, e.of)))
            elif kind is DomainReading and e.name != "size":
                parts.append((e.of, factor, e.name))
            elif kind is Variable and end:
                operands.append((factor, self.leaf(end, e)))
            elif kind is Call and (multiples := _multiples(e)):
                parts += [(a, factor * k, end if k > 0 else _OTHER_END[end]) for k, a in multiples]
            elif kind is Call and not end:
                operands.append((factor, self.call(e.op, e.args, depth + 1)))
            elif kind is SearchVariable:
                parts.append((e._value, factor, end))
            elif kind is float:
                operands.append((factor, self.written(0, e, [])))
            else:
                raise _Untranslatable
        if abs(constant) > _EXACT:
            raise _Untranslatable
        is_plain = not constant and len(operands) == 1 and operands[0][0] == 1
        return operands[0][1] if is_plain else self.written(0, constant, operands)

    def leaf(self, reading: str, x: Variable) -> int:
        return ~self.leaves.setdefault((_READINGS[reading], x._index), len(self.leaves))

    def call(self, op: ops.Operator, args: Sequence[Term], depth: int) -> int:
        if op is ops.NOT:
            op, args = ops.EQ, (*args, 0)
        elif op in _MIRRORED:
            op, args = _MIRRORED[op], args[::-1]
        if op not in _OPERATIONS or not args:
            raise _Untranslatable
        return self.written(_OPERATIONS[op], 0, [(1, self.source(arg, depth)) for arg in args])

    def written(self, operation: int, constant: float, operands: list[tuple[int, int]]) -> int:
        self.instructions.append((operation, constant, operands))
        return len(self.instructions) - 1


def _multiples(e: Call) -> list[tuple[int, Term]] | None:
    """The terms and their factors, if it is a sum or a whole multiple."""
    if e.op is ops.ADD or e.op is ops.SUB:
        return [(1, e.args[0]), (1 if e.op is ops.ADD else -1, e.args[1])]
    if e.op is ops.MUL:
        for number, other in (e.args, e.args[::-1]):
            if type(number) is int:
                return [(number, other)]
    return None
