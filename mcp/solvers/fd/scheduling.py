"""Tasks on a shared resource. Durations and demands are positive."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, compress

from ...support.polling import polled
from .store import Conflict, Propagator, Store, Watchers

Window = tuple[int, int, int, int]  # earliest start, latest start, duration, the start's variable
Segment = tuple[int, int, int]  # from a time, until a time, with this load


class Disjunctive(Propagator):
    """No two tasks overlap: orders the pairs that fit only one way, and checks for overload."""

    __slots__ = ("tasks",)

    def __init__(self, starts: Sequence[int], durations: Sequence[int]) -> None:
        self.variables = starts
        self.tasks = list(zip(starts, durations, strict=True))

    def watches(self, store: Store) -> Iterable[Watchers]:
        return store.on_bounds(self.variables)

    def propagate(self, store: Store) -> None:
        _keep_apart(store, [(*store.domains[x][:2], duration, x) for x, duration in self.tasks])


def _keep_apart(store: Store, windows: list[Window]) -> None:
    windows.sort()
    _order_pairs(store, windows)
    _check_overload(store, windows)


def _order_pairs(store: Store, windows: list[Window]) -> None:
    """If a task cannot be over before another starts, it follows it. The windows are sorted."""
    first_forced_start = min([hi for _, hi, _, _ in windows])
    last_forced_end = max([lo + length for lo, _, length, _ in windows])
    for i, (a_lo, a_hi, a_length, a) in enumerate(polled(windows, store.poll), 1):
        a_earliest_end, a_latest_end = a_lo + a_length, a_hi + a_length
        if a_earliest_end <= first_forced_start and a_hi >= last_forced_end:
            continue  # it fits before and after each of the others
        for b_lo, b_hi, b_length, b in windows[i:]:
            if b_lo >= a_latest_end:
                break  # this task is sure to come later, and so are the rest
            if a_earliest_end > b_hi:
                store.at_least(a, b_lo + b_length)
                store.at_most(b, a_hi - b_length)
            elif b_lo + b_length > a_hi and (a_earliest_end > b_lo or a_latest_end > b_hi):
                store.at_least(b, a_earliest_end)
                store.at_most(a, b_hi - a_length)


def _check_overload(store: Store, windows: list[Window]) -> None:
    """The tasks that must be over by a deadline, each as early as can be, must make it."""
    deadlines = sorted([hi + length for _, hi, length, _ in windows], reverse=True)
    end = deadlines[0] + 1
    for deadline in polled(deadlines, store.poll):
        if deadline < end:  # or else even the tasks of a later deadline make this one
            end = windows[0][0]
            for lo, hi, length, _ in windows:
                if hi + length <= deadline:
                    end = (lo if lo > end else end) + length
            if end > deadline:
                raise Conflict


class OptionalDisjunctive(Propagator):
    """`Disjunctive` on the tasks that are present, at their least durations.

    Then it rules out the other tasks, and the longer durations, that would not fit in with them.
    """

    __slots__ = ("tasks",)

    def __init__(
        self, starts: Sequence[int], durations: Sequence[int], present: Sequence[int]
    ) -> None:
        self.variables = [*starts, *durations, *present]
        self.tasks = list(zip(starts, durations, present, strict=True))

    def watches(self, store: Store) -> Iterable[Watchers]:
        starts, durations, present = zip(*self.tasks, strict=True)
        return store.on_bounds(starts) + [store.on_lower[x] for x in durations + present]

    def propagate(self, store: Store) -> None:
        domains = store.domains
        sure, undecided, stretchable = [], [], []
        for x, duration, present in self.tasks:
            if domains[present][1]:
                (lo, hi, _), (least, most, _) = domains[x], domains[duration]
                if not domains[present][0]:
                    undecided.append((lo, hi, least, present))
                    continue
                sure.append((lo, hi, least, x))
                if least < most:
                    stretchable.append((lo, hi, duration))
        if not sure:
            return
        _keep_apart(store, sure)
        for lo, hi, duration in polled(stretchable, store.poll):
            for b_lo, b_hi, b_length, _ in sure:
                if b_lo + b_length > hi and (b_lo, b_hi) != (lo, hi):  # another, which comes later
                    store.at_most(duration, b_hi - lo)
        if undecided:
            _rule_out_misfits(store, sure, undecided)
            _rule_out_overloads(store, sure, undecided)


def _rule_out_misfits(store: Store, sure: list[Window], undecided: list[Window]) -> None:
    """A task is absent if the tasks that it cannot precede push it past its latest start.

    The window of an undecided task ends in the variable for its presence.
    """
    by_latest_start = sorted((hi, lo + length) for lo, hi, length, _ in sure)
    for lo, hi, length, present in polled(undecided, store.poll):
        for latest_start, earliest_end in by_latest_start:
            if lo + length <= latest_start:
                break
            if earliest_end > lo:
                lo = earliest_end
        if lo > hi:
            store.fix(present, 0)


def _rule_out_overloads(store: Store, sure: list[Window], undecided: list[Window]) -> None:
    """The check for overload, with the one undecided task that would do most harm (Vilím, 2004)."""
    spans = [(lo, hi + length, length, -1) for lo, hi, length, _ in sure]
    spans += [(lo, hi + length, length, present) for lo, hi, length, present in undecided]
    spans.sort()
    first = min(hi + length for _, hi, length, _ in undecided)
    deadlines = sorted({end for _, end, _, _ in spans if end >= first}, reverse=True)
    end_with_one = deadlines[0] + 1
    for deadline in polled(deadlines, store.poll):
        if deadline >= end_with_one:
            continue
        end = end_with_one = spans[0][0]
        culprit = -1
        for lo, latest_end, length, present in spans:
            if latest_end <= deadline:
                own_end = (lo if lo > end else end) + length
                if present < 0:
                    end, end_with_one = own_end, end_with_one + length
                if own_end >= end_with_one:
                    end_with_one, culprit = own_end, present
        if end_with_one > deadline and culprit >= 0:
            store.fix(culprit, 0)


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
        domains = store.domains
        tasks = [(*domains[x][:2], duration, demand, x) for x, duration, demand in self.tasks]
        _time_table(store, tasks, self.capacity)


def _time_table(
    store: Store, tasks: Sequence[tuple[int, int, int, int, int]], capacity: int
) -> list[Segment]:
    """Each task is its earliest and latest start, duration, demand and start variable.

    Returns the load that the resource is sure to have, in order of time.
    """
    changes: Counter[int] = Counter()
    greatest_demand = 0
    for lo, hi, duration, demand, _ in tasks:
        if hi < lo + duration:  # wherever it starts, it runs in between
            changes[hi] += demand
            changes[lo + duration] -= demand
        if demand > greatest_demand:
            greatest_demand = demand
    times = sorted(changes)
    loads = list(accumulate(changes[time] for time in times))
    store.at_least(capacity, max([greatest_demand, *loads]))
    most = store.domains[capacity][1]
    profile = list(compress(zip(times, times[1:], loads, strict=False), loads))
    crowded = [segment for segment in profile if segment[2] + greatest_demand > most]
    for lo, hi, duration, demand, x in polled(tasks, store.poll):
        if lo == hi:
            continue
        room, earliest_end = most - demand, lo + duration
        full = [
            (begin, end)
            for begin, end, load in crowded
            if load > room and end > lo and not hi <= begin < earliest_end
        ]
        for begin, end in full:
            if begin - duration < store.domains[x][0] < end:
                store.at_least(x, end)
        for begin, end in reversed(full):
            if begin - duration < store.domains[x][1] < end:
                store.at_most(x, begin - duration)
    return profile


class OptionalCumulative(Propagator):
    """`Cumulative` on the tasks that are present, at their least durations and demands.

    Then it rules out the other tasks, and the greater amounts, that would not fit in with them.
    """

    __slots__ = ("tasks", "capacity")

    def __init__(
        self,
        starts: Sequence[int],
        durations: Sequence[int],
        demands: Sequence[int],
        present: Sequence[int],
        capacity: int,
    ) -> None:
        self.variables = [*starts, *durations, *demands, *present, capacity]
        self.tasks = list(zip(starts, durations, demands, present, strict=True))
        self.capacity = capacity

    def watches(self, store: Store) -> Iterable[Watchers]:
        starts = [task[0] for task in self.tasks]
        others = [store.on_lower[x] for task in self.tasks for x in task[1:]]
        return [*store.on_bounds(starts), *others, store.on_upper[self.capacity]]

    def propagate(self, store: Store) -> None:
        domains = store.domains
        sure, undecided, variable = [], [], []
        for x, duration, demand, present in self.tasks:
            if domains[present][1]:
                least = *domains[x][:2], domains[duration][0], domains[demand][0]
                if not domains[present][0]:
                    undecided.append((*least, present))
                    continue
                sure.append((*least, x))
                if least[2] < domains[duration][1] or least[3] < domains[demand][1]:
                    variable.append((*least, duration, demand))
        profile = _time_table(store, sure, self.capacity)
        most = domains[self.capacity][1]
        for lo, hi, length, height, duration, demand in polled(variable, store.poll):
            store.at_most(demand, most)
            for begin, end, load in profile:
                if hi <= begin < lo + length:  # the load includes this task
                    store.at_most(demand, most - load + height)
                elif end > hi and load + height > most:  # it must be over by then
                    store.at_most(duration, begin - lo)
                    break
        for lo, hi, length, height, present in polled(undecided, store.poll):
            for begin, end, load in profile:
                if load + height > most and begin - length < lo < end:
                    lo = end
            if lo > hi or height > most:
                store.fix(present, 0)
