"""The short names in which the laws of the library are written.

A parameter's name says what it ranges over: `s t u` searches, `f g` functions to searches,
`h k` plain functions, `c d` conditions, `p q` constraints, `m n` small numbers, `v w` values.
One of the defaults below narrows that.
"""

from collections.abc import Callable, Mapping
from typing import Any

from ..monad import Search
from .law import Law
from .strategies import conditions, continuations, labellings, nests, searches

S = Search[Any]
F = Callable[[Any], S]
Sides = tuple[S, S]
Promise = tuple[S, Callable[[Any], bool]] | tuple[S, S, Callable[[Any, Any], bool]]

COMPLETE: Any = searches(complete=True)
ORDER_FREE: Any = searches(order_free=True)
ORDER_FREE_F: Any = continuations(searches(order_free=True, max_leaves=3))
NO_DOMAINS: Any = conditions(domains=False)
ON_POSITION: Any = conditions(domains=False, order_free=True)
LABELLING: Any = labellings()
CUT_LABELLING: Any = nests(max_leaves=2)


def laws_among(names: Mapping[str, object]) -> tuple[Law, ...]:
    """Those that a module defines, alone or in lists."""
    lists = (found if isinstance(found, list) else [found] for found in names.values())
    return tuple(one for each in lists for one in each if isinstance(one, Law))
