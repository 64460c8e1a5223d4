"""How a declared objective meets a solver's linear relaxation."""

from __future__ import annotations

import math
from typing import Any

from ..errors import Unsupported
from .blame import about_expression
from .evaluate import has_reals, program
from .flat import Flat
from .flatten import linear_form
from .flattened import Flattened
from .linear import Linear
from .operators import Interval
from .terms import NONLINEAR, Expr, Term

_ROUNDING = 1e-6  # how far off a bound may be, if the solver gives it as a float


class _Anywhere:
    """A state in which nothing is fixed, so that a linear form keeps all its terms."""

    has_relaxation = True
    global_constraints = ()

    def bounds(self, variable: int) -> Interval:
        return -math.inf, math.inf

    def add_variable(self, lo: Any, hi: Any, kind: type) -> int:
        raise NotImplementedError

    def post(self, constraint: Flat) -> None:
        raise NotImplementedError


def _plain_form(e: Term) -> Linear | None:
    """`e` as a linear form, if it is one at every node."""
    if isinstance(e, Expr) and (e._flags & NONLINEAR or program(e).readings):
        return None
    return linear_form(_Anywhere(), e, Flattened())


class RelaxedCost:
    """A linear cost that the relaxation minimises."""

    def __init__(self, form: Linear) -> None:
        self.form = form
        self._latest: tuple[Term | None, int, Linear] = None, 0, form

    def sign_of(self, e: Term) -> int:
        """1 if `e` has the cost's terms, -1 if it has their negation, and otherwise 0."""
        if self._latest[0] is not e:
            form = _plain_form(e) or Linear({})
            negated = {x: -a for x, a in form.terms.items()}
            sign = (form.terms == self.form.terms) - (negated == self.form.terms)
            self._latest = e, sign, form
        return self._latest[1]

    def bound_on(self, e: Term, least: float) -> Any:
        """Given the least that the cost's terms can be, the bound on such an `e`, if any."""
        sign, form = self.sign_of(e), self._latest[2]
        if least == -math.inf:
            return None
        if not form.is_real and not isinstance(least, int):
            least = math.ceil(least - _ROUNDING * max(1, abs(least)))
        return form.constant + sign * least


def new_cost(cost: Term, present: RelaxedCost | None, is_closing: bool) -> RelaxedCost | None:
    """What the relaxation is to minimise once `cost` is declared; None if it stays as it is."""
    form = _plain_form(cost)
    if present and form and present.form == form:
        return None
    if has_reals(cost):
        if is_closing:  # its value was read while the relaxation minimised something else
            fault = "an optimiser over reals cannot have another objective inside it"
            raise Unsupported(fault + about_expression(cost))
        if not form:
            fault = "an objective over reals must be linear, with constant coefficients"
            raise Unsupported(fault + about_expression(cost))
    return RelaxedCost(form) if form and not is_closing else None
