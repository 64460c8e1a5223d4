"""A short way to post the commonest constraints, of which a model may have millions.

They are comparisons of small sums of integers, such as `s + d <= t`: alone, in a clause, or equal
to a Boolean. The solver gets what the general way of `flatten.py` would give it, less the clauses
that are already met, and an implication in one piece if it can take that. For speed, the work is
done on plain tuples and in few calls.
"""

from __future__ import annotations

from math import gcd, inf
from typing import Any

from .builder import reified
from .flat import FALSE, Target, flat_of
from .flattened import Flattened
from .linear import Comparison, Linear
from .operators import ADD, AND, EQ, GE, GT, LE, LT, MUL, NE, NOT, OR, SUB
from .terms import NONLINEAR, Call, Term, Variable

# For each operator, and then for its negation: the flat name, a sign and a bound, such that the
# comparison is between `sign * (left - right)` and that bound.
_FORMS = {
    EQ: (("int_lin_eq", 1, 0), ("int_lin_ne", 1, 0)),
    NE: (("int_lin_ne", 1, 0), ("int_lin_eq", 1, 0)),
    LE: (("int_lin_le", 1, 0), ("int_lin_le", -1, -1)),
    LT: (("int_lin_le", 1, -1), ("int_lin_le", -1, 0)),
    GE: (("int_lin_le", -1, 0), ("int_lin_le", 1, -1)),
    GT: (("int_lin_le", -1, -1), ("int_lin_le", 1, 0)),
}

# The general way polls, and visits a shared subexpression only once. This one does neither.
_FEW = 250
_FEW_STEPS = range(_FEW)

# A flat name, coefficients, variables and a constant; or a truth, where no variable has a say.
Row = tuple[str, tuple[int, ...], tuple[int, ...], int] | bool


def post_if_common(target: Target, c: Term, truth: bool, known: Flattened) -> bool:
    """Post that `c` is `truth`. False, with nothing posted, if it has none of the common forms."""
    if type(c) is not Call:
        return False
    if c.op not in _FORMS:
        if c.op.name == "assignment" and "assignment" in target.global_constraints:
            target.post(flat_of(("assignment" if truth else "not_assignment", c.op.data)))
            return True
        if truth and c.op is OR and len(c.args) == 2 and _post_implication(target, c, known):
            return True
        is_short_clause = c.op is (OR if truth else AND) and len(c.args) <= _FEW
        return is_short_clause and _post_clause(target, c, truth, known)
    row = row_of(target, c, truth)
    if row is None and truth and _is_no_bound(c):
        return True
    if row is None:
        return truth and (c.op is EQ or c.op is NE) and _post_equivalence(target, c)
    if row is not True:
        target.post(flat_of((row[0], row[1:])) if row else FALSE)
    return True


def _is_no_bound(c: Call) -> bool:
    """Is it `x < inf`, as an optimiser posts until it has a solution?"""
    x, end = c.args if c.op is LT else c.args[::-1]
    return (c.op is LT or c.op is GT) and type(x) is Variable and type(end) is float and end == inf


def row_of(target: Target, c: Call, truth: bool) -> Row | None:
    """None unless `c` compares two small sums of integers. Fixed variables count as numbers."""
    name, factor, bound = _FORMS[c.op][not truth]
    e: Any
    e, right = c.args
    if type(right) is Variable and type(e) is Call and e.op is ADD:
        s, d = e.args
        if type(s) is Variable and type(d) is int and not (s._is_real or right._is_real):
            i, j = s._index, right._index  # `s + d <= t` is so common that it skips the loop
            (lo, hi), (least, most) = target.bounds(i), target.bounds(j)
            if lo != hi and least != most and i != j:
                return name, (factor, -factor), (i, j), bound - factor * d
    waiting = [(right, -factor)]
    terms: dict[int, int] = {}
    for _ in _FEW_STEPS:
        if type(e) is Variable and not e._is_real:
            lo, hi = target.bounds(index := e._index)
            if lo == hi:
                bound -= factor * lo
            else:
                terms[index] = terms[index] + factor if index in terms else factor
        elif type(e) is int:
            bound -= factor * e
        elif type(e) is Call and not e._flags & NONLINEAR:
            op, (e, right) = e.op, e.args
            if op is ADD or op is SUB:
                if type(right) is int:
                    bound -= factor * right if op is ADD else -factor * right
                else:
                    waiting.append((right, factor if op is ADD else -factor))
            elif op is MUL and type(right) is int:
                factor *= right
            elif op is MUL and type(e) is int:
                e, factor = right, factor * e
            else:
                return None
            continue
        else:
            return None
        if not waiting:
            coefficients = tuple(terms.values())
            if 0 in coefficients or gcd(*coefficients) != 1:
                return _simplified(name, terms, bound)
            return name, coefficients, tuple(terms), bound
        e, factor = waiting.pop()
    return None


