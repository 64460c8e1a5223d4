"""`least` and `prefer`: values for the options `var` and `val` of `base_search`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..context import SearchVariable
from ..expressions.containers import is_collection, is_missing, listed
from ..expressions.evaluate import leaves
from ..expressions.functions import DomainReading
from ..expressions.terms import Constraint, Expr, Term, Variable, term
from ..support.written import show

ValueName = Literal[
    "min", "max", "median", "split", "reverse_split", "random", "indomain_min", "indomain_max",
    "indomain_median", "indomain_split", "indomain_reverse_split", "indomain_random", "indomain",
    "randomval", "assign_lb", "assign_ub",
]  # fmt: skip

Entry = tuple[Term, ...]
"""For one variable: the parts of its score, or its values in order of preference."""


@dataclass(frozen=True, eq=False, repr=False)
class Least:
    scores: tuple[Any, ...]

    def __repr__(self) -> str:
        return show(("least", list(self.scores)))


@dataclass(frozen=True, eq=False, repr=False)
class Prefer:
    values: tuple[Any, ...] | SearchVariable
    otherwise: str | Callable[[Variable], Iterable[Constraint]]

    def __repr__(self) -> str:
        values = list(self.values) if isinstance(self.values, tuple) else self.values
        return show(("prefer", values, *[self.otherwise] * (self.otherwise != "min")))


def least(scores: Iterable[Any]) -> Least:
    """For `var=`: select the unfixed variable whose score is least, the first on a tie.

    There is a score for each variable. It is an expression over `lb`, `ub`, `size`, `weight`,
    search variables and numbers, or a tuple of them whose later parts break ties.
    """
    return Least(_copied(scores, "least"))


def prefer(
    values: Iterable[Any] | Expr,
    otherwise: ValueName | Callable[[Variable], Iterable[Constraint]] = "min",
) -> Prefer:
    """For `val=`: try `x == values[i]` first if it is still possible, and else go by `otherwise`.

    An entry is a number, an expression as for `least`, a list of those in order of preference, or
    None. `values` may be a search variable that holds a solution, or `()` until there is one.
    """
    return Prefer(
        values if type(values) is SearchVariable else _copied(values, "prefer"), otherwise
    )


def _copied(things: Any, owner: str) -> tuple[Any, ...]:
    """Nested tuples of terms, safe from the user's later changes."""
    if isinstance(things, Mapping) and things:
        raise TypeError(
            f"{owner} takes a list with an entry for each variable, not a dictionary: "
            "pass its .values(), or write [entries.get(x) for x in xs]"
        )
    if not is_collection(things):
        raise TypeError(f"{owner} takes a list with an entry for each variable, not {things!r}")
    return tuple(t if type(t) is int else _entry(t, owner) for t in listed(things, owner))


def _entry(thing: Any, owner: str) -> Any:
    if owner == "prefer" and is_missing(thing):
        return ()
    if is_collection(thing):
        return _copied(thing, owner)
    e = term(thing, owner)
    for leaf in leaves(e) if isinstance(e, Expr) else ():
        if isinstance(leaf, Variable):
            raise TypeError(
                f"{owner} cannot read {leaf!r} itself, which may have no value yet: "
                f"write lb({leaf!r}), ub({leaf!r}) or size({leaf!r})"
            )
        if not isinstance(leaf, DomainReading | SearchVariable):
            raise TypeError(
                f"{owner} reads lb, ub, size, weight, search variables and numbers, not {leaf!r}"
            )
    return e


def entries(nested: Any, shape: Sequence[int], owner: str) -> list[Entry]:
    """An entry for each place in an array of that shape, from a flat list or from rows."""
    if not isinstance(nested, tuple):
        raise TypeError(f"the search variable given to {owner} must hold a list, not {nested!r}")
    count, found = math.prod(shape), nested
    for size in shape[1:]:
        if len(found) != count and all(type(row) is tuple and len(row) == size for row in found):
            found = tuple(item for row in found for item in row)
    if len(found) != count:
        raise ValueError(f"{owner} has {len(found)} entries for {count} variables: give each one")
    each = [entry if isinstance(entry, tuple) else (entry,) for entry in found]
    if any(isinstance(part, tuple) for entry in each for part in entry):
        raise TypeError(f"an entry of {owner} may be a list, but not a list of lists")
    return each
