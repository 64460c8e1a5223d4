"""Rectangles in a plane, and items in bins."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...support.polling import polled
from . import domain
from .domain import Domain
from .store import Propagator, Store, Watchers

Rectangle = tuple[int, ...]  # the variables for x, y, width, height and presence
Item = tuple[int, int]  # a size, and the variable for its bin


class ApartFromRest(Propagator):
    """One rectangle overlaps no other. Each has one of these, so a move costs one pass."""

    __slots__ = ("own", "rectangles")

    def __init__(self, own: Rectangle, rectangles: Sequence[Rectangle]) -> None:
        self.variables = self.own = own
        self.rectangles = rectangles

    def watches(self, store: Store) -> Iterable[Watchers]:
        return store.on_bounds(self.own[:2]) + [store.on_lower[x] for x in self.own[2:]]

    def propagate(self, store: Store) -> None:
        domains = store.domains
        x, y, width, height, present = self.own
        if not domains[present][1]:
            return
        (x_lo, x_hi, _), (y_lo, y_hi, _) = domains[x], domains[y]
        x_end, y_end = x_lo + domains[width][0], y_lo + domains[height][0]
        for other in self.rectangles:
            u, v, other_width, other_height, other_present = other
            (u_lo, u_hi, _), (v_lo, v_hi, _) = domains[u], domains[v]
            left, right = x_end <= u_hi, u_lo + domains[other_width][0] <= x_hi
            below, above = y_end <= v_hi, v_lo + domains[other_height][0] <= y_hi
            if left + right + below + above > 1 or other is self.own:
                continue
            if not (left or right or below or above):
                if domains[present][0]:
                    store.fix(other_present, 0)
                elif domains[other_present][0]:
                    store.fix(present, 0)
            elif domains[present][0] and domains[other_present][0]:
                if left:
                    _precede(store, x, width, u)
                elif right:
                    _precede(store, u, other_width, x)
                elif below:
                    _precede(store, y, height, v)
                else:
                    _precede(store, v, other_height, y)


def _precede(store: Store, first: int, length: int, second: int) -> None:
    """`first + length <= second`."""
    earliest, least = store.domains[first][0], store.domains[length][0]
    latest = store.domains[second][1]
    store.at_least(second, earliest + least)
    store.at_most(first, latest - least)
    store.at_most(length, latest - earliest)


class BinPacking(Propagator):
    """A load lies between what its bin holds and what it could hold (Shaw, 2004).

    An item stays out of a bin that it would overfill, and goes in one that needs it.
    """

    __slots__ = ("items", "loads")

    def __init__(self, bins: Sequence[int], sizes: Sequence[int], loads: Sequence[int]) -> None:
        self.variables = [*bins, *loads]
        self.items = sorted(zip(sizes, bins, strict=True), reverse=True)  # the largest first
        self.loads = loads

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_change[x] for _, x in self.items] + store.on_bounds(self.loads)

    def propagate(self, store: Store) -> None:
        domains = store.domains
        packed = [0] * len(self.loads)
        alike: dict[Domain, list[Item]] = {}  # most items have one of a few domains
        for item in polled(self.items, store.poll):
            size, x = item
            store.between(x, 0, len(packed) - 1)
            if domains[x][0] == domains[x][1]:
                packed[domains[x][0]] += size
            else:
                alike.setdefault(domains[x], []).append(item)
        possible = packed[:]
        candidates: list[list[list[Item]]] = [[] for _ in packed]
        for places, items in polled(alike.items(), store.poll):
            total = sum(size for size, _ in items)
            for place in domain.values(places):
                possible[place] += total
                candidates[place].append(items)
        for place, load in enumerate(polled(self.loads, store.poll)):
            store.between(load, packed[place], possible[place])
            if candidates[place]:  # if the load grows at all, it grows by the smallest item or more
                next_load = packed[place] + min(items[-1][0] for items in candidates[place])
                if domains[load][0] > packed[place]:
                    store.at_least(load, next_load)
                if domains[load][1] < next_load:
                    store.at_most(load, packed[place])
            room, spare = domains[load][1] - packed[place], possible[place] - domains[load][0]
            for items in candidates[place]:
                for size, x in items:
                    if size > room:
                        store.remove(x, place)
                    elif size > spare:
                        store.fix(x, place)
                    else:
                        break
