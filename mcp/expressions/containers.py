"""The one reader of users' collections: lists, generators, arrays, data frames and the rest.

It looks for NumPy and pandas among the loaded modules: until then, nothing can be one of theirs.
"""

from __future__ import annotations

import reprlib
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from types import GeneratorType
from typing import Any, NamedTuple, TypeGuard, TypeVar

A = TypeVar("A")

_SIMPLE = frozenset({int, bool, float, str, type(None)})
_USUAL = frozenset({list, tuple, GeneratorType})


def _is_instance(thing: object, module: str, name: str) -> bool:
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def is_array(thing: object) -> bool:
    """Is it a NumPy array, or something that can become one, such as a data frame?"""
    if not hasattr(thing, "__array__"):
        return False
    return not isinstance(thing, getattr(sys.modules.get("numpy"), "generic", ()))


def has_labels(thing: object) -> bool:
    """Is it a Series or a DataFrame of pandas?"""
    return _is_instance(thing, "pandas", "Series") or _is_instance(thing, "pandas", "DataFrame")


def is_missing(thing: object) -> bool:
    """Is it None, NaN, `pandas.NA` or a masked cell?"""
    if isinstance(thing, float) or _is_instance(thing, "numpy", "floating"):
        return bool(thing != thing)
    pandas, masked_arrays = sys.modules.get("pandas"), sys.modules.get("numpy.ma")
    blanks = None, getattr(pandas, "NA", None), getattr(masked_arrays, "masked", None)
    return any(thing is blank for blank in blanks)


def is_expression(thing: object) -> bool:
    return hasattr(thing, "_is_constraint")


def is_collection(thing: object) -> bool:
    """A text and a search can be iterated over too, but in place of a list they are mistakes."""
    if type(thing) in _USUAL:
        return True
    if type(thing) in _SIMPLE or not isinstance(thing, Iterable):
        return False
    if is_array(thing):
        return getattr(thing, "ndim", 1) > 0
    return not (isinstance(thing, str) or hasattr(type(thing), "bind"))


def is_lookup(things: object) -> TypeGuard[Mapping[Any, Any]]:
    """Is it a dictionary such as `x[nurse, day]`? One keyed by variables stands for its keys."""
    return isinstance(things, Mapping) and bool(things) and not any(map(_has_expression, things))


def _has_expression(key: object) -> bool:
    return is_expression(key) or (isinstance(key, tuple) and any(map(_has_expression, key)))


def shape_of(thing: Any) -> tuple[int, ...]:
    """The shape of a NumPy array, and `()` for anything else."""
    return thing.shape if _is_instance(thing, "numpy", "ndarray") else ()


def as_lists(array: Any) -> Any:
    """Nested lists of Python's own values, with None for a masked cell."""
    import numpy  # which the maker of the array has loaded

    if type(array).__module__.startswith("pandas") or has_labels(array):
        array = array.astype(object)  # or integers beside floats or gaps would become floats
    array = numpy.asanyarray(array)
    if array.dtype.kind in "mM":
        raise TypeError(f"an array of {array.dtype} holds no numbers: count its times in one unit")
    return array.tolist()


def ordered(things: Iterable[A], owner: str) -> Iterable[A]:
    if isinstance(things, set | frozenset) and len(things) > 1:
        raise TypeError(
            f"the place of each item matters to {owner}, and a set has no order: pass a list"
        )
    return things


def listed(things: Any, owner: str, *, any_order: bool = False) -> Sequence[Any]:
    """The items of a collection, or the rows of an array or a data frame."""
    if type(things) is list or type(things) is tuple:
        return things
    if type(things) is GeneratorType:
        return _drawn(things, owner)
    if not is_collection(things):
        raise TypeError(f"{owner} takes a list, not {reprlib.repr(things)}: write {owner}([x, y])")
    if is_array(things):
        return as_lists(things)  # type: ignore[no-any-return]
    if is_lookup(things):
        raise TypeError(f"{owner} would use the keys of this dictionary: pass its .values()")
    if isinstance(things, Iterator):
        return _drawn(things, owner)
    return list(things if any_order else ordered(things, owner))


def _drawn(things: Iterator[Any], owner: str) -> list[Any]:
    """An inner generator or list may change as the outer one goes on, so read each at once."""
    return [
        listed(item, owner)[:] if type(item) is list or hasattr(item, "__next__") else item
        for item in things
    ]


class Cells(NamedTuple):
    """The innermost items of a collection, and how they were arranged."""

    items: tuple[Any, ...]  # row by row
    shape: tuple[int, ...]  # for rows of unequal shapes, just the number of items
    rows: tuple[Cells | None, ...] = ()  # if there are any, with None for an item among them


def cells(things: Any, owner: str, *, any_order: bool = False) -> Cells:
    """Read a collection, however deeply it is nested."""
    outer = listed(things, owner, any_order=any_order)
    if not outer:
        return Cells((), shape_of(things) or (0,))
    if not any(issubclass(kind, Iterable) for kind in set(map(type, outer)) - _SIMPLE):
        return Cells(tuple(outer), (len(outer),))
    rows = [cells(row, owner, any_order=any_order) if is_collection(row) else None for row in outer]
    items: list[Any] = []
    for row, thing in zip(rows, outer, strict=True):
        items += [thing] if row is None else row.items
    if not any(rows):
        return Cells(tuple(items), (len(items),))
    shapes = {None if row is None or is_ragged(row) else row.shape for row in rows}
    inner = shapes.pop() if len(shapes) == 1 else None
    shape = (len(items),) if inner is None else (len(rows), *inner)
    return Cells(tuple(items), shape, tuple(rows))


def is_ragged(found: Cells) -> bool:
    return bool(found.rows) and len(found.shape) == 1


def row_lengths(found: Cells) -> list[int]:
    return [1 if row is None else len(row.items) for row in found.rows]


def arrangement(found: Cells) -> str:
    """In words, for an error message."""
    if is_ragged(found):
        return f"rows of lengths {reprlib.repr(row_lengths(found))}"
    return f"the shape {found.shape}"


def refilled(found: Cells, values: Iterator[Any]) -> tuple[Any, ...]:
    """Nested tuples of these values, arranged as the cells were."""
    rows = found.rows or [None] * len(found.items)
    return tuple([next(values) if row is None else refilled(row, values) for row in rows])


def labels_of(thing: Any) -> list[list[Any]]:
    """The labels along each axis of a Series or a DataFrame. Nothing else has any."""
    return [list(axis) for axis in thing.axes] if has_labels(thing) else []


def as_dictionary(thing: Any) -> Any:
    """A Series as a dictionary from its labels to its items. Anything else stays as it is."""
    labels = labels_of(thing)
    return dict(zip(labels[0], as_lists(thing), strict=True)) if len(labels) == 1 else thing


def require_one_order(owner: str, labels: Mapping[str, list[list[Any]]]) -> None:
    """We pair items by their places, where pandas would pair them by their labels."""
    labelled = [(name, axes) for name, axes in labels.items() if axes]
    for name, axes in labelled[1:]:
        first, first_axes = labelled[0]
        is_transposed = len(axes) == 2 and axes != first_axes == axes[::-1]
        pairs = zip(axes, first_axes, strict=False)
        if is_transposed or any(a != b and set(a) == set(b) for a, b in pairs):
            raise ValueError(
                f"{owner} pairs items by their places, but {first} and {name} have their labels "
                "in different orders: use .reindex_like, or .to_numpy() to ignore the labels"
            )
