"""A solver's own search, which `free_search` draws solutions from, one at a time."""

from __future__ import annotations

import enum
import weakref
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from math import inf
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from .background import BackgroundSolve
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

    @abstractmethod
    def advance(self, state: Any, failures: int | None, pauses: Callable[[], bool]) -> Outcome:
        """Search for about so many failures. Now and then, ask whether to pause."""

    def proved_bound(self) -> float:
        """No solution of the latest state has a lower cost. It may be asked while it searches."""
        return -inf

    def stop(self) -> None:  # noqa: B027
        """End its thread, if it has one. If it is advanced again, it starts anew."""

    def end_with(self, owner: object) -> None:  # noqa: B027
        """End its thread, now or later, when `owner` is garbage.

        No Python code runs for that on the thread that drops `owner`.
        """


class LibraryCall(Protocol):
    """One call into a solver's library."""

    background: BackgroundSolve[Any]
    failures: int  # so far


C = TypeVar("C", bound=LibraryCall)


class SearchInCalls(OwnSearch, Generic[C]):
    """One that makes a new call whenever the last can no longer serve."""

    def __init__(self, task: Task, poll: Callable[[], None]) -> None:
        self.task, self.poll = task, poll
        self.call: C | None = None
        self.owner: Callable[[], object] = lambda: None
        self.calls = self.failures = 0
        self.bound: float = -inf  # from the reports alone, so that no timing shows in it

    @abstractmethod
    def step(self, state: Any, failures: int | None, pauses: Callable[[], bool]) -> Outcome | None:
        """Hear one report. None if there is nothing to tell yet."""

    def advance(self, state: Any, failures: int | None, pauses: Callable[[], bool]) -> Outcome:
        outcome = None
        while outcome is None:
            self.poll()
            outcome = self.step(state, failures and max(failures - self.failures, 0), pauses)
        if outcome.result not in (Result.FOUND, Result.PAUSED):
            self.stop()
        counted, self.failures = self.failures, 0
        return outcome._replace(failures=counted)

    def adopted(self, call: C) -> C:
        self.calls += 1
        if (owner := self.owner()) is not None:
            call.background.end_with(owner)
        return call

    def end_with(self, owner: object) -> None:
        self.owner = weakref.ref(owner)
        if self.call:
            self.call.background.end_with(owner)

    def count(self, call: C, failures: int) -> None:
        """The call has had so many in all. Each of several workers may report its own count."""
        self.failures += max(failures - call.failures, 0)
        call.failures = max(failures, call.failures)

    def stop(self) -> None:
        if self.call:
            self.call.background.stop()
            self.call = None
