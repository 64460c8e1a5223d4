"""Clauses, membership, and constraints whose truth is a variable."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence

from ...expressions import ranges as sets
from ...expressions.ranges import Ranges
from . import domain
from .store import Conflict, Propagator, Store, Watchers


class Reifiable(Propagator):
    __slots__ = ()

    @abstractmethod
    def is_refuted(self, store: Store) -> bool:
        """Is it certain not to hold? Exact once its variables are fixed."""

    def refuters(self, store: Store) -> Iterable[Watchers]:
        """The events after which it may be refuted."""
        return self.watches(store)


class Implied(Propagator):
    """If `switch` is `value`, the constraint holds. A reified constraint is two of these."""

    __slots__ = ("switch", "value", "constraint")

    def __init__(self, switch: int, value: int, constraint: Reifiable) -> None:
        self.switch, self.value, self.constraint = switch, value, constraint
        self.variables = [switch, *constraint.variables]

    def watches(self, store: Store) -> Iterable[Watchers]:
        turned_on = store.on_lower if self.value else store.on_upper
        return [turned_on[self.switch], *self.constraint.refuters(store)]

    def propagate(self, store: Store) -> None:
        lo, hi, _ = store.domains[self.switch]
        if lo != hi:
            if self.constraint.is_refuted(store):
                store.fix(self.switch, 1 - self.value)
        elif lo == self.value:
            self.constraint.propagate(store)


class Clause(Propagator):
    """Some `positive` variable is 1, or some `negative` one is 0."""

    __slots__ = ("literals",)

    def __init__(self, positive: Sequence[int], negative: Sequence[int]) -> None:
        self.literals = [(x, 1) for x in positive] + [(x, 0) for x in negative]
        self.variables = [*positive, *negative]

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_upper[x] if value else store.on_lower[x] for x, value in self.literals]

    def propagate(self, store: Store) -> None:
        domains = store.domains
        last_hope = None
        for literal in self.literals:
            lo, hi, _ = domains[literal[0]]
            if lo != hi:
                if last_hope:
                    return
                last_hope = literal
            elif lo == literal[1]:
                return
        if not last_hope:
            raise Conflict
        store.fix(*last_hope)


class Member(Reifiable):
    __slots__ = ("x", "allowed")

    def __init__(self, x: int, allowed: Ranges) -> None:
        self.x, self.allowed = x, allowed
        self.variables = (x,)

    def watches(self, store: Store) -> Iterable[Watchers]:
        return ()  # one run settles it

    def refuters(self, store: Store) -> Iterable[Watchers]:
        return (store.on_change[self.x],)

    def is_refuted(self, store: Store) -> bool:
        return not sets.intersection(domain.ranges(store.domains[self.x]), self.allowed)

    def propagate(self, store: Store) -> None:
        store.restrict(self.x, self.allowed)


class Assignment(Propagator):
    """Each variable has its value, unless that is None. It runs once, and nothing wakes it."""

    __slots__ = ("fixed", "values")

    def __init__(self, variables: Sequence[int], values: Sequence[int | None]) -> None:
        self.fixed, self.values = tuple(variables), tuple(values)
        self.variables = ()  # so that it need not be entered in the lists of each

    def watches(self, store: Store) -> Iterable[Watchers]:
        return ()

    def propagate(self, store: Store) -> None:
        for x, value in zip(self.fixed, self.values, strict=True):
            if value is not None:
                store.fix(x, value)
