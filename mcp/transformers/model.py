"""New variables, and reading their values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from math import inf
from typing import Any, SupportsIndex, overload

from ..expressions.arguments import nested_terms
from ..expressions.terms import Expr, TermLike, Variable, integer, term
from ..monad import Search, pure
from ..protocol import Context, Primitive

MAX_VARIABLES = 10_000_000


def int_var(lo: SupportsIndex, hi: SupportsIndex, name: str | None = None) -> Search[Variable]:
    """Add a variable with the values `lo` to `hi`, both included, and yield it."""
    return _variable(integer(lo, "a lower bound"), integer(hi, "an upper bound"), int, name)


def bool_var(name: str | None = None) -> Search[Variable]:
    """Add a 0/1 variable, which is also a constraint, and yield it."""
    return _variable(0, 1, bool, name)


def int_vars(
    n: SupportsIndex, lo: SupportsIndex, hi: SupportsIndex, name: str | None = None
) -> Search[tuple[Variable, ...]]:
    """Add `n` variables, named `name[0]` and on, and yield them as a tuple."""
    return _variables(n, integer(lo, "a lower bound"), integer(hi, "an upper bound"), int, name)


def bool_vars(n: SupportsIndex, name: str | None = None) -> Search[tuple[Variable, ...]]:
    """Add `n` Boolean variables, and yield them as a tuple."""
    return _variables(n, 0, 1, bool, name)


def real_var(lo: float, hi: float, name: str | None = None) -> Search[Variable]:
    """Add a continuous variable, and yield it. A bound may be infinite."""
    for end in (lo, hi):
        if isinstance(term(end), Expr):
            raise TypeError(f"a bound must be a number, not {end!r}: post a constraint for that")
    if lo == inf or hi == -inf:
        raise ValueError(f"no real number lies in {lo}..{hi}")
    return _variable(float(lo), float(hi), float, name)


def _variable(lo: float, hi: float, kind: type, name: str | None) -> Search[Variable]:
    _require_name(name)
    return Primitive(
        lambda node: pure(node._new_variables(lo, hi, kind, [name])[0]), is_sealed=True
    )


def _variables(
    n: SupportsIndex, lo: float, hi: float, kind: type, name: str | None
) -> Search[tuple[Variable, ...]]:
    _require_name(name)
    count = integer(n, "the number of variables")
    if not 0 <= count <= MAX_VARIABLES:
        raise ValueError(f"the number of variables must be 0 to {MAX_VARIABLES:,}, not {count}")

    def step(node: Context) -> Search[tuple[Variable, ...]]:
        names = [name and f"{name}[{i}]" for i in range(count)]
        return pure(node._new_variables(lo, hi, kind, names))

    return Primitive(step, is_sealed=True)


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

    return Primitive(step, is_sealed=True)
