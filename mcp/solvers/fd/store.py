"""The domains of one run, and the loop that propagates over them.

There is one list of domains, and it shows one version at a time. Every other version holds only
its difference from a neighbour that is nearer to the one on show (Baker's persistent arrays).
So a copy costs nothing, and moving to another node costs what changed on the way.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from ...errors import TimeUp
from ...expressions import ranges as sets
from ...expressions.ranges import Ranges
from ...support.polling import Poll, polled
from . import domain
from .domain import Domain

Watchers = dict["Propagator", None]  # a set that keeps its order, so that runs repeat
Subscription = tuple[Watchers, "Propagator"]


_NARROW, _MOST_KNOWN = 24, 100_000


class Conflict(Exception):
    """A domain would be empty."""


class Propagator(ABC):
    """One constraint. It has no state of its own, and runs again after its own changes."""

    __slots__ = ("variables", "source")
    variables: Sequence[int]
    source: object  # set only in an observed run: the user's constraint that it is a part of

    @abstractmethod
    def watches(self, store: Store) -> Iterable[Watchers]:
        """The events that wake it."""

    @abstractmethod
    def propagate(self, store: Store) -> None:
        """Narrow the domains, or raise `Conflict`."""


class Version:
    """The domains and subscriptions in which it differs from `nearer`; none if it is on show."""

    __slots__ = ("nearer", "variables", "domains", "subscriptions")
    nearer: Version
    variables: tuple[int, ...]  # two sequences take far less room than a dictionary
    domains: list[Domain]
    subscriptions: Sequence[Subscription]


_QUICK_WORK = 256  # runs of propagators: most fixpoints need fewer, and so never pay for a poll


def _polled_once_or_more(agenda: Watchers, poll: Poll) -> Iterable[Propagator]:
    if poll is not None:
        poll()
    return polled(agenda, poll)


class Store:
    __slots__ = (
        *("domains", "changed", "shown", "poll", "known"),
        *("on_lower", "on_upper", "on_fixed", "on_change"),
        *("involved", "failures", "culprits", "latest_culprit"),
    )

    def __init__(self, poll: Callable[[], None] | None) -> None:
        self.domains: list[Domain] = []
        self.changed: dict[int, Domain] = {}  # what they were when their watchers last heard
        self.shown = Version()
        self.poll = poll
        # Narrow domains recur all over a tree. A large frontier holds one copy of each.
        self.known: dict[Domain, Domain] = {}
        self.on_lower: list[Watchers] = []
        self.on_upper: list[Watchers] = []
        self.on_fixed: list[Watchers] = []
        self.on_change: list[Watchers] = []
        # For dom_w_deg. Failures belong to no version, so they survive restarts.
        self.involved: list[Watchers] = []
        self.failures: Counter[int] = Counter()
        self.culprits: list[Propagator] = []
        self.latest_culprit: Propagator | None = None  # for an observer

    # Versions

    def show(self, version: Version) -> None:
        path = []
        shown, domains = self.shown, self.domains
        while version is not shown:
            path.append(version)
            version = version.nearer
        while path:
            version = path.pop()
            difference = version.domains
            for i, variable in enumerate(version.variables):
                domains[variable], difference[i] = difference[i], domains[variable]
            if version.subscriptions:
                _toggle(version.subscriptions)
            shown.nearer, shown.variables, shown.domains = version, version.variables, difference
            shown.subscriptions = version.subscriptions
            del version.nearer
            shown = version
        self.shown = shown

    def _advance(self, before: dict[int, Domain], added: Sequence[Subscription]) -> Version:
        previous = self.shown
        self.shown = previous.nearer = Version()
        previous.variables, previous.domains = tuple(before), [*before.values()]
        previous.subscriptions = added
        return self.shown

    def define(self, variable: int, lo: int, hi: int) -> Version:
        """A new version with one more variable. Other branches use its index for their own."""
        if variable == len(self.domains):
            self.domains.append((0, 0, 0))
            for events in (self.on_lower, self.on_upper, self.on_fixed, self.on_change):
                events.append({})
            self.involved.append({})
        before = {variable: self.domains[variable]}
        self.domains[variable] = (lo, hi, 0)
        return self._advance(before, ())

    # Propagation

    def fixpoint(self, new: Sequence[Propagator] = ()) -> Version | None:
        """Add propagators, and run all that wake until nothing changes. None on a conflict."""
        domains, changed, poll = self.domains, self.changed, self.poll
        before: dict[int, Domain] = {}
        agenda: Watchers = {}
        added: Sequence[Subscription] = ()
        work = 0
        try:
            if new:
                agenda = dict.fromkeys(new)
                added = [(each, p) for p in polled(new, poll) for each in self._lists_of(p)]
                _toggle(polled(added, poll))
            while True:
                for variable, old in changed.items():
                    if variable not in before:
                        before[variable] = old
                    lo, hi, _ = domains[variable]
                    if lo == hi:
                        agenda |= self.on_fixed[variable]
                    if lo != old[0] and (watchers := self.on_lower[variable]):
                        agenda |= watchers
                    if hi != old[1] and (watchers := self.on_upper[variable]):
                        agenda |= watchers
                    if watchers := self.on_change[variable]:
                        agenda |= watchers
                changed.clear()
                if not agenda:
                    return self._advance(before, added)
                work += len(agenda)
                for propagator in (
                    agenda if work < _QUICK_WORK else _polled_once_or_more(agenda, poll)
                ):
                    propagator.propagate(self)
                agenda = {}
        except (Conflict, TimeUp) as reason:
            changed |= before
            for variable, old in changed.items():
                domains[variable] = old
            changed.clear()
            if type(reason) is TimeUp:  # the run is over, but its bound reads the open nodes
                raise
            if added:
                _toggle(added)
            self.latest_culprit = propagator
            self.culprits.append(propagator)
            if len(self.culprits) > 1000:
                self._blame()
            return None

    def _lists_of(self, propagator: Propagator) -> Iterable[Watchers]:
        lists = [*propagator.watches(self), *(self.involved[x] for x in propagator.variables)]
        return {id(watchers): watchers for watchers in lists}.values()

    def _blame(self) -> None:
        for propagator, count in Counter(self.culprits).items():
            for variable in propagator.variables:
                self.failures[variable] += count
        self.culprits.clear()

    def weight(self, variable: int) -> int:
        if self.culprits:
            self._blame()
        return len(self.involved[variable]) + self.failures[variable]

    def on_bounds(self, variables: Iterable[int]) -> list[Watchers]:
        return [events[x] for x in variables for events in (self.on_lower, self.on_upper)]

    # Narrowing. Each raises `Conflict` rather than leave a domain empty.

    def at_least(self, variable: int, value: int) -> None:
        lo, hi, inside = old = self.domains[variable]
        if value > lo:
            if value > hi:
                raise Conflict
            self.domains[variable] = domain.at_least(old, value) if inside else (value, hi, 0)
            self.changed.setdefault(variable, old)

    def at_most(self, variable: int, value: int) -> None:
        lo, hi, inside = old = self.domains[variable]
        if value < hi:
            if value < lo:
                raise Conflict
            self.domains[variable] = domain.at_most(old, value) if inside else (lo, value, 0)
            self.changed.setdefault(variable, old)

    def between(self, variable: int, lo: int, hi: int) -> None:
        self.at_least(variable, lo)
        self.at_most(variable, hi)

    def fix(self, variable: int, value: int) -> None:
        lo, hi, inside = old = self.domains[variable]
        if not lo <= value <= hi or (inside and value != lo and not domain.contains(old, value)):
            raise Conflict
        if lo != hi:
            self.domains[variable] = (value, value, 0)
            self.changed.setdefault(variable, old)

    def remove(self, variable: int, value: int) -> None:
        lo, hi, _ = old = self.domains[variable]
        if lo <= value <= hi:
            if lo == hi:
                raise Conflict
            new = domain.without(old, value)
            if new is not old:
                if hi - lo < _NARROW:
                    if len(self.known) > _MOST_KNOWN:
                        self.known.clear()
                    new = self.known.setdefault(new, new)
                self.domains[variable] = new
                self.changed.setdefault(variable, old)

    def restrict(self, variable: int, allowed: Ranges) -> None:
        old = self.domains[variable]
        present = domain.ranges(old)
        left = sets.intersection(present, allowed)
        if not left:
            raise Conflict
        if left != present:
            self.domains[variable] = domain.of_ranges(left)
            self.changed.setdefault(variable, old)


def _toggle(subscriptions: Iterable[Subscription]) -> None:
    for watchers, propagator in subscriptions:
        if propagator in watchers:
            del watchers[propagator]
        else:
            watchers[propagator] = None
