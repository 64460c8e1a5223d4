"""Expressions inside lists, dictionaries and frames, as `let`, `assign` and `value` take them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from .containers import (
    cells,
    has_labels,
    is_collection,
    is_lookup,
    listed,
)
from .terms import Expr, term


def nested_terms(things: Any, owner: str) -> Any:
    """A term, or tuples and dictionaries of them: a copy, safe from the user's later changes."""
    if _is_plain(things):
        return things
    if not is_collection(things):
        return term(things, owner)
    if _is_dictionary(things):
        return {key: nested_terms(thing, owner) for key, thing in things.items()}
    return tuple([nested_terms(thing, owner) for thing in listed(things, owner)])


def nested_data(things: Any, owner: str) -> Any:
    """The same, but it keeps arrays and frames, and whatever inside is no term, such as a name."""
    if not is_collection(things):
        return term(things, owner)
    if _is_dictionary(things):
        return {key: _datum(thing, owner) for key, thing in things.items()}
    if has_labels(things) and things.ndim == 2:
        return _Frame(things, owner)
    rows = tuple([_datum(thing, owner) for thing in listed(things, owner)])
    is_matrix = hasattr(type(things), "_is_of_expressions") and things.ndim > 1
    if is_matrix and all(isinstance(cell, Expr | int | float) for cell in cells(rows, owner).items):
        rows = _Rows(rows)
        rows.shape = things.shape
    return rows


def _datum(thing: Any, owner: str) -> Any:
    if isinstance(thing, Expr | bytes):
        return thing
    if isinstance(thing, set | frozenset) and len(thing) > 1 and not _has_expressions(thing, owner):
        return thing.copy()
    if is_collection(thing) or hasattr(type(thing), "_written"):  # a search here is a mistake
        return nested_data(thing, owner)
    try:
        return term(thing)
    except TypeError:
        return thing


def _has_expressions(things: Any, owner: str) -> bool:
    return any(isinstance(cell, Expr) for cell in cells(things, owner, any_order=True).items)


def map_nested(function: Callable[[Expr], object], things: object) -> Any:
    """What one of those two gave, with the function's value in place of each expression."""
    if isinstance(things, Expr):
        return function(things)
    if _is_plain(things):
        return things
    if isinstance(things, dict):
        return {key: map_nested(function, thing) for key, thing in things.items()}
    if isinstance(things, tuple):
        values = tuple([map_nested(function, thing) for thing in things])
        return in_shape(things.shape, values) if isinstance(things, _Rows) else values
    return things.mapped(function) if isinstance(things, _Frame) else things


def map_terms(function: Callable[[Expr], object], things: object, owner: str) -> Any:
    """Both steps at once, for what is read only once."""
    return things if _is_plain(things) else map_nested(function, nested_terms(things, owner))


def in_shape(shape: tuple[int, ...], values: tuple[Any, ...]) -> Any:
    from .arrays import of_values  # which loads NumPy

    return of_values(values, shape)


def _is_plain(things: object) -> bool:
    """Is it a tuple of integers, such as a solution? That needs no work."""
    return type(things) is tuple and {*map(type, things)} <= {int}


def _is_dictionary(things: object) -> bool:
    return is_lookup(things) or (isinstance(things, Mapping) and not things)


class _Rows(tuple[Any, ...]):
    """The rows of an array of expressions that has two or more dimensions."""

    shape: tuple[int, ...]


class _Frame:
    """A data frame, and those of its columns that may hold expressions."""

    def __init__(self, frame: Any, owner: str) -> None:
        self.frame = frame.copy()
        places = [place for place, kind in enumerate(frame.dtypes) if kind == "object"]
        self.columns = {place: nested_data(frame.iloc[:, place], owner) for place in places}

    def mapped(self, function: Callable[[Expr], object]) -> Any:
        frame = self.frame.copy()
        for place, column in self.columns.items():
            frame.isetitem(place, list(map_nested(function, column)))
        return frame

    def __repr__(self) -> str:
        return f"DataFrame(columns={list(self.frame.columns)})"
