"""Constraints in the user's own terms, and the one that a solver's failure goes back to."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence

from ..expressions import operators as ops
from ..expressions.evaluate import leaves
from ..expressions.terms import Call, Expr, Term, Variable
from ..support.places import is_in_library
from .scope import ObservedScope

_numbers = itertools.count()


class ObservedConstraint:
    """A constraint that a node was given, with numbers in place of its search variables."""

    expression: Term
    scope: ObservedScope | None
    """The scope that replied with it in a `Post`, if one did."""
    place: tuple[str, int] | None
    """The file and line of the user's `post`, if there was one."""
    is_objective: bool
    """If so, `expression` is an objective, and the constraint is what ties it to its value."""

    def __init__(
        self, _expression: Term, _whole: Term = True, _scope: ObservedScope | None = None
    ) -> None:
        self.expression, self.scope, self.is_objective = _expression, _scope, False
        place = getattr(_whole, "_place", None)
        self.place = None if not place or is_in_library(place[0]) else place[:2]
        self._number = next(_numbers)  # to list several in the order of their posting

    def __repr__(self) -> str:
        return repr(self.expression)


def cause(sources: Sequence[object], aliases: Collection[int]) -> ObservedConstraint | None:
    """The constraint that all the sources make together. None unless it is sure to have failed.

    `aliases` are those of their variables that stand for an objective or a labelled expression.
    """
    parts = [source for source in sources if isinstance(source, ObservedConstraint)]
    if not parts or len(parts) < len(sources):
        return None
    if any(part.is_objective for part in parts):
        return parts[0] if len(parts) == 1 else None
    parts.sort(key=lambda part: part._number)
    whole = parts[0]
    if len(parts) > 1:
        whole = ObservedConstraint(Call(ops.AND, tuple(part.expression for part in parts)))
        whole.place = parts[0].place if len({part.place for part in parts}) == 1 else None
    if aliases and isinstance(whole.expression, Expr):
        # If it merely contains the same expression, a bound or a decision on that may be to blame.
        written = {x.index for x in leaves(whole.expression) if isinstance(x, Variable)}
        return whole if written.issuperset(aliases) else None
    return whole
