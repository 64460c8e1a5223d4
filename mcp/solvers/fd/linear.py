"""Linear constraints: `sum(a * x)` against a constant."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from . import domain
from .logic import Reifiable
from .store import Conflict, Store, Watchers

Terms = Sequence[tuple[int, int]]  # (coefficient, variable), each variable once


class _Linear(Reifiable):
    __slots__ = ("terms", "constant")

    def __init__(self, terms: Terms, constant: int) -> None:
        self.terms = terms
        self.constant = constant
        self.variables = [x for _, x in terms]

    def extremes(self, store: Store) -> tuple[int, int]:
        least = greatest = 0
        domains = store.domains
        for a, x in self.terms:
            lo, hi, _ = domains[x]
            if a > 0:
                least += a * lo
                greatest += a * hi
            else:
                least += a * hi
                greatest += a * lo
        return least, greatest


class AtMost(_Linear):
    __slots__ = ()

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_lower[x] if a > 0 else store.on_upper[x] for a, x in self.terms]

    def slack(self, store: Store) -> int:
        slack, domains = self.constant, store.domains
        for a, x in self.terms:
            slack -= a * domains[x][a < 0]
        return slack

    def is_refuted(self, store: Store) -> bool:
        return self.slack(store) < 0

    def propagate(self, store: Store) -> None:
        slack, domains = self.slack(store), store.domains
        if slack < 0:
            raise Conflict
        for a, x in self.terms:
            lo, hi, _ = domains[x]
            if a > 0:
                if a * (hi - lo) > slack:
                    store.at_most(x, lo + slack // a)
            elif a * (lo - hi) > slack:
                store.at_least(x, hi - slack // -a)


class Difference(Reifiable):
    """`x - y <= constant`: the precedences of scheduling, common enough to have their own."""

    __slots__ = ("x", "y", "constant")

    def __init__(self, x: int, y: int, constant: int) -> None:
        self.x, self.y, self.constant = x, y, constant
        self.variables = (x, y)

    def watches(self, store: Store) -> Iterable[Watchers]:
        return store.on_lower[self.x], store.on_upper[self.y]

    def is_refuted(self, store: Store) -> bool:
        return store.domains[self.x][0] - store.domains[self.y][1] > self.constant

    def propagate(self, store: Store) -> None:
        x_lo, x_hi, _ = store.domains[self.x]
        y_lo, y_hi, _ = store.domains[self.y]
        if x_hi - y_hi > self.constant:
            store.at_most(self.x, y_hi + self.constant)
        if x_lo - y_lo > self.constant:
            store.at_least(self.y, x_lo - self.constant)


class Equal(_Linear):
    __slots__ = ()

    def watches(self, store: Store) -> Iterable[Watchers]:
        return store.on_bounds(self.variables)

    def refuters(self, store: Store) -> Iterable[Watchers]:
        return [store.on_change[x] for x in self.variables]

    def is_refuted(self, store: Store) -> bool:
        least, greatest = self.extremes(store)
        if not least <= self.constant <= greatest:
            return True
        last = _last_unfixed(self, store)
        if last is None or least == greatest:
            return False
        a, x, rest = last
        return rest % a != 0 or not domain.contains(store.domains[x], rest // a)

    def propagate(self, store: Store) -> None:
        least, greatest = self.extremes(store)
        above, below = self.constant - least, greatest - self.constant
        if above < 0 or below < 0:
            raise Conflict
        domains = store.domains
        for a, x in self.terms:
            lo, hi, _ = domains[x]
            up, down, a = (above, below, a) if a > 0 else (below, above, -a)
            width = a * (hi - lo)
            if width > up:
                store.at_most(x, lo + up // a)
            if width > down:
                store.at_least(x, hi - down // a)


class NotEqual(_Linear):
    __slots__ = ()

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_fixed[x] for x in self.variables]

    def is_refuted(self, store: Store) -> bool:
        return self.extremes(store) == (self.constant, self.constant)

    def propagate(self, store: Store) -> None:
        if last := _last_unfixed(self, store):
            a, x, rest = last
            if rest % a == 0:
                store.remove(x, rest // a)


def _last_unfixed(linear: _Linear, store: Store) -> tuple[int, int, int] | None:
    """`(a, x, rest)` if the sum meets the constant just when `a * x == rest`."""
    rest, domains = linear.constant, store.domains
    unfixed = None
    for term in linear.terms:
        lo, hi, _ = domains[term[1]]
        if lo == hi:
            rest -= term[0] * lo
        elif unfixed:
            return None
        else:
            unfixed = term
    if unfixed:
        return *unfixed, rest
    a, x = linear.terms[0]
    return a, x, rest + a * domains[x][0]


def at_most(terms: Terms, constant: int) -> Reifiable:
    if sorted(a for a, _ in terms) == [-1, 1]:
        (_, y), (_, x) = sorted(terms)
        return Difference(x, y, constant)
    return AtMost(terms, constant)


def more_than(terms: Terms, constant: int) -> Reifiable:
    return at_most([(-a, x) for a, x in terms], -constant - 1)
