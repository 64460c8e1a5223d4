"""Reads the terms and constraints that users give to constraints and searches."""

from __future__ import annotations

import reprlib
import sys
from collections.abc import Iterable, Mapping
from itertools import accumulate
from math import inf
from typing import Any, TypeAlias

from ..support.places import note_given
from . import ranges
from .containers import (
    Cells,
    arrangement,
    as_dictionary,
    as_lists,
    cells,
    is_array,
    is_collection,
    is_missing,
    is_ragged,
    labels_of,
    listed,
    refilled,
    require_one_order,
    row_lengths,
)
from .nested import in_shape
from .operators import AND
from .terms import (
    Call,
    Constraint,
    Expr,
    Term,
    TermLike,
    Variable,
    constraint,
    integer,
    term,
    whole,
)

Constraints: TypeAlias = "Constraint | Iterable[Constraints]"

_READY = frozenset({int, bool, Call, Variable})  # the commonest types that are terms as they are


class Terms:
    """The expressions and numbers in a list, nested lists, an array or a data frame.

    `owner` is the function that they were given to, for error messages. Where they may come in
    `any_order`, a set will do.

    >>> xs = Terms([[1, 2, 3], [4, 5, 6]], "my_search")
    >>> xs.items, xs.shape
    ((1, 2, 3, 4, 5, 6), (2, 3))
    >>> xs.matched([[7, None, 9.0], [0, 0, 0]], "hint")
    (7, None, 9, 0, 0, 0)
    """

    items: tuple[Term, ...]
    """Row by row."""
    shape: tuple[int, ...]
    """`(n,)` for a flat list of `n` items, and also for rows of unequal lengths."""

    def __init__(self, things: Iterable[Any], owner: str, *, any_order: bool = False) -> None:
        self._owner, self._labels = owner, labels_of(things)
        self._cells = cells(things, owner, any_order=any_order)
        self.items, self.shape = _as_terms(self._cells.items, owner), self._cells.shape
        if Call in map(type, self.items):
            note_given(self.items, owner, sys._getframe(1).f_back)

    @property
    def is_flat(self) -> bool:
        """Is it one row? Then `shaped` changes nothing."""
        return len(self.shape) == 1 and not self._cells.rows

    def shaped(self, values: tuple[Any, ...]) -> Any:
        """A value for each item, as a tuple for one dimension and as an array for more.

        Rows of unequal lengths give a tuple for each row.
        """
        if len(self.shape) > 1:
            return in_shape(self.shape, values)
        return tuple(values) if self.is_flat else refilled(self._cells, iter(values))

    def matched(self, values: Any, name: str) -> tuple[Term | None, ...]:
        """A value for each item, or None where it is missing. A whole float becomes an integer.

        `values` is flat, or arranged as the items were, or a dictionary keyed by them. `name` is
        the argument that it was given for.
        """
        place = f"`{name}` of {self._owner}"
        if not is_collection(values):
            raise TypeError(f"{place} must be a list of values, not {reprlib.repr(values)}")
        labels = labels_of(values)
        if isinstance(values, Mapping):
            found = self._looked_up(values, place)
        elif len(labels) == 1 and any(isinstance(label, Expr) for label in labels[0]):
            found = self._looked_up(as_dictionary(values), place)
        else:
            require_one_order(self._owner, {"the variables": self._labels, f"`{name}`": labels})
            found = self._by_place(cells(values, place), place)
        return tuple([v if type(v) is int else _value_or_none(v, place) for v in found])

    def _looked_up(self, values: Mapping[Any, Any], place: str) -> Iterable[Any]:
        known = {e for e in self.items if isinstance(e, Expr)}
        for key in values:
            if not isinstance(key, Expr):
                raise TypeError(
                    f"{place} has the key {reprlib.repr(key)}, which is no variable: key the "
                    "dictionary by the variables, or pass .values() if they are in the same order"
                )
            if key not in known:
                raise ValueError(
                    f"{place} has a value for {key!r}, which {self._owner} was not given"
                )
        return map(values.get, self.items)

    def _by_place(self, values: Cells, place: str) -> Iterable[Any]:
        if len(values.items) != len(self.items):
            raise ValueError(
                f"{place} has {len(values.items)} values for {len(self.items)} variables: "
                "write None to leave one open"
            )
        if not _line_up(values, self._cells):
            raise ValueError(
                f"{place} has {arrangement(values)}, "
                f"but the variables have {arrangement(self._cells)}"
            )
        return values.items


