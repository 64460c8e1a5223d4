"""All-different."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .store import Propagator, Store, Watchers

Views = Sequence[tuple[int, int]]  # (variable, offset), standing for their sum


class DiffersFromRest(Propagator):
    """Once one view is fixed, the others lose its value. An all-different has one for each."""

    __slots__ = ("own", "views")

    def __init__(self, own: tuple[int, int], views: Views) -> None:
        self.own, self.views = own, views
        self.variables = own[:1]

    def watches(self, store: Store) -> Iterable[Watchers]:
        return (store.on_fixed[self.own[0]],)

    def propagate(self, store: Store) -> None:
        domains, own = store.domains, self.own
        lo, hi, _ = domains[own[0]]
        if lo == hi:
            taken = lo + own[1]
            for view in self.views:
                x, offset = view
                lo, hi, _ = domains[x]
                if lo <= taken - offset <= hi and view is not own:
                    store.remove(x, taken - offset)
