"""New variables, and reading their values."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from math import prod
from typing import Any, SupportsIndex, overload

from ..context import Context, Primitive
from ..expressions.arguments import variable_bounds
from ..expressions.containers import (
    arrangement,
    cells,
    is_collection,
    is_ragged,
    labels_of,
    listed,
    require_one_order,
)
from ..expressions.nested import map_nested, nested_data
from ..expressions.terms import TermLike, Variable, integer
from ..monad import Search, pure
from ..support.polling import polled
from ..support.written import Written

MAX_VARIABLES = 10_000_000

Shape = tuple[SupportsIndex, ...] | list[int]
Bound = SupportsIndex | Iterable[Any]


def int_var(lo: SupportsIndex, hi: SupportsIndex, name: str | None = None) -> Search[Variable]:
    """Add a variable with the values `lo` to `hi`, both included, and yield it."""
    return _variable(*variable_bounds(lo, hi, int), int, name, ("int_var", lo, hi))


def bool_var(name: str | None = None) -> Search[Variable]:
    """Add a 0/1 variable, which is also a constraint, and yield it."""
    return _variable(0, 1, bool, name, ("bool_var",))


@overload
def int_vars(
    n: SupportsIndex, lo: Bound, hi: Bound, name: str | None = None
) -> Search[tuple[Variable, ...]]: ...
@overload
def int_vars(n: Shape, lo: Bound, hi: Bound, name: str | None = None) -> Search[Any]: ...
def int_vars(
    n: SupportsIndex | Shape, lo: Bound, hi: Bound, name: str | None = None
) -> Search[Any]:
    """Add `n` variables, named `name[0]` and on, and yield them as a tuple.

    If `n` is a shape, such as `(9, 9)` or `(5,)`, yield a NumPy array. Each of `lo` and `hi` is one
    bound for all, or a list or an array of bounds.
    """
    return _variables(n, lo, hi, int, name, ("int_vars", n, lo, hi))


@overload
def bool_vars(n: SupportsIndex, name: str | None = None) -> Search[tuple[Variable, ...]]: ...
@overload
def bool_vars(n: Shape, name: str | None = None) -> Search[Any]: ...
def bool_vars(n: SupportsIndex | Shape, name: str | None = None) -> Search[Any]:
    """Add `n` Boolean variables, and yield them as a tuple, or for a shape as a NumPy array."""
    return _variables(n, 0, 1, bool, name, ("bool_vars", n))


def real_var(lo: float, hi: float, name: str | None = None) -> Search[Variable]:
    """Add a continuous variable, and yield it. A bound may be infinite."""
    return _variable(*variable_bounds(lo, hi, float), float, name, ("real_var", lo, hi))


def _variable(
    lo: float, hi: float, kind: type, name: str | None, written: Written
) -> Search[Variable]:
    _require_name(name)

    def step(node: Context) -> Search[Variable]:
        return pure(node.new_variables(lo, hi, kind, [name])[0])

    return Primitive(step, (*written, name) if name else written, has_no_callbacks=True)


def _variables(
    n: SupportsIndex | Shape, lo: Bound, hi: Bound, kind: type, name: str | None, written: Written
) -> Search[Any]:
    _require_name(name)
    is_array = is_collection(n)
    sizes = listed(n, written[0]) if is_array else [n]
    shape = tuple(integer(size, "the number of variables") for size in sizes)
    if not shape or not all(0 <= size <= MAX_VARIABLES for size in (*shape, prod(shape))):
        raise ValueError(f"the number of variables must be 0 to {MAX_VARIABLES:,}, not {n}")
    if is_array:
        from ..expressions.arrays import of_expressions  # which loads NumPy
    groups = _groups(lo, hi, shape)

    def step(node: Context) -> Search[Any]:
        names, made = _names(node, name, shape), list[Variable]()
        for least, most, count in polled(groups, node.poll):
            made += node.new_variables(least, most, kind, names[len(made) : len(made) + count])
        return pure(of_expressions(made, shape) if is_array else tuple(made))

    return Primitive(step, (*written, name) if name else written, has_no_callbacks=True)


def _groups(lo: Bound, hi: Bound, shape: tuple[int, ...]) -> list[tuple[float, float, int]]:
    """The two bounds that some variables in a row share, and how many those are."""
    if not (is_collection(lo) or is_collection(hi)):
        return [(*variable_bounds(lo, hi, int), prod(shape))]
    require_one_order("int_vars", {"lo": labels_of(lo), "hi": labels_of(hi)})
    ends = zip(_for_each(lo, shape, "lo"), _for_each(hi, shape, "hi"), strict=True)
    pairs = (variable_bounds(least, most, int) for least, most in ends)
    return [(*pair, len(list(same))) for pair, same in itertools.groupby(pairs)]


def _for_each(bound: Any, shape: tuple[int, ...], name: str) -> Iterable[Any]:
    """A bound for each variable, row by row. An array of them is broadcast, as NumPy does it."""
    if not is_collection(bound):
        return itertools.repeat(bound, prod(shape))
    given = cells(bound, f"`{name}` of int_vars")
    if given.shape == shape or (given.shape == (prod(shape),) and not given.rows):
        return given.items
    sizes = (1,) * (len(shape) - len(given.shape)) + given.shape
    fits = len(sizes) == len(shape) > 1 and all(
        a in (1, b) for a, b in zip(sizes, shape, strict=True)
    )
    if not fits or is_ragged(given):
        raise ValueError(
            f"`{name}` of int_vars has {arrangement(given)}, "
            f"but the variables have the shape {shape}"
        )
    from ..expressions.arrays import broadcast

    return broadcast(given.items, given.shape, shape)


def _names(node: Context, name: str | None, shape: tuple[int, ...]) -> list[str | None]:
    if not name:
        return [name] * prod(shape)
    places = itertools.product(*map(range, shape))
    numbered = zip(polled(range(prod(shape)), node.poll), places, strict=True)
    return [f"{name}[{','.join(map(str, place))}]" for _, place in numbered]


def _require_name(name: object) -> None:
    if name is not None and not isinstance(name, str):
        raise TypeError(f"a name must be a string, not {name!r}: did you mean int_vars(n, lo, hi)?")


@overload
def value(e: TermLike) -> Search[Any]: ...
@overload
def value(e: Mapping[Any, Any]) -> Search[Any]: ...
@overload
def value(e: Iterable[Any]) -> Search[tuple[Any, ...]]: ...
def value(e: Any) -> Search[Any]:
    """Yield the present value of an expression, a tuple for a list, or a dict for a dict.

    An array of two or more dimensions gives an array of the same shape, and a data frame a frame.
    Whatever else they hold, such as a name, stays as it is.
    """
    wanted = nested_data(e, "value")

    def step(node: Context) -> Search[Any]:
        node.consult()
        return pure(map_nested(node.eval, wanted))

    return Primitive(step, ("value", wanted), has_no_callbacks=True)
