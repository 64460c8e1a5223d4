"""Constraints on how many different values there are."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from ...errors import unknown_name
from ..arguments import terms
from ..builder import Builder
from ..flat import FALSE
from ..linear import Comparison, difference
from ..terms import Constraint, Expr, TermLike
from .definition import Forms, Global, Numbers, Terms

_PROPAGATORS = {
    "value": "all_different_int",
    "bounds": "all_different_bounds",
    "domain": "all_different_domain",
}


def all_different(es: Iterable[TermLike], strength: str = "value") -> Expr:
    """No two of the expressions are equal.

    Strength "value" prunes exactly as pairwise `!=` does. "bounds" also keeps only bounds, and
    "domain" only values, that fit in with all the others.
    """
    args = terms(es, "all_different", any_order=True)
    if isinstance(strength, Expr) or strength not in tuple(_PROPAGATORS):
        raise unknown_name("strength", strength, _PROPAGATORS)
    return AllDifferent(strength).of(args)


@dataclass(frozen=True)
class AllDifferent(Global):
    strength: str
    name = "all_different"

    def holds(self, xs: Numbers) -> bool:
        return len(set(xs)) == len(xs)

    def decompose(self, xs: Terms) -> Iterator[Constraint]:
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