def _line_up(a: Cells, b: Cells) -> bool:
    """Can the rows of one be the rows of the other? A flat list fits any rows."""
    if is_ragged(a) or is_ragged(b):
        ends_a, ends_b = (set(accumulate(row_lengths(one))) - {0} for one in (a, b))
        return ends_a <= ends_b or ends_b <= ends_a
    shape_a, shape_b = ([size for size in one.shape if size != 1] for one in (a, b))
    return shape_a == shape_b or len(shape_a) < 2 or len(shape_b) < 2


def _value_or_none(thing: Any, place: str) -> Term | None:
    if is_missing(as_lists(thing) if is_array(thing) else thing):
        return None
    return whole(term(thing, place))


def _as_terms(items: Iterable[Any], owner: str) -> tuple[Term, ...]:
    return tuple([item if type(item) in _READY else term(item, owner) for item in items])


def terms(things: Iterable[TermLike], owner: str, *, any_order: bool = False) -> tuple[Term, ...]:
    """The items of one row, as terms. Where they may come in `any_order`, any shape will do."""
    row = listed(things, owner, any_order=any_order)
    if _READY.issuperset(map(type, row)) and (row or any_order):
        return tuple(row)
    if any_order:
        every: list[Term] = []
        for item in row:
            is_row = type(item) not in _READY and is_collection(item)
            every += terms(item, owner, any_order=True) if is_row else [term(item, owner)]
        return tuple(every)
    found = cells(things if is_array(things) else row, owner)
    if found.rows or len(found.shape) > 1:
        indices = "give an index for each axis, as in element(matrix, (i, j)), or "
        raise TypeError(
            f"{owner} takes a flat list, not one with {arrangement(found)}: "
            f"{indices * (owner == 'element')}pass one row, or all of them with numpy.ravel"
        )
    return _as_terms(found.items, owner)


def constraints(things: Iterable[Constraint], owner: str) -> tuple[Constraint, ...]:
    found = terms(things, owner, any_order=True)
    for c in found:
        if not (isinstance(c, Expr) and c._is_constraint):
            constraint(c, owner)  # which refuses all but a plain bool
    return found  # type: ignore[return-value]


def conjunction(thing: Any, owner: str) -> Constraint:
    """A constraint, or all those in a list or an array."""
    if type(thing) is Call and thing._is_constraint:
        return thing
    if not isinstance(thing, Expr) and is_collection(thing):
        return Call(AND, constraints(thing, owner))
    return constraint(thing, owner)


def integer_set(values: Any, owner: str, name: str) -> ranges.Ranges:
    """The integers in a collection of any shape. A `range` with step 1 may be of any length."""
    if type(values) in (list, tuple) and {*map(type, values)} <= {int}:
        return ranges.of_values(values)
    if isinstance(values, range) and values.step == 1:
        return ranges.merged([(values.start, values.stop - 1)])
    if not is_collection(values):
        raise TypeError(
            f"{owner}'s {name} is a list of integers, such as [0], not {reprlib.repr(values)}"
        )
    found = cells(list(values) if isinstance(values, Mapping) else values, owner, any_order=True)
    place = f"each of {owner}'s {name}"
    return ranges.of_values(integer(value, place) for value in found.items)


def variable_bounds(lo: Any, hi: Any, kind: type) -> tuple[float, float]:
    """The bounds of a new variable of that kind, as plain Python numbers."""
    if kind is int:
        return integer(lo, "a lower bound"), integer(hi, "an upper bound")
    if kind is bool:
        return max(integer(lo, "a lower bound"), 0), min(integer(hi, "an upper bound"), 1)
    if kind is not float:
        raise TypeError(f"the kind of a variable is int, bool or float, not {kind!r}")
    lo, hi = term(lo, "a lower bound"), term(hi, "an upper bound")
    for end in (lo, hi):
        if isinstance(end, Expr):
            raise TypeError(f"a bound must be a number, not {end!r}: post a constraint for that")
    if lo == inf or hi == -inf:
        raise ValueError(f"no real number lies in {lo}..{hi}")
    return float(lo), float(hi)


def require_positive(**options: TermLike) -> None:
    for name, given in options.items():
        if not isinstance(number := term(given, name), Expr) and number <= 0:
            raise ValueError(f"{name} must be above 0, not {number}: no round would get anywhere")
