"""Posts flat constraints over linear forms and literals, adding variables where it must."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf
from typing import Any, NamedTuple

from ..errors import Unsupported
from ..support.polling import Poll, polled
from . import operators as ops
from . import ranges
from .flat import FALSE, Flat, Target, flat_of
from .flattened import Flattened
from .linear import Comparison, Linear, combination, difference, of_number, of_variable
from .operators import Interval
from .ranges import Ranges


class Signed(NamedTuple):
    variable: int
    positive: bool


Literal = Signed | bool


def negation(literal: Literal) -> Literal:
    if isinstance(literal, bool):
        return not literal
    return Signed(literal.variable, not literal.positive)


def as_linear(literal: Literal) -> Linear:
    if isinstance(literal, bool):
        return of_number(literal)
    return of_variable(literal.variable) if literal.positive else Linear({literal.variable: -1}, 1)


def reified(target: Target, row: tuple[Any, ...], known: Flattened) -> int:
    """The branch's Boolean for a linear constraint, given as its flat name and arguments."""
    index: int | None = known.find(row)
    if index is None:
        name, coefficients, variables, bound = row
        index = target.add_variable(0, 1, bool)
        target.post(flat_of((name + "_reif", (coefficients, variables, bound, index))))
        known[row] = index
    return index


class Builder:
    """Every variable that it adds is fixed by propagation once the user's variables are."""

    def __init__(self, target: Target, known: Flattened, poll: Poll = None) -> None:
        self.target, self.known, self.poll = target, known, poll

    def has_propagator(self, name: str) -> bool:
        return name in self.target.global_constraints

    def post(self, flat: Flat) -> None:
        if self.poll is not None:
            self.poll()
        self.target.post(flat)

    def emit(self, name: str, *args: object) -> None:
        self.post(Flat(name, args))

    def fresh(self, lo: float, hi: float, kind: type = int) -> int:
        return self.target.add_variable(lo, hi, kind)

    def bounds(self, form: Linear) -> Interval:
        if form.is_real or not isinstance(form.constant, int):
            raise Unsupported(
                "a float or a real variable can only stand in a linear constraint: "
                "round it, or scale the model to whole numbers"
            )
        lo = hi = form.constant
        for variable, coefficient in form.terms.items():
            ends = [coefficient * end for end in self.target.bounds(variable)]
            lo, hi = lo + min(ends), hi + max(ends)
        return lo, hi

    def literal(self, variable: int, positive: bool = True) -> Literal:
        """A Boolean or its negation; or its truth, if it is fixed."""
        lo, hi = self.target.bounds(variable)
        return bool(lo == positive) if lo == hi else Signed(variable, positive)

    def without_fixed(self, form: Linear) -> Linear:
        """An integer form, with a number in place of each variable that is fixed by now."""
        terms, constant = {}, form.constant
        for variable, coefficient in polled(form.terms.items(), self.poll):
            lo, hi = self.target.bounds(variable)
            if lo == hi:
                constant += coefficient * lo
            else:
                terms[variable] = coefficient
        return Linear(terms, constant)

    def variable(self, form: Linear) -> int:
        """An integer variable equal to `form`."""
        view = form.as_view()
        if view and view[1] == 0:
            return view[0]
        variable = self.fresh(*self.bounds(form))
        if form.terms:
            self.require(Comparison("eq", difference(form, of_variable(variable))))
        return variable

    def variables(self, forms: Sequence[Linear]) -> tuple[int, ...]:
        return tuple(map(self.variable, polled(forms, self.poll)))

    def real_variable(self, form: Linear) -> int:
        variable = self.fresh(-inf, inf, float)
        self.require(Comparison("eq", difference(form, of_variable(variable))))
        return variable

    # Constraints

    def require(self, comparison: Comparison) -> None:
        flat = comparison.flat()
        if flat is not True:
            self.post(flat or FALSE)

    def reify(self, comparison: Comparison, onto: Literal | None = None) -> Literal:
        """A literal that is true just when the comparison is: `onto`, if one is given."""
        if isinstance(onto, bool):
            self.require(comparison if onto else comparison.negated())
            return onto
        flat = (comparison.negated() if onto and not onto.positive else comparison).flat()
        if isinstance(flat, bool):
            if onto:
                self.clause([Signed(onto.variable, flat)])
            return onto or flat
        if not onto:
            if self.poll is not None:
                self.poll()
            return self.literal(reified(self.target, (flat.name, *flat.args), self.known))
        self.post(Flat(flat.name + "_reif", (*flat.args, onto.variable)))
        return onto

    def clause(self, literals: Iterable[Literal]) -> None:
        positive: dict[int, None] = {}
        negative: dict[int, None] = {}
        is_true = False
        for literal in literals:
            if isinstance(literal, bool):
                is_true = is_true or literal
            else:
                (positive if literal.positive else negative)[literal.variable] = None
        if not is_true and positive.keys().isdisjoint(negative):
            self.post(Flat("bool_clause", (tuple(positive), tuple(negative))))

    def disjunction(self, literals: Iterable[Literal]) -> Literal:
        open_ones = [literal for literal in dict.fromkeys(literals) if literal is not False]
        if True in open_ones or len(open_ones) <= 1:
            return True in open_ones or (open_ones[0] if open_ones else False)
        result = Signed(self.fresh(0, 1, bool), True)
        self.clause([negation(result), *open_ones])
        for literal in open_ones:
            self.clause([result, negation(literal)])
        return result

    def conjunction(self, literals: Iterable[Literal]) -> Literal:
        return negation(self.disjunction(map(negation, literals)))

    def restrict(self, variable: int, allowed: Ranges) -> None:
        if len(allowed) > 1:
            self.emit("set_in", variable, allowed)
        elif allowed:
            self.require(Comparison("le", Linear({variable: -1}, allowed[0][0])))
            self.require(Comparison("le", Linear({variable: 1}, -allowed[0][1])))
        else:
            self.post(FALSE)

    def membership(self, form: Linear, allowed: Ranges) -> Literal:
        lo, hi = self.bounds(form)
        allowed = ranges.intersection(allowed, ((lo, hi),))
        if allowed in ((), ((lo, hi),)):
            return bool(allowed)
        result = self.fresh(0, 1, bool)
        self.emit("set_in_reif", self.variable(form), allowed, result)
        return Signed(result, True)

    # Functions

    def product(self, a: Linear, b: Linear) -> Linear:
        if not a.terms or not b.terms:
            constant, other = (b, a) if a.terms else (a, b)
            return combination([(constant.constant, other)])
        result = self.fresh(*ops.MUL.bounds(self.bounds(a), self.bounds(b)))
        x = self.variable(a)
        self.emit("int_times", x, x if a == b else self.variable(b), result)
        return of_variable(result)

    def absolute(self, a: Linear) -> Linear:
        result = self.fresh(*ops.ABS.bounds(self.bounds(a)))
        self.emit("int_abs", self.variable(a), result)
        return of_variable(result)

    def extreme(self, op: ops.Operator, forms: Sequence[Linear]) -> Linear:
        result = self.fresh(*op.bounds(*map(self.bounds, forms)))
        self.emit(f"array_int_{op.name}", result, self.variables(forms))
        return of_variable(result)

    def count(self, forms: Sequence[Linear], value: Linear) -> Linear:
        if not self.has_propagator("count_eq"):
            equal = [self.reify(Comparison("eq", difference(form, value))) for form in forms]
            return combination((1, as_linear(literal)) for literal in equal)
        result = self.fresh(0, len(forms))
        if forms:
            self.emit("count_eq", self.variables(forms), self.variable(value), result)
        return of_variable(result)

    def divide(self, a: Linear, b: Linear) -> tuple[Linear, Linear]:
        """Python's `divmod`, for a divisor that is not zero."""
        if self.target.has_relaxation:  # which would let the quotient be fractional
            raise Unsupported(
                "a linear solver cannot take // or %: post a == b * q + r, and label q and r"
            )
        ends = self.bounds(a), self.bounds(b)
        quotient = of_variable(self.fresh(*ops.FLOORDIV.bounds(*ends)))
        remainder = of_variable(self.fresh(*ops.MOD.bounds(*ends)))
        whole = self.product(quotient, b)
        self.require(Comparison("eq", combination([(1, whole), (1, remainder), (-1, a)])))
        if b.terms:
            # The remainder lies between zero and the divisor, whichever its sign.
            for sign in (1, -1):
                other_sign = self.reify(Comparison("le", combination([(sign, b)])))
                inside = combination([(sign, remainder), (-sign, b)])
                self.clause([other_sign, self.reify(Comparison("lt", inside))])
                signed = combination([(-sign, remainder)])
                self.clause([other_sign, self.reify(Comparison("le", signed))])
        return quotient, remainder

    def element(self, index: Linear, items: Sequence[Linear]) -> Linear:
        """`items[index]`, for an index that is in range."""
        bounds = ops.ELEMENT.bounds(self.bounds(index), *map(self.bounds, items))
        result = self.fresh(*bounds)
        if any(item.terms for item in items):
            variables = self.variables(items)
            self.emit("array_var_int_element", self.variable(index), variables, result)
        else:
            constants = tuple(item.constant for item in items)
            self.emit("array_int_element", self.variable(index), constants, result)
        return of_variable(result)
