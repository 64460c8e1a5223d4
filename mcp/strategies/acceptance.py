"""Rules that say how bad a solution `lns` and `local_search` may move to.

A rule gives a threshold before each round, and does not judge a candidate afterwards. That is the
same thing, but a threshold can be posted, so the solver need not finish what would be rejected.
"""

from __future__ import annotations

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from random import Random
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar, cast

R = TypeVar("R")


class Standing(NamedTuple):
    """How a search stands before a round. A cost is the objective, negated if that is maximised."""

    current: float
    """The cost of the solution that the round starts from."""
    best: float
    rounds: int
    """How many have been played."""
    share_of_time: float | None
    """How much of the run's time limit has passed, or None if it has none."""


class Acceptance(ABC, Generic[R]):
    """A rule with a memory. Like a transformer it never changes, and passes a record along."""

    def start(self, cost: float, /) -> R:
        """The first record, given the cost of the first solution."""
        return cast(R, None)

    @abstractmethod
    def threshold(self, record: R, standing: Standing, random: Random, /) -> float:
        """The highest cost that this round may move to."""

    def after(self, record: R, standing: Standing, cost: float, /) -> R:
        """The next record. The round began with that standing, and has ended at that cost."""
        return record


Rule: TypeAlias = "Acceptance[Any] | Callable[[Standing, Random], float]"


@dataclass(frozen=True)
class _Function(Acceptance[None]):
    function: Callable[[Standing, Random], float]

    def threshold(self, record: None, standing: Standing, random: Random) -> float:
        return self.function(standing, random)


def as_acceptance(rule: Rule | None, owner: str) -> Acceptance[Any]:
    if isinstance(rule, Acceptance):
        return rule
    if rule is None:
        return _Function(_no_worse)
    is_uncalled = isinstance(rule, type) or cast(object, rule) is annealing
    if not callable(rule) or is_uncalled or not _takes_two_arguments(rule):
        raise TypeError(
            f"`accept` of {owner} is annealing(), late_acceptance(n), or a function "
            f"f(standing, random) that returns the highest cost to move to, not {rule!r}"
        )
    return _Function(rule)


def _no_worse(standing: Standing, random: Random) -> float:
    return standing.current


def _takes_two_arguments(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        return False
    return True


def late_acceptance(length: int) -> Acceptance[Any]:
    """Accept what is no worse than the current solution, or than that of `length` rounds ago.

    This is the rule of Burke and Bykov (2017). A longer memory wanders further, and settles later.
    """
    return _LateAcceptance(_at_least_one(length, "the length of late_acceptance"))


# The costs of the latest rounds: the older ones oldest first, and then the newer ones newest first.
_Costs: TypeAlias = "tuple[float, _Costs] | None"


class _History(NamedTuple):
    first: float  # stands for the rounds before there were any
    rounds: int
    older: _Costs = None
    newer: _Costs = None


@dataclass(frozen=True)
class _LateAcceptance(Acceptance[_History]):
    """Its queue of costs is two linked lists, so that a round takes the same time at any length."""

    length: int

    def start(self, cost: float) -> _History:
        return _History(cost, 0)

    def threshold(self, history: _History, standing: Standing, random: Random) -> float:
        return max(standing.current, history.older[0] if history.older else history.first)

    def after(self, history: _History, standing: Standing, cost: float) -> _History:
        older = history.older[1] if history.older else None
        newer: _Costs = cost, history.newer
        if older is None and history.rounds + 1 >= self.length:
            while newer is not None:
                older, newer = (newer[0], older), newer[1]
        return _History(history.first, history.rounds + 1, older, newer)


def annealing(
    start: float | None = None, end: float | None = None, *, rounds: int | None = None
) -> Acceptance[Any]:
    """Simulated annealing: accept a cost that is worse by `d` with the chance `exp(-d / T)`.

    The temperature `T` falls from `start` to `end`. Without `start` it finds one at which about a
    fifth of the rounds move to a worse solution. It cools over so many `rounds`, or else over the
    run's time limit. Without a time limit, and after those rounds, it cools again and again, each
    time for twice as long.
    """
    for name, given in {"start": start, "end": end}.items():
        if given is not None and not (isinstance(given, Real) and 0 < given < math.inf):
            raise ValueError(f"the temperature `{name}` must be a number above 0, not {given!r}")
    if start is not None and end is not None and end > start:
        raise ValueError(f"annealing cools, so `end` cannot be above `start`: {end} > {start}")
    return _Annealing(start, end, None if rounds is None else _at_least_one(rounds, "rounds"))


_WORSE_MOVES = 0.2  # the share of the rounds, at the first temperature
_WARMING_UP = 0.1  # the share of the cooling in which the first temperature is being found
_FADING = 0.95  # of the largest loss, at each later one
_COOLING = 1 / 50  # the last temperature, as a share of the first
_FIRST_CYCLE = 1000  # rounds


class _Heat(NamedTuple):
    first: float  # temperature
    trials: int = 0  # rounds that have adjusted it
    largest_loss: float = 0  # of the recent moves to a worse solution
    adjusts_until: float = 1  # this share of the cooling


@dataclass(frozen=True)
class _Annealing(Acceptance[_Heat]):
    first: float | None
    last: float | None
    rounds: int | None

    def start(self, cost: float) -> _Heat:
        return _Heat(self.first or (abs(cost) / 1000 if 0 < abs(cost) < math.inf else 1.0))

    def threshold(self, heat: _Heat, standing: Standing, random: Random) -> float:
        return standing.current - self.temperature(heat, standing) * math.log(1 - random.random())

    def temperature(self, heat: _Heat, standing: Standing) -> float:
        fall = min(self.last / heat.first, 1) if self.last else _COOLING
        return heat.first * math.pow(fall, self.progress(standing))

    def after(self, heat: _Heat, standing: Standing, cost: float) -> _Heat:
        if self.first or self.progress(standing) > heat.adjusts_until:
            return heat
        (first, trials, largest, until), loss = heat, cost - standing.current
        if not math.isfinite(loss):  # it tells nothing of the scale
            return heat
        if not trials:  # so a search with few rounds stays cool, as it has no time to recover
            until = self.progress(standing) + _WARMING_UP
        # Cool at each worse move, and else warm up a little: by large steps at first.
        step = max(1 / (1 + trials / 50), 0.02)
        if loss > 0:
            first *= math.exp(-step * (1 - _WORSE_MOVES))
            largest = max(loss, _FADING * largest)
        # If few rounds offer a worse solution, no temperature would reach that share. One above
        # the largest loss accepts most of them already.
        elif self.temperature(heat, standing) < (largest or abs(standing.best) or 1):
            first *= math.exp(step * _WORSE_MOVES)
        return _Heat(first, trials + 1, largest, until)

    def progress(self, standing: Standing) -> float:
        """How far the present cooling has got, from 0 to 1."""
        if self.rounds is None and standing.share_of_time is not None:
            return standing.share_of_time
        cycles = standing.rounds / (self.rounds or _FIRST_CYCLE) + 1  # they begin at 1, 2, 4, ...
        return 2 * math.frexp(cycles)[0] - 1


def _at_least_one(number: int, name: str) -> int:
    if not isinstance(number, Integral):
        raise TypeError(f"{name} must be an integer, not {number!r}")
    if number < 1:
        raise ValueError(f"{name} must be 1 or more, not {number}")
    return int(number)
