"""Which of the user's constraints a failed propagator stands for. Only an observer asks.

Constraints share the variable for a subexpression that they have in common. If the propagator
that defines it fails, any of them may have caused that. So all of them are blamed together.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable

from .store import Propagator, Store


def linked_sources(
    store: Store, culprit: Propagator, new: Iterable[Propagator], named: Collection[int]
) -> tuple[list[object], set[int]]:
    """Follows the variables that are not `named`. Returns the sources and variables on the way."""
    unsubscribed = defaultdict(list)  # a failure has taken the new ones out of the store again
    for propagator in new:
        for x in propagator.variables:
            unsubscribed[x].append(propagator)
    linked, variables, todo = {culprit: None}, set(), [culprit]
    while todo:
        for x in todo.pop().variables:
            if x not in variables and x not in named:
                others = [p for p in (*store.involved[x], *unsubscribed[x]) if p not in linked]
                linked.update(dict.fromkeys(others))
                todo += others
            variables.add(x)
    return [*dict.fromkeys(getattr(p, "source", None) for p in linked)], variables
