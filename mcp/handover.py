"""Handing a node's model over to its solver, for `free_search`, with no propagation on the way."""

from __future__ import annotations

import weakref
from collections.abc import Mapping
from math import gcd
from typing import Any, NamedTuple

from .expressions.evaluate import has_reals, program
from .expressions.flatten import linear_form
from .expressions.flattened import Flattened
from .expressions.terms import NONLINEAR, Call, Expr, Variable
from .solvers.interface import State
from .solvers.own_search import OwnSearch, Task

_MOST_THREADS = 8  # under `bfs`, each open node may have a search in progress


def consult_unless_it_can_wait(node: Any) -> None:
    """Propagate, unless the solver would rather do so when a domain is needed."""
    if not (_is_on_demand(node) and _flattened(node)._propagation_can_wait):
        node.consult()


def model_at(node: Any) -> State:
    """The node's state, with all its constraints, but propagated only if its own search needs that.

    The node then counts as consulted. So it must go on to `branch`, whose children do not.
    """
    if _is_on_demand(node):
        _flattened(node)
        node.pending = ()
    return node.consult()  # type: ignore[no-any-return]


def _is_on_demand(node: Any) -> bool:
    return bool(node.state._propagates_on_demand and node.decision is None)


def _flattened(node: Any) -> Any:
    if any(c is not True for c in node.pending):
        node.origin = node.origin.after_posting(node.own_state(), node.pending, node.run.poll)
        node.pending = (True,)  # so that the next `consult` propagates
    return node.state


def has_own_search(node: Any) -> bool:
    return node.state._own_search is not None


def is_finite_domain(node: Any) -> bool:
    """Is it one of our own solvers, which take any no-good? A user's solver may not."""
    return bool(node.state._prefers_bounds and not node.state.has_relaxation)


class Cost(NamedTuple):
    """The declared cost is `offset + scale * sum(terms)`."""

    terms: Mapping[int, Any] = {}
    scale: int = 1
    offset: Any = 0


def _plain_cost(node: Any) -> Expr | None:
    """The declared cost as a sum, if it is one.

    An objective must change no result, and a new variable for `x // y` would rule out `y == 0`.
    """
    cost = node.cost
    if not isinstance(cost, Expr) or program(cost).readings:
        return None
    if isinstance(cost, Call) and (alias := node.origin.alias(cost)):
        cost = alias.variable
    return None if cost._flags & NONLINEAR else cost


def cost_variable(node: Any) -> Variable | None:
    cost = _plain_cost(node)
    named = None if cost is None or has_reals(cost) else node._cheap_to_bound(cost)
    return named if isinstance(named, Variable) else None


def linear_cost(node: Any) -> Cost:
    if (cost := _plain_cost(node)) is None:
        return Cost()
    form = linear_form(node.state, node.ground(cost), Flattened(None), node.run.poll)
    if form.is_real:
        return Cost(form.terms, 1, form.constant) if node.state.has_relaxation else Cost()
    scale = gcd(*form.terms.values()) or 1  # as in a flat constraint on it
    return Cost({x: a // scale for x, a in form.terms.items()}, scale, form.constant)


def own_search(node: Any, task: Task) -> OwnSearch:
    return node.state._own_search(task)  # type: ignore[no-any-return]


def note_use(node: Any, search: OwnSearch) -> None:
    """Keep the threads few, and see that they end with the run.

    It touches `node.learned`, so `parallel` keeps this node, which no worker could replay.
    """
    if (searches := node.learned.get(_Searches)) is None:
        searches = node.learned[_Searches] = _Searches()
        node.run.at_end.append(searches.stop)
    searches.note_use(search)


class _Searches:
    def __init__(self) -> None:
        self.recent: weakref.WeakKeyDictionary[OwnSearch, None] = weakref.WeakKeyDictionary()

    def note_use(self, search: OwnSearch) -> None:
        self.recent.pop(search, None)
        self.recent[search] = None
        for old in list(self.recent)[:-_MOST_THREADS]:
            old.stop()
            del self.recent[old]

    def stop(self) -> None:
        for search in list(self.recent):
            search.stop()


def is_read_by_a_scope(node: Any, statistic: Expr) -> bool:
    scope = node.scope
    while scope.level and statistic not in scope.owner.statistics:
        scope = scope.parent
    return bool(scope.level)


def is_overdue(node: Any) -> bool:
    return bool(node.run.is_overdue())
