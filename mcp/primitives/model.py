"""New variables, and reading their values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, SupportsIndex, overload

from ..context import Context, Primitive
from ..expressions.arguments import nested_terms, variable_bounds
from ..expressions.terms import TermLike, Variable, integer
from ..monad import Search, pure
from ..written import Written

MAX_VARIABLES = 10_000_000


def int_var(lo: SupportsIndex, hi: SupportsIndex, name: str | None = None) -> Search[Variable]:
    """Add a variable with the values `lo` to `hi`, both included, and yield it."""
    return _variable(*variable_bounds(lo, hi, int), int, name, ("int_var", lo, hi))


def bool_var(name: str | None = None) -> Search[Variable]:
    """Add a 0/1 variable, which is also a constraint, and yield it."""
    return _variable(0, 1, bool, name, ("bool_var",))


def int_vars(
    n: SupportsIndex, lo: SupportsIndex, hi: SupportsIndex, name: str | None = None
) -> Search[tuple[Variable, ...]]:
    """Add `n` variables, named `name[0]` and on, and yield them as a tuple."""
    return _variables(n, *variable_bounds(lo, hi, int), int, name, ("int_vars", n, lo, hi))


def bool_vars(n: SupportsIndex, name: str | None = None) -> Search[tuple[Variable, ...]]:
    """Add `n` Boolean variables, and yield them as a tuple."""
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
    n: SupportsIndex, lo: float, hi: float, kind: type, name: str | None, written: Written
) -> Search[tuple[Variable, ...]]:
    _require_name(name)
    count = integer(n, "the number of variables")
    if not 0 <= count <= MAX_VARIABLES:
        raise ValueError(f"the number of variables must be 0 to {MAX_VARIABLES:,}, not {count}")

    def step(node: Context) -> Search[tuple[Variable, ...]]:
        names = [name and f"{name}[{i}]" for i in range(count)]
        return pure(node.new_variables(lo, hi, kind, names))

    return Primitive(step, (*written, name) if name else written, has_no_callbacks=True)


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
    """Yield the present value of an expression, a tuple for a list, or a dict for a dict."""
    wanted = nested_terms(e, "value")

    def step(node: Context) -> Search[Any]:
        node.consult()
        return pure(node.eval(wanted))

    return Primitive(step, ("value", wanted), has_no_callbacks=True)
