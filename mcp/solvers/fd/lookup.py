"""Constraints that look values up: element and table."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...expressions import ranges as sets
from ...support.polling import Poll, polled
from . import domain
from .store import Conflict, Propagator, Store, Watchers


class Element(Propagator):
    """`xs[index] == z`, counted from 0."""

    __slots__ = ("index", "xs", "z")

    def __init__(self, index: int, xs: Sequence[int], z: int) -> None:
        self.index, self.xs, self.z = index, xs, z
        self.variables = [index, *xs, z]

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_change[x] for x in self.variables]

    def propagate(self, store: Store) -> None:
        domains = store.domains
        store.between(self.index, 0, len(self.xs) - 1)
        wanted = domain.ranges(domains[self.z])
        offers = {
            i: shared
            for i in polled(domain.values(domains[self.index]), store.poll)
            if (shared := sets.intersection(domain.ranges(domains[self.xs[i]]), wanted))
        }
        store.restrict(self.index, sets.of_values(offers))
        possible = sets.merged(piece for shared in offers.values() for piece in shared)
        store.restrict(self.z, possible)
        if len(offers) == 1:
            store.restrict(self.xs[min(offers)], possible)


class Table(Propagator):
    """The values are one of the rows. A set of rows is an integer, with a bit for each."""

    __slots__ = ("columns",)

    def __init__(self, variables: Sequence[int], rows: Sequence[Sequence[int]], poll: Poll) -> None:
        self.variables = variables
        self.columns: list[tuple[int, dict[int, int]]] = []
        for column, x in enumerate(variables):
            bitmaps: dict[int, bytearray] = {}
            for number, row in enumerate(polled(rows, poll)):
                if row[column] not in bitmaps:
                    bitmaps[row[column]] = bytearray(len(rows) // 8 + 1)
                bitmaps[row[column]][number >> 3] |= 1 << (number & 7)
            self.columns.append((x, {v: int.from_bytes(b, "little") for v, b in bitmaps.items()}))

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_change[x] for x in self.variables]

    def propagate(self, store: Store) -> None:
        alive = -1
        candidates = []
        for x, rows_with in self.columns:
            present = store.domains[x]
            few = domain.size(present) <= len(rows_with)
            values = domain.values(present) if few else rows_with
            values = [v for v in values if v in rows_with and (few or domain.contains(present, v))]
            candidates.append(values)
            supported = 0
            for value in values:
                supported |= rows_with[value]
            alive &= supported
        if not alive:
            raise Conflict
        for (x, rows_with), values in zip(self.columns, candidates, strict=True):
            store.restrict(x, sets.of_values(v for v in values if rows_with[v] & alive))
