"""Non-linear arithmetic, by reasoning on bounds."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import isqrt

from . import domain
from .store import Conflict, Propagator, Store, Watchers


class _OnBounds(Propagator):
    __slots__ = ()

    def __init__(self, *variables: int) -> None:
        self.variables = variables

    def watches(self, store: Store) -> Iterable[Watchers]:
        return store.on_bounds(self.variables)


class Times(_OnBounds):
    """`x * y == z`"""

    __slots__ = ()

    def propagate(self, store: Store) -> None:
        x, y, z = self.variables
        domains = store.domains
        products = [a * b for a in domains[x][:2] for b in domains[y][:2]]
        store.between(z, min(products), max(products))
        for factor, other in ((x, y), (y, x)):
            if not domain.contains(domains[z], 0):
                store.remove(other, 0)
            elif domain.contains(domains[other], 0):
                continue  # 0 * factor == 0, whatever the factor
            lo, hi, _ = domains[other]
            divisors = [b for b in (lo, hi, -1, 1) if b and lo <= b <= hi]
            pairs = [(c, b) for c in domains[z][:2] for b in divisors]
            store.between(factor, min(-(-c // b) for c, b in pairs), max(c // b for c, b in pairs))


def _magnitudes(store: Store, x: int) -> tuple[int, int]:
    lo, hi, _ = store.domains[x]
    return max(lo, -hi, 0), max(-lo, hi)


def _bound_magnitude(store: Store, x: int, least: int, greatest: int) -> None:
    store.between(x, -greatest, greatest)
    if store.domains[x][0] > -least:
        store.at_least(x, least)
    elif store.domains[x][1] < least:
        store.at_most(x, -least)


class Absolute(_OnBounds):
    """`abs(x) == z`"""

    __slots__ = ()

    def propagate(self, store: Store) -> None:
        x, z = self.variables
        store.between(z, *_magnitudes(store, x))
        _bound_magnitude(store, x, *store.domains[z][:2])


class Square(_OnBounds):
    """`x * x == z`"""

    __slots__ = ()

    def propagate(self, store: Store) -> None:
        x, z = self.variables
        least, greatest = _magnitudes(store, x)
        store.between(z, least * least, greatest * greatest)
        lo, hi, _ = store.domains[z]
        _bound_magnitude(store, x, isqrt(lo - 1) + 1 if lo else 0, isqrt(hi))


class Extreme(_OnBounds):
    """`max(xs) == z`, or `min(xs) == z`, which is its mirror image."""

    __slots__ = ("z", "xs", "is_max")

    def __init__(self, z: int, xs: Sequence[int], is_max: bool) -> None:
        super().__init__(z, *xs)
        self.z, self.xs, self.is_max = z, xs, is_max

    def propagate(self, store: Store) -> None:
        domains = store.domains
        extreme = max if self.is_max else min
        ends = [domains[x] for x in self.xs]
        store.between(self.z, extreme(d[0] for d in ends), extreme(d[1] for d in ends))
        lo, hi, _ = domains[self.z]
        able = []
        for x in self.xs:
            if self.is_max:
                store.at_most(x, hi)
            else:
                store.at_least(x, lo)
            if domains[x][1] >= lo and domains[x][0] <= hi:
                able.append(x)
        if not able:
            raise Conflict
        if len(able) == 1:
            store.between(able[0], lo, hi)
