"""The number that a weight stands for: a float is the decimal that it prints as."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction


class Rounded(float):
    """The float nearest to a weight such as `Fraction(1, 3)`. It remembers that weight."""

    __slots__ = ("exact",)
    exact: Fraction


def as_weight(number: object) -> object:
    """A `Fraction`, a `Decimal` or one of NumPy's floats as a float. Others stay as they are."""
    is_numpy_float = type(number).__module__ == "numpy" and "float" in type(number).__name__
    if not (is_numpy_float or isinstance(number, Fraction | Decimal)):
        return number
    nearest = float(number)  # type: ignore[arg-type]
    if not math.isfinite(nearest):
        return nearest
    weight = Rounded(nearest)
    weight.exact = number if isinstance(number, Fraction) else Fraction(str(number))
    return nearest if weight.exact == exact_value(nearest) else weight


def exact_value(weight: float) -> Fraction:
    """Of a finite weight.

    >>> exact_value(0.1), exact_value(as_weight(Fraction(1, 3)))
    (Fraction(1, 10), Fraction(1, 3))
    """
    if isinstance(weight, Rounded):
        return weight.exact
    return Fraction(repr(weight) if isinstance(weight, float) else weight)
