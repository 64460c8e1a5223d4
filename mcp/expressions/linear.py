"""Linear forms, and comparisons of them with zero."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from .flat import Flat

_INTEGER_NAMES = {"le": "int_lin_le", "lt": "int_lin_le", "eq": "int_lin_eq", "ne": "int_lin_ne"}


class Linear(NamedTuple):
    """`constant + sum(coefficient * variable)`, with no coefficient of zero."""

    terms: dict[int, Any]
    constant: Any = 0
    is_real: bool = False
    """Does it hold a real variable, or a float that is not just a bound on integers?"""

    def as_view(self) -> tuple[int, int] | None:
        """`(variable, offset)` if this is just their sum."""
        if len(self.terms) == 1 and not self.is_real and isinstance(self.constant, int):
            [(variable, coefficient)] = self.terms.items()
            if coefficient == 1:
                return variable, self.constant
        return None


def of_variable(variable: int) -> Linear:
    return Linear({variable: 1})


def of_number(number: Any) -> Linear:
    return Linear({}, number + 0, isinstance(number, float) and math.isfinite(number))


def combination(parts: Iterable[tuple[Any, Linear]]) -> Linear:
    """The sum of the forms, each with its factor."""
    terms: dict[int, Any] = {}
    constant, is_real = 0, False
    for factor, form in parts:
        is_real = is_real or form.is_real or not isinstance(factor, int)
        constant += factor * form.constant
        for variable, coefficient in form.terms.items():
            terms[variable] = terms.get(variable, 0) + factor * coefficient
    return Linear({v: c for v, c in terms.items() if c}, constant, is_real)


def difference(a: Linear, b: Linear) -> Linear:
    return combination([(1, a), (-1, b)])


class Comparison(NamedTuple):
    """`form <= 0`, `form < 0`, `form == 0` or `form != 0`."""

    relation: str  # le, lt, eq or ne
    form: Linear

    def negated(self) -> Comparison:
        opposite = {"le": "lt", "lt": "le", "eq": "ne", "ne": "eq"}[self.relation]
        flips = opposite in ("le", "lt")
        return Comparison(opposite, combination([(-1, self.form)]) if flips else self.form)

    def flat(self) -> Flat | bool:
        """The flat constraint, or its truth where no variable has a say."""
        relation, (terms, constant, is_real) = self
        coefficients = tuple(terms.values())
        if type(constant) is int and not is_real and math.gcd(*coefficients) == 1:  # most are
            bound = -constant - (relation == "lt")
            return Flat(_INTEGER_NAMES[relation], (coefficients, tuple(terms), bound))
        if constant != constant:
            raise ValueError("a constraint holds inf - inf or 0 * inf, which is not a number")
        if not terms or constant in (math.inf, -math.inf):
            truths = {"le": constant <= 0, "lt": constant < 0, "eq": constant == 0}
            return bool(truths.get(relation, constant != 0))
        if is_real:
            floats = tuple(map(float, coefficients))
            return Flat(f"float_lin_{relation}", (floats, tuple(terms), float(-constant)))
        # Dividing by the common factor lets `2 * x == 2 * y + 1` fail at once.
        factor = math.gcd(*coefficients)
        quotient = Fraction(-constant) / factor
        if relation in ("eq", "ne") and quotient % 1:
            return relation == "ne"
        bound = math.ceil(quotient) - 1 if relation == "lt" else math.floor(quotient)
        coefficients = tuple(c // factor for c in coefficients)
        return Flat(_INTEGER_NAMES[relation], (coefficients, tuple(terms), bound))