def _simplified(name: str, terms: dict[int, int], bound: int) -> Row:
    form = Linear({x: a for x, a in terms.items() if a}, -bound)
    flat = Comparison(name.removeprefix("int_lin_"), form).flat()
    return flat if isinstance(flat, bool) else (flat.name, flat.args[0], flat.args[1], flat.args[2])


# Those below leave a constraint on one unfixed variable to the general way, which makes a domain
# of it.


def _post_equivalence(target: Target, c: Call) -> bool:
    """For `b == comparison` and `b != comparison`, with the sides in either order."""
    b, other = c.args if type(c.args[0]) is Variable else c.args[::-1]
    if not (type(b) is Variable and b._is_constraint and type(other) is Call):
        return False
    lo, hi = target.bounds(b._index)
    truth = (c.op is EQ) == (hi == 1)
    row = row_of(target, other, truth) if other.op in _FORMS else None
    if type(row) is not tuple or (len(row[2]) == 1 and (lo == hi or b._index in row[2])):
        return False
    flat = (row[0], row[1:]) if lo == hi else (row[0] + "_reif", (*row[1:], b._index))
    target.post(flat_of(flat))
    return True


def _post_implication(target: Target, c: Call, known: Flattened) -> bool:
    """For `implies(b, comparison)` and `implies(~b, comparison)`, where `b` is not fixed."""
    b, then = c.args
    if not (type(then) is Call and then.op in _FORMS):
        return False
    value = 0  # of `b`, at which the comparison must hold
    while type(b) is Call and b.op is NOT:
        b, value = b.args[0], 1 - value
    if type(b) is not Variable or target.bounds(index := b._index) != (0, 1):
        return False
    row = row_of(target, then, True)
    if type(row) is not tuple or index in row[2]:
        return False
    name, coefficients, variables, bound = row
    if name == "int_lin_le" and "int_lin_le_if" in target.global_constraints:
        target.post(flat_of(("int_lin_le_if", (coefficients, variables, bound, index, value))))
        return True
    holds = reified(target, row, known)
    sides = ((holds,), (index,)) if value else ((index, holds), ())
    target.post(flat_of(("bool_clause", sides)))
    return True


def _post_clause(target: Target, c: Call, truth: bool, known: Flattened) -> bool:
    """For `|` and `implies` over Booleans and comparisons, and for the negation of `&`."""
    parts = [*c.args]
    sides: tuple[dict[int, None], ...] = {}, {}  # one of the first is false, or of the second true
    comparisons = []
    unfixed: set[int] = set()
    is_met = False
    for part in parts:  # which grows, if they are nested
        wanted = truth
        while type(part) is Call and part.op is NOT:
            part, wanted = part.args[0], not wanted
        if type(part) is Variable:
            lo, hi = target.bounds(index := part._index)
            if lo != hi:
                sides[wanted][index] = None
                unfixed.add(index)
            elif lo == wanted:
                is_met = True
        elif type(part) is not Call:
            return False
        elif part.op in _FORMS:
            if type(row := row_of(target, part, True)) is tuple:
                comparisons.append((wanted, row))
                unfixed.update(row[2])
            elif row is None:
                return False
            elif row is wanted:
                is_met = True
        elif part.op is (OR if wanted else AND) and len(parts) + len(part.args) <= _FEW:
            parts += part.args if wanted is truth else [Call(NOT, (arg,)) for arg in part.args]
        else:
            return False
    if len(unfixed) < 2 or is_met:
        return is_met

    for wanted, row in comparisons:
        sides[wanted][reified(target, row, known)] = None
    if sides[0].keys().isdisjoint(sides[1]):
        target.post(flat_of(("bool_clause", (tuple(sides[1]), tuple(sides[0])))))
    return True
