"""What `lns` and `local_search` share: which move to try, how large, and what to accept."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

from ..context import Context
from .acceptance import Acceptance, Standing

_LEAST_STEP = 0.06  # by which a size changes, as a share of itself
_MEMORY = 0.95  # how much of a neighbourhood's past counts against its latest round
_LEAST_PAY = 0.02  # so that each keeps getting turns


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


class Walk(NamedTuple):
    """What one round hands to the next."""

    usages: tuple[Usage, ...]
    rounds: int = 0
    record: Any = None  # of the acceptance rule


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
        usages = node.published.setdefault(self.key, fresh)
        earlier: Walk = node.learned.get((self.key, type(self.rule)), Walk(usages))
        return earlier._replace(usages=usages)

    def turn(self, node: Context, walk: Walk, current: float, best: float) -> Turn:
        usages, random, place = walk.usages, node.random, 0
        if len(usages) > 1:
            weights = [usage.pay + _LEAST_PAY for usage in usages]
            drawn = random.random() * sum(weights)
            while place + 1 < len(usages) and (drawn := drawn - weights[place]) >= 0:
                place += 1
        standing = Standing(current, best, walk.rounds, node.share_of_time)
        threshold = self.rule.threshold(self.record(walk, current), standing, random)
        if type(threshold) not in (float, int) or threshold != threshold:
            threshold = _as_threshold(threshold)
        return Turn(place, usages[place].size, threshold, standing)

    def after(self, node: Context, walk: Walk, turn: Turn, cost: float, was_hard: bool) -> Walk:
        """The round has left the current solution at that cost."""
        place, size, _, standing = turn
        name, calls, gains, _, pay = walk.usages[place]
        step = 1 + max(_LEAST_STEP, 1 / (calls + 2))
        size = (
            max(size / step ** (1 / self.hard_per_easy), self.least_size)
            if was_hard
            else min(size * step, 1.0)
        )
        pay = _MEMORY * pay + (1 - _MEMORY) * (cost < standing.current)
        usage = Usage(name, calls + 1, gains + (cost < standing.best), size, pay)
        usages = (*walk.usages[:place], usage, *walk.usages[place + 1 :])
        record = self.rule.after(self.record(walk, standing.current), standing, cost)
        node.published[self.key] = usages
        node.learned[self.key, type(self.rule)] = following = Walk(usages, walk.rounds + 1, record)
        return following

    def record(self, walk: Walk, current: float) -> Any:
        return walk.record if walk.rounds else self.rule.start(current)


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
