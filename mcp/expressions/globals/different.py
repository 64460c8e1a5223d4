"""Constraints on how many different values there are."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any, SupportsIndex

from ...errors import unknown_name
from ...support.written import Option
from .. import ranges
from ..arguments import integer_set, terms
from ..builder import Builder, Literal, as_linear, negation
from ..containers import is_collection
from ..flat import FALSE
from ..functions import any_of
from ..linear import Comparison, Linear, combination, difference, of_number, of_variable
from ..operators import Interval
from ..ranges import Ranges
from ..terms import Constraint, Expr, TermLike
from .definition import Forms, Global, GlobalFunction, Numbers, Operands, hull, is_within

_PROPAGATORS = {
    "value": "all_different_int",
    "bounds": "all_different_bounds",
    "domain": "all_different_domain",
}


def all_different(
    es: Iterable[TermLike],
    strength: str = "value",
    *,
    except_values: Iterable[SupportsIndex] = (),
) -> Expr:
    """No two of the expressions are equal, unless their value is one of `except_values`.

    Strength "value" prunes exactly as pairwise `!=` does. "bounds" also keeps only bounds, and
    "domain" only values, that fit in with all the others.
    """
    args = terms(es, "all_different", any_order=True)
    if is_collection(strength):
        raise ValueError(f"all_different takes a strength here: write except_values={strength!r}")
    if isinstance(strength, Expr) or strength not in tuple(_PROPAGATORS):
        raise unknown_name("strength", strength, _PROPAGATORS)
    excepted = integer_set(except_values, "all_different", "except_values")
    return (AllDifferentExcept(strength, excepted) if excepted else AllDifferent(strength)).of(args)


@dataclass(frozen=True)
class AllDifferent(Global):
    strength: str
    name = "all_different"

    def written(self, *args: Any) -> tuple[Any, ...]:
        return args if self.strength == "value" else (*args, self.strength)

    def holds(self, xs: Numbers) -> bool:
        return len(set(xs)) == len(xs)

    def decompose(self, xs: Operands) -> Iterator[Constraint]:
        return (a != b for a, b in combinations(xs, 2))

    def post(self, build: Builder, forms: Forms) -> bool:
        if not build.has_propagator(_PROPAGATORS[self.strength]):
            return False
        constants = [form for form in forms if not form.terms]
        views = [view for form in forms if (view := form.as_view())]
        others = [form for form in forms if form.terms and not form.as_view()]
        if self.strength != "value":
            views, others = views + [(build.variable(form), 0) for form in others], []
        if len(set(views)) < len(views) or len({c.constant for c in constants}) < len(constants):
            build.post(FALSE)
        elif views and len(views) + len(constants) > 1:
            views += [(build.variable(constant), 0) for constant in constants]
            build.emit(_PROPAGATORS[self.strength], *zip(*views, strict=True))
        # All but `variable + constant` go pair by pair: a new variable would prune differently.
        earlier = [form for form in forms if form.as_view()] + constants
        for form in others:
            for other in earlier:
                build.require(Comparison("ne", difference(form, other)))
            earlier.append(form)
        return True


class AllDifferentExcept(Global):
    name = "all_different"

    def __init__(self, strength: str, excepted: Ranges) -> None:
        self.strength = strength
        self.excepted = self.constants = excepted

    def written(self, *args: Any) -> tuple[Any, ...]:
        excepted = Option("except_values", ranges.written(self.excepted))
        return *AllDifferent(self.strength).written(*args), excepted

    def holds(self, xs: Numbers) -> bool:
        others = [x for x in xs if not any(lo <= x <= hi for lo, hi in self.excepted)]
        return len(set(others)) == len(others)

    def decompose(self, xs: Operands) -> Iterator[Constraint]:
        is_excepted = [is_within(x, self.excepted) for x in xs]
        for i, j in combinations(range(len(xs)), 2):
            yield any_of([xs[i] != xs[j], is_excepted[i], is_excepted[j]])

    def post(self, build: Builder, forms: Forms) -> bool:
        name = "all_different_except" if self.strength == "value" else "all_different_except_domain"
        if not (build.has_propagator(name) and forms):
            return False
        excepted = ranges.intersection(self.excepted, (hull(build, forms),))
        build.emit(name, build.variables(forms), excepted)
        return True


def n_values(es: Iterable[TermLike]) -> Expr:
    """How many different values the expressions have."""
    return NValues().of(terms(es, "n_values", any_order=True))


class NValues(GlobalFunction):
    name = "n_values"

    def value(self, *xs: int) -> int:
        return len(set(xs))

    def bounds(self, *xs: Interval) -> Interval:
        taken = {lo for lo, hi in xs if lo == hi}
        return max(len(taken), min(1, len(xs))), len(taken) + sum(lo != hi for lo, hi in xs)

    def flatten(self, build: Builder, forms: Forms) -> Linear:
        if build.has_propagator("n_values"):
            result = build.fresh(1, len(forms))
            build.emit("n_values", build.variables(forms), result)
            return of_variable(result)

        def equal(a: Linear, b: Linear) -> Literal:
            return build.reify(Comparison("eq", difference(a, b)))

        lo, hi = hull(build, forms)
        if hi - lo < len(forms):  # count the values that are taken
            values = map(of_number, range(lo, hi + 1))
            counted = [build.disjunction(equal(x, value) for x in forms) for value in values]
        else:  # count the items that repeat no earlier one
            repeats = ([equal(x, y) for y in forms[:i]] for i, x in enumerate(forms))
            counted = [negation(build.disjunction(literals)) for literals in repeats]
        return combination((1, as_linear(literal)) for literal in counted)
