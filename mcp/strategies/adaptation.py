"""What `lns` and `local_search` share: which move to try, how large, and what to accept."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Real
from random import Random
from typing import Any, NamedTuple

from ..context import Context
from .acceptance import Acceptance, Standing

_LEAST_STEP = 0.06  # by which a size changes, as a share of itself
_CALLS_WITH_LARGE_STEPS = 15
_MEMORY = 0.95  # how much of a neighbourhood's past counts against its latest round
_LEAST_PAY = 0.02  # so that each keeps getting turns
_PLAIN_NUMBERS = (float, int)


class Usage(NamedTuple):
    """How one neighbourhood or move has done."""

    name: str
    calls: int
    gains: int
    """How many of its rounds found a new best solution."""
    size: float
    """The share of the problem that it sets free now."""
    pay: float
    """The recent share of its rounds that improved the current solution."""


class Turn(NamedTuple):
    """The plan for one round."""

    place: int  # of the neighbourhood
    size: float
    threshold: float
    standing: Standing


@dataclass(slots=True)
class Walk:
    """What one start of a search has learned. Its rounds come one by one, and each updates it."""

    usages: list[Usage]
    rule: Acceptance[Any]
    rounds: int = 0
    record: Any = None  # of the rule


@dataclass(frozen=True, eq=False)
class Adapter:
    """A size grows after an easy round and shrinks after a hard one, by large steps at first."""

    key: str  # under which the usages are published
    names: tuple[str, ...]
    rule: Acceptance[Any]
    first_size: float
    least_size: float
    hard_per_easy: float = 1  # how many hard rounds undo an easy one

    def beginning(self, node: Context) -> Walk:
        """If this search has run before, as in an earlier turn, it goes on from what it learned."""
        size = max(self.first_size, self.least_size)
        fresh = tuple(Usage(name, 0, 0, size, 0.2) for name in self.names)
        walk = Walk(list(node.published.setdefault(self.key, fresh)), self.rule)
        earlier: Walk | None = node.learned.get((Walk, self.key))
        if earlier and earlier.rule == self.rule:
            walk.rounds, walk.record = earlier.rounds, earlier.record
        node.learned[Walk, self.key] = walk
        return walk

    def turn(self, node: Context, walk: Walk, current: float, best: float) -> Turn:
        usages, random = walk.usages, node.random
        place = _drawn_by_pay(usages, random) if len(usages) > 1 else 0
        if not walk.rounds:
            walk.record = self.rule.start(current)
        standing = Standing(current, best, walk.rounds, node.share_of_time)
        threshold = self.rule.threshold(walk.record, standing, random)
        if type(threshold) not in _PLAIN_NUMBERS or threshold != threshold:
            threshold = _as_threshold(threshold)
        return Turn(place, usages[place].size, threshold, standing)

    def after(self, node: Context, walk: Walk, turn: Turn, cost: float, was_hard: bool) -> Walk:
        """The round has left the current solution at that cost."""
        place, size, _, standing = turn
        name, calls, gains, _, pay = walk.usages[place]
        step = 1 + (1 / (calls + 2) if calls < _CALLS_WITH_LARGE_STEPS else _LEAST_STEP)
        size = size / step ** (1 / self.hard_per_easy) if was_hard else size * step
        if not self.least_size <= size <= 1:
            size = self.least_size if was_hard else 1.0
        pay *= _MEMORY
        if cost < standing.current:
            pay += 1 - _MEMORY
            gains += cost < standing.best
        walk.usages[place] = Usage(name, calls + 1, gains, size, pay)
        walk.record = self.rule.after(walk.record, standing, cost)
        walk.rounds += 1
        node.published[self.key] = tuple(walk.usages)
        return walk


def _drawn_by_pay(usages: list[Usage], random: Random) -> int:
    total = 0.0
    for usage in usages:
        total += usage.pay + _LEAST_PAY
    drawn = random.random() * total
    for place, usage in enumerate(usages):
        if (drawn := drawn - usage.pay - _LEAST_PAY) < 0:
            return place
    return 0  # by a rounding error


def _as_threshold(found: Any) -> float:
    if isinstance(found, Real) and not isinstance(found, bool) and found == found:
        return float(found)
    raise TypeError(f"an acceptance rule returns the highest cost to move to, not {found!r}")


def listed(things: Any, kinds: type | tuple[type, ...], owner: str, option: str) -> tuple[Any, ...]:
    """The neighbourhoods or moves: each is a function, or of one of those kinds."""
    if callable(things) or not isinstance(things, Iterable):
        raise TypeError(f"{owner} takes a list of {option}: write {option}=[f]")
    if isinstance(things, set | frozenset) and len(things) > 1:
        raise TypeError(f"{owner} needs its {option} in order, and a set has no order: pass a list")
    found = tuple(things)
    if wrong := [f for f in found if not (callable(f) or isinstance(f, kinds))]:
        raise TypeError(f"{owner} takes a function for each of its {option}, not {wrong[0]!r}")
    return found


def name_of(f: Callable[..., object]) -> str:
    function = getattr(f, "func", f)  # of a partial
    return str(getattr(function, "__name__", None) or getattr(f, "name", type(f).__name__))
