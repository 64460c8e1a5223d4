"""Checks the collections that users give to constraints and searches."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable, Mapping
from math import inf
from typing import Any, TypeAlias, TypeGuard, TypeVar

from .operators import AND
from .terms import Call, Constraint, Expr, Term, TermLike, constraint, integer, is_array, term

A = TypeVar("A")

Constraints: TypeAlias = "Constraint | Iterable[Constraints]"


def terms(things: Iterable[TermLike], owner: str, *, any_order: bool = False) -> tuple[Term, ...]:
    """The items as terms.

    Where they may come in `any_order`, a set will do, and so will arrays and lists of any shape.
    """
    if isinstance(things, Expr) or not isinstance(things, Iterable):
        raise TypeError(f"{owner} takes a list, not {reprlib.repr(things)}: write {owner}([x, y])")
    if is_lookup(things):
        raise TypeError(f"{owner} would use the keys of this dictionary: pass its .values()")
    if len(shape_of(things)) > 1:
        if not any_order:
            raise TypeError(
                f"{owner} takes a list, not an array of shape {shape_of(things)}: "
                "pass one row, or all of them with .ravel()"
            )
        things = flat(things)
    found: list[Term] = []
    for thing in things if any_order else ordered(things, owner):
        if isinstance(thing, Expr):
            found.append(thing)
        elif any_order and (isinstance(thing, list | tuple) or shape_of(thing)):
            found += terms(thing, owner, any_order=True)  # type: ignore[arg-type]
        else:
            found.append(term(thing))
    return tuple(found)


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
    return constraint(thing, owner) if _is_single(thing) else Call(AND, constraints(thing, owner))


def _is_single(thing: object) -> bool:
    """Is it no collection? A text and a search can be iterated over, but are just mistakes."""
    if isinstance(thing, Expr) or not isinstance(thing, Iterable):
        return True
    return isinstance(thing, str) or hasattr(thing, "bind")


def shape_of(thing: Any) -> tuple[int, ...]:
    """The shape of a NumPy array, and `()` for anything else."""
    return thing.shape if is_array(thing) else ()


def flat(things: Any) -> Any:
    """The items of an array of any shape, row by row. Anything else stays as it is."""
    return things.flat if shape_of(things) else things


def ordered(things: Iterable[A], owner: str) -> Iterable[A]:
    if isinstance(things, set | frozenset) and len(things) > 1:
        raise TypeError(
            f"the place of each item matters to {owner}, and a set has no order: pass a list"
        )
    return things


def is_lookup(things: object) -> TypeGuard[Mapping[Any, Any]]:
    """Is it a dictionary such as `x[nurse, day]`? One keyed by variables stands for its keys."""
    return isinstance(things, Mapping) and bool(things) and not any(map(_has_expression, things))


def _has_expression(key: object) -> bool:
    return isinstance(key, Expr) or (isinstance(key, tuple) and any(map(_has_expression, key)))


def nested_terms(things: Any, owner: str) -> Any:
    """A term, or tuples and dictionaries of them: a copy, safe from the user's later changes."""
    if _is_plain(things):
        return things
    if _is_single(things):
        return term(things)
    if is_lookup(things) or (isinstance(things, Mapping) and not things):
        return {key: nested_terms(thing, owner) for key, thing in things.items()}
    items = tuple(nested_terms(thing, owner) for thing in ordered(things, owner))
    if len(shape := shape_of(things)) > 1 and hasattr(things, "_is_of_expressions"):
        items = _Rows(items)
        items.shape = shape
    return items


def _is_plain(things: object) -> bool:
    """Is it a tuple of integers, such as a solution? That needs no work."""
    return type(things) is tuple and {*map(type, things)} <= {int}


class _Rows(tuple[Any, ...]):
    """The rows of an array of expressions that has two or more dimensions."""

    shape: tuple[int, ...]


def with_arrays(nested: Any, values: Any) -> Any:
    """The values of `nested_terms`, with an array wherever those came from one."""
    if isinstance(nested, _Rows):
        return in_shape(nested.shape, values)
    if isinstance(nested, dict):
        return {key: with_arrays(nested[key], value) for key, value in values.items()}
    return tuple(map(with_arrays, nested, values)) if isinstance(nested, tuple) else values


def in_shape(shape: tuple[int, ...], values: tuple[Any, ...]) -> Any:
    from .arrays import of_values

    return of_values(values, shape)


def variable_bounds(lo: Any, hi: Any, kind: type) -> tuple[float, float]:
    """The bounds of a new variable of that kind, as plain Python numbers."""
    if kind is int:
        return integer(lo, "a lower bound"), integer(hi, "an upper bound")
    if kind is bool:
        return max(integer(lo, "a lower bound"), 0), min(integer(hi, "an upper bound"), 1)
    if kind is not float:
        raise TypeError(f"the kind of a variable is int, bool or float, not {kind!r}")
    for end in (lo, hi):
        if isinstance(term(end), Expr):
            raise TypeError(f"a bound must be a number, not {end!r}: post a constraint for that")
    if lo == inf or hi == -inf:
        raise ValueError(f"no real number lies in {lo}..{hi}")
    return float(lo), float(hi)


def require_positive(**options: TermLike) -> None:
    for name, given in options.items():
        if not isinstance(number := term(given), Expr) and number <= 0:
            raise ValueError(f"{name} must be above 0, not {number}: no round would get anywhere")


def map_nested(function: Callable[[Expr], object], things: object) -> Any:
    """What `nested_terms` gave, with the function's value in place of each expression."""
    if _is_plain(things):
        return things
    if isinstance(things, dict):
        return {key: map_nested(function, thing) for key, thing in things.items()}
    if isinstance(things, tuple):
        return tuple([map_nested(function, thing) for thing in things])
    return function(things) if isinstance(things, Expr) else things
