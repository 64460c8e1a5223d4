"""Linear forms, and comparisons of them with zero."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from .flat import Flat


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
        if constant != constant:
            raise ValueError("a constraint holds inf - inf or 0 * inf, which is not a number")
        if not terms or constant in (math.inf, -math.inf):
            truths = {"le": constant <= 0, "lt": constant < 0, "eq": constant == 0}
            return bool(truths.get(relation, constant != 0))
        if is_real:
            floats = tuple(map(float, terms.values()))
            return Flat(f"float_lin_{relation}", (floats, tuple(terms), float(-constant)))
        # Dividing by the common factor lets `2 * x == 2 * y + 1` fail at once.
        factor = math.gcd(*terms.values())
        bound = -constant if factor == 1 else Fraction(-constant, factor)
        if relation in ("eq", "ne") and bound % 1:
            return relation == "ne"
        if relation == "lt":
            relation, bound = "le", math.ceil(bound) - 1
        coefficients = tuple(c // factor for c in terms.values())
        return Flat(f"int_lin_{relation}", (coefficients, tuple(terms), math.floor(bound)))
