"""Tasks of fixed duration on a shared resource."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate

from ...polling import polled
from .store import Conflict, Propagator, Store, Watchers


class Disjunctive(Propagator):
    """No two tasks overlap: orders the pairs that fit only one way, and checks for overload."""

    __slots__ = ("tasks",)

    def __init__(self, starts: Sequence[int], durations: Sequence[int]) -> None:
        self.variables = starts
        self.tasks = list(zip(starts, durations, strict=True))

    def watches(self, store: Store) -> Iterable[Watchers]:
        return store.on_bounds(self.variables)

    def propagate(self, store: Store) -> None:
        windows = [(*store.domains[x][:2], duration, x) for x, duration in self.tasks]
        for i, (a_lo, a_hi, a_length, a) in enumerate(polled(windows, store.poll), 1):
            for b_lo, b_hi, b_length, b in windows[i:]:
                if a_lo + a_length > b_hi:
                    if b_lo + b_length > a_lo or b_hi + b_length > a_hi:
                        store.at_least(a, b_lo + b_length)
                        store.at_most(b, a_hi - b_length)
                elif b_lo + b_length > a_hi and (a_lo + a_length > b_lo or a_hi + a_length > b_hi):
                    store.at_least(b, a_lo + a_length)
                    store.at_most(a, b_hi - a_length)
        # The tasks that must be over by a deadline, each as early as can be, must make it.
        windows.sort()
        for deadline in polled({hi + length for _, hi, length, _ in windows}, store.poll):
            end = windows[0][0]
            for lo, hi, length, _ in windows:
                if hi + length <= deadline:
                    end = (lo if lo > end else end) + length
            if end > deadline:
                raise Conflict


class Cumulative(Propagator):
    """Time-tabling: keeps each task out of the times at which others are sure to fill it up."""

    __slots__ = ("tasks", "capacity")

    def __init__(
        self, starts: Sequence[int], durations: Sequence[int], demands: Sequence[int], capacity: int
    ) -> None:
        self.variables = [*starts, capacity]
        self.tasks = list(zip(starts, durations, demands, strict=True))
        self.capacity = capacity

    def watches(self, store: Store) -> Iterable[Watchers]:
        return store.on_bounds(self.variables)

    def propagate(self, store: Store) -> None:
        windows = [
            (*store.domains[x][:2], duration, demand, x) for x, duration, demand in self.tasks
        ]
        changes: Counter[int] = Counter()
        for lo, hi, duration, demand, _ in windows:
            if hi < lo + duration:  # wherever it starts, it runs in between
                changes[hi] += demand
                changes[lo + duration] -= demand
        times = sorted(changes)
        loads = list(accumulate(changes[time] for time in times))
        store.at_least(self.capacity, max([0, *loads, *(demand for *_, demand in self.tasks)]))
        capacity = store.domains[self.capacity][1]
        for lo, hi, duration, demand, x in polled(windows, store.poll):
            full = [
                (begin, end)
                for begin, end, load in zip(times, times[1:], loads, strict=False)
                if load + demand > capacity and not hi <= begin < lo + duration
            ]
            for begin, end in full:
                if begin - duration < store.domains[x][0] < end:
                    store.at_least(x, end)
            for begin, end in reversed(full):
                if begin - duration < store.domains[x][1] < end:
                    store.at_most(x, begin - duration)
