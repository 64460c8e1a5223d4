"""A solver's own search, which `free_search` draws solutions from, one at a time."""

from __future__ import annotations

import enum
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .exclusions import Row
from .native import Decision


class Task(NamedTuple):
    variables: tuple[int, ...]  # the integers to label
    cost: Mapping[int, Any]  # a sum that is better low. It may be empty.
    hint: Mapping[int, int]  # values to try first
    seed: int


class Result(enum.Enum):
    FOUND = enum.auto()  # values that extend to a solution, and that the state does not exclude
    REFUTED = enum.auto()  # there are none
    SPENT = enum.auto()  # the failures are used up
    PAUSED = enum.auto()  # it was asked to pause
    GAVE_UP = enum.auto()  # one of the solver's own limits was reached
    SPLIT = enum.auto()  # two searches, one for each decision, would be quicker
    UNSURE = enum.auto()  # its answer cannot be trusted: the node must be labelled step by step


class Outcome(NamedTuple):
    result: Result
    failures: int = 0  # since the last outcome
    row: Row = ()
    decisions: tuple[Decision, ...] = ()


class OwnSearch(ABC):
    """It is advanced in one state, and then in descendants of that state, in order.

    They have more constraints, and exclude what it has found. So it may run on from one call to
    the next, for as long as that loses no solution of theirs.
    """

    task: Task
    bound: Any = None
    """If known: no solution of the latest state has a lower cost."""

    @abstractmethod
    def advance(self, state: Any, failures: int | None, pauses: Callable[[], bool]) -> Outcome:
        """Search for about so many failures. Now and then, ask whether to pause."""

    def stop(self) -> None:  # noqa: B027
        """End its thread, if it has one. If it is advanced again, it starts anew."""
