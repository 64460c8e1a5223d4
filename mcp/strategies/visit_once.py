"""A closed set, for searches over a graph."""

import reprlib
from collections.abc import Hashable
from types import FunctionType
from typing import Any, NamedTuple

from ..combinator import combinator
from ..context import Context, primitive
from ..expressions.contents import reads
from ..expressions.terms import Expr, Term
from ..monad import Search, guard

Ranked = tuple[Term, int]
"""The note that `priority` leaves on a branch: its key as it was given, and the node's depth."""


class _Arrival(NamedTuple):
    """The latest `visit_once` on a branch."""

    key: Hashable
    ranked: Ranked | None  # the latest priority before it
    is_early: bool  # it came before the priority of its own state


@combinator
def visit_once(key: Any) -> Search[None]:
    """Fail if a node has been here with this key before, unless this one has a lower `priority`.

    >>> from mcp import choose, dfs, pure
    >>> def walk(n):
    ...     return visit_once(n) >> (pure(n) | (choose([2 * n % 5, 3 * n % 5]) >> walk))
    >>> list(dfs(walk(1)))
    [1, 2, 4, 3]
    """
    state = _hashable(key)

    def step(node: Context) -> Search[None]:
        node.consult()  # a node that fails must not use up the key
        ranked, before = node.branch_notes.get("priority"), node.branch_notes.get(_Arrival)
        # In `visit_once(key) >> priority(...)` the cost of a state is known only by the next.
        is_early = bool(before and ranked is not before.ranked and _is_inherited(ranked, node))
        arrival = _Arrival(state, ranked, is_early)
        node.note_on_branch(_Arrival, arrival)
        if before and before.is_early and not _is_cheapest(node, before, ranked):
            return guard(False)
        return guard(is_early or _is_cheapest(node, arrival, ranked))

    return primitive(step)


def _is_inherited(ranked: Ranked | None, node: Context) -> bool:
    return ranked is not None and ranked[1] < node.depth and not isinstance(ranked[0], Expr)


def _is_cheapest(node: Context, arrival: _Arrival, ranked: Ranked | None) -> bool:
    """Note the arrival, unless another was as cheap. A new round of a restart begins anew."""
    cost = _cost(node, ranked)
    closed_sets = [notes.setdefault(_Arrival, {}) for notes in node.round_notes()]
    for closed in closed_sets:
        least, earlier = closed.get(arrival.key, (None, arrival))
        if earlier is not arrival and least <= cost:
            return False
    closed_sets[0][arrival.key] = cost, arrival
    return True


def _cost(node: Context, ranked: Ranked | None) -> Any:
    """The priority as it was given. `node.key` never falls, so it can hide a cheaper way."""
    if ranked is None or (isinstance(ranked[0], Expr) and "statistics" in reads(ranked[0])):
        return node.key  # only the scope of the priority can read its statistics
    return node.eval(ranked[0])


def _hashable(key: Any) -> Hashable:
    if isinstance(key, Expr):
        raise TypeError("visit_once takes values, not expressions: write value(xs) >> visit_once")
    if isinstance(key, FunctionType | Search):
        raise TypeError("visit_once takes the state itself, as in visit_once(board) >> go_on")
    if hasattr(key, "__array__"):
        key = key.__array__().tolist()
    if isinstance(key, list | tuple):
        return tuple([item if type(item) is int else _hashable(item) for item in key])
    try:
        hash(key)
    except TypeError:
        advice = "pass a tuple or a frozenset"
        raise TypeError(f"visit_once cannot hash {reprlib.repr(key)}: {advice}") from None
    return key  # type: ignore[no-any-return]
