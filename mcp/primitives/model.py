"""New variables, and reading their values."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from math import prod
from typing import Any, SupportsIndex, overload

from ..context import Context, Primitive
from ..expressions.arguments import nested_terms, variable_bounds, with_arrays
from ..expressions.terms import TermLike, Variable, integer
from ..monad import Search, pure
from ..support.polling import polled
from ..support.written import Written

MAX_VARIABLES = 10_000_000

Shape = tuple[SupportsIndex, ...] | list[int]


def int_var(lo: SupportsIndex, hi: SupportsIndex, name: str | None = None) -> Search[Variable]:
    """Add a variable with the values `lo` to `hi`, both included, and yield it."""
    return _variable(*variable_bounds(lo, hi, int), int, name, ("int_var", lo, hi))


def bool_var(name: str | None = None) -> Search[Variable]:
    """Add a 0/1 variable, which is also a constraint, and yield it."""
    return _variable(0, 1, bool, name, ("bool_var",))


@overload
def int_vars(
    n: SupportsIndex, lo: SupportsIndex, hi: SupportsIndex, name: str | None = None
) -> Search[tuple[Variable, ...]]: ...
@overload
def int_vars(
    n: Shape, lo: SupportsIndex, hi: SupportsIndex, name: str | None = None
) -> Search[Any]: ...
def int_vars(
    n: SupportsIndex | Shape, lo: SupportsIndex, hi: SupportsIndex, name: str | None = None
) -> Search[Any]:
    """Add `n` variables, named `name[0]` and on, and yield them as a tuple.

    If `n` is a shape, such as `(9, 9)` or `(5,)`, yield a NumPy array.
    """
    return _variables(n, *variable_bounds(lo, hi, int), int, name, ("int_vars", n, lo, hi))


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
    n: SupportsIndex | Shape, lo: float, hi: float, kind: type, name: str | None, written: Written
) -> Search[Any]:
    _require_name(name)
    sizes = n if isinstance(n, tuple | list) else [n]
    shape = tuple(integer(size, "the number of variables") for size in sizes)
    if not shape or not all(0 <= size <= MAX_VARIABLES for size in (*shape, prod(shape))):
        raise ValueError(f"the number of variables must be 0 to {MAX_VARIABLES:,}, not {n}")
    if is_array := sizes is n:
        from ..expressions.arrays import of_expressions  # which loads NumPy

    def step(node: Context) -> Search[Any]:
        variables = node.new_variables(lo, hi, kind, _names(node, name, shape))
        return pure(of_expressions(variables, shape) if is_array else variables)

    return Primitive(step, (*written, name) if name else written, has_no_callbacks=True)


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

    An array of two or more dimensions gives an array of the same shape.
    """
    wanted = nested_terms(e, "value")

    def step(node: Context) -> Search[Any]:
        node.consult()
        return pure(with_arrays(wanted, node.eval(wanted)))

    return Primitive(step, ("value", wanted), has_no_callbacks=True)
