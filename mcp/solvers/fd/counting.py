"""How often values occur, and how many different ones do."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

from ...expressions import ranges as sets
from ...support.polling import polled
from . import domain
from .domain import Domain
from .store import Propagator, Store, Watchers


class Cardinality(Propagator):
    """`counts[i]` of the `xs` equal `values[i]`. It also compares the sum of the counts."""

    __slots__ = ("xs", "values", "counts")

    def __init__(self, xs: Sequence[int], values: Sequence[int], counts: Sequence[int]) -> None:
        self.xs, self.variables = xs, [*xs, *counts]
        self.values, self.counts = zip(*sorted(zip(values, counts, strict=True)), strict=True)

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_change[x] for x in self.xs] + store.on_bounds(self.counts)

    def propagate(self, store: Store) -> None:
        domains, values = store.domains, self.values
        alike: dict[Domain, list[int]] = {}  # most variables have one of a few domains
        for x in self.xs:
            alike.setdefault(domains[x], []).append(x)
        fixed = [0] * len(values)
        undecided: list[list[int]] = [[] for _ in values]
        may_count = must_count = 0
        for own, xs in polled(alike.items(), store.poll):
            places = [
                place
                for lo, hi in domain.ranges(own)
                for place in range(bisect_left(values, lo), bisect_right(values, hi))
            ]
            may_count += len(xs) * bool(places)
            must_count += len(xs) * (len(places) == domain.size(own))
            for place in places:
                if own[0] == own[1]:
                    fixed[place] += len(xs)
                else:
                    undecided[place] += xs
        for value, count, sure, xs in zip(values, self.counts, fixed, undecided, strict=True):
            store.between(count, sure, sure + len(xs))
            if domains[count][1] == sure:
                for x in xs:
                    store.remove(x, value)
            elif domains[count][0] == sure + len(xs):
                for x in xs:
                    store.fix(x, value)
        ends = [domains[count] for count in self.counts]
        spare = may_count - sum(lo for lo, _, _ in ends)
        excess = sum(hi for _, hi, _ in ends) - must_count
        for count, (lo, hi, _) in zip(self.counts, ends, strict=True):
            store.between(count, hi - excess, lo + spare)
        if not spare and must_count < may_count:  # each variable that can take a value is needed
            counted = sets.of_values(values)
            for x in polled(self.xs, store.poll):
                if sets.intersection(domain.ranges(domains[x]), counted):
                    store.restrict(x, counted)


class NValues(Propagator):
    """The `xs` have `total` different values."""

    __slots__ = ("xs", "total")

    def __init__(self, xs: Sequence[int], total: int) -> None:
        self.xs, self.total, self.variables = list(dict.fromkeys(xs)), total, [*xs, total]

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_change[x] for x in self.xs] + store.on_bounds([self.total])

    def propagate(self, store: Store) -> None:
        domains = store.domains
        taken = sets.of_values(domains[x][0] for x in self.xs if domains[x][0] == domains[x][1])
        may_add, must_add = {}, []  # a value that is not taken yet
        for x in polled(self.xs, store.poll):
            lo, hi, _ = domains[x]
            if lo != hi:
                own = domain.ranges(domains[x])
                if new := sets.intersection(own, sets.complement(taken, lo, hi)):
                    may_add[x] = new
                if new == own:
                    must_add.append((hi, lo, own))
        # Variables whose bounds do not meet each add a value.
        separate: list[sets.Ranges] = []
        for _, lo, own in sorted(must_add):
            if not separate or lo > separate[-1][-1][1]:
                separate.append(own)
        known = sets.count(taken)
        available = sets.count(sets.merged(piece for new in may_add.values() for piece in new))
        store.between(self.total, known + len(separate), known + min(len(may_add), available))
        least, most, _ = domains[self.total]
        if most == known + len(separate):
            allowed = sets.merged(piece for own in (taken, *separate) for piece in own)
            for x in polled(may_add, store.poll):
                store.restrict(x, allowed)
        if least == known + len(may_add):
            for x, new in polled(may_add.items(), store.poll):
                store.restrict(x, new)
