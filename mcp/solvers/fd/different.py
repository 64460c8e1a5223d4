"""All-different."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...expressions import ranges as sets
from ...expressions.ranges import Ranges
from ...support.polling import Poll, polled
from . import domain
from .store import Conflict, Propagator, Store, Watchers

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


class DiffersUnlessExcepted(DiffersFromRest):
    __slots__ = ("excepted",)

    def __init__(self, own: tuple[int, int], views: Views, excepted: Ranges) -> None:
        super().__init__(own, views)
        self.excepted = domain.of_ranges(excepted)

    def propagate(self, store: Store) -> None:
        if not domain.contains(self.excepted, store.domains[self.own[0]][0] + self.own[1]):
            super().propagate(store)


class _OverViews(Propagator):
    __slots__ = ("views",)

    def __init__(self, views: Views) -> None:
        self.views = views
        self.variables = [x for x, _ in views]


class HallIntervals(_OverViews):
    """Bounds strength: if k views lie within k values, the bounds of the others move out."""

    __slots__ = ()

    def watches(self, store: Store) -> Iterable[Watchers]:
        return store.on_bounds(self.variables)

    def propagate(self, store: Store) -> None:
        spans = [(store.domains[x][1] + k, store.domains[x][0] + k, x, k) for x, k in self.views]
        spans.sort()
        for first in polled({lo for _, lo, _, _ in spans}, store.poll):
            inside = 0
            for last, lo, _, _ in spans:
                if lo >= first:
                    inside += 1
                    if inside > last - first + 1:
                        raise Conflict
                    if inside == last - first + 1:
                        _keep_out(store, spans, first, last)


def _keep_out(store: Store, spans: list[tuple[int, int, int, int]], first: int, last: int) -> None:
    for hi, lo, x, offset in polled(spans, store.poll):
        if first <= lo <= last < hi:
            store.at_least(x, last + 1 - offset)
        elif lo < first <= hi <= last:
            store.at_most(x, first - 1 - offset)


class Matching(_OverViews):
    """Domain strength (Régin, 1994): keeps just the values that some solution uses.

    Any number of variables may take the `excepted` values, if there are no offsets.
    """

    __slots__ = ("excepted",)

    def __init__(self, views: Views, excepted: Ranges = ()) -> None:
        super().__init__(views)
        self.excepted = excepted

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_change[x] for x in self.variables]

    def propagate(self, store: Store) -> None:
        # A view can always give way if it has an excepted value, or as many as there are views.
        tight = {
            i: [value + offset for value in domain.values(store.domains[x])]
            for i, (x, offset) in enumerate(polled(self.views, store.poll))
            if domain.size(store.domains[x]) < len(self.views)
            and not (
                self.excepted and sets.intersection(domain.ranges(store.domains[x]), self.excepted)
            )
        }
        holder = _match(tight, store.poll)
        # Bit j of pushes[i]: i could move by pushing j off its value. One more bit: or freely.
        free = len(self.views)
        pushes = {i: sum({1 << holder.get(v, free) for v in values}) for i, values in tight.items()}
        for middle in polled(tight, store.poll):
            for i in tight:
                if pushes[i] >> middle & 1:
                    pushes[i] |= pushes[middle]
        for value, j in polled(holder.items(), store.poll):
            if not pushes[j] >> free:
                for i, (x, offset) in enumerate(self.views):
                    if not pushes[j] >> i & 1:
                        store.remove(x, value - offset)


def _match(options: dict[int, list[int]], poll: Poll) -> dict[int, int]:
    """A different value for each, by augmenting paths. Returns who holds each value."""
    holder: dict[int, int] = {}
    held: dict[int, int] = {}
    for newcomer in polled(options, poll):
        wanted_by: dict[int, int] = {}
        movers = [newcomer]
        for mover in movers:
            if poll is not None and mover != newcomer:
                poll()
            fresh = [value for value in options[mover] if value not in wanted_by]
            wanted_by |= dict.fromkeys(fresh, mover)
            value = next((value for value in fresh if value not in holder), None)
            if value is not None:
                break
            movers += [holder[value] for value in fresh]
        else:
            raise Conflict
        while value is not None:
            mover = holder[value] = wanted_by[value]
            given_up = held.get(mover)
            held[mover], value = value, given_up
    return holder
