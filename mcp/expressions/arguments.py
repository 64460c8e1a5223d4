"""Checks the collections that users give to constraints and searches."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, TypeGuard, TypeVar

from .terms import Expr, Term, TermLike, term

A = TypeVar("A")


def terms(things: Iterable[TermLike], owner: str, *, any_order: bool = False) -> tuple[Term, ...]:
    """The items as terms. A set will do only where they may come in `any_order`."""
    if isinstance(things, Expr) or not isinstance(things, Iterable):
        raise TypeError(f"{owner} takes a list, not {reprlib.repr(things)}: write {owner}([x, y])")
    if is_lookup(things):
        raise TypeError(f"{owner} would use the keys of this dictionary: pass its .values()")
    return tuple(map(term, things if any_order else ordered(things, owner)))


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
    if (
        isinstance(things, Expr | str)
        or hasattr(things, "bind")
        or not isinstance(things, Iterable)
    ):
        return term(things)
    if is_lookup(things) or (isinstance(things, Mapping) and not things):
        return {key: nested_terms(thing, owner) for key, thing in things.items()}
    return tuple(nested_terms(thing, owner) for thing in ordered(things, owner))
