"""Tasks on a shared resource."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import accumulate, combinations
from typing import Any

from ..builder import Builder
from ..functions import all_of, any_of
from ..linear import Linear
from ..terms import Constraint, Expr, Term, TermLike, term
from .definition import Forms, Global, Numbers, Terms, equally_long


def no_overlap(starts: Iterable[TermLike], durations: Iterable[TermLike]) -> Expr:
    """No two tasks run at the same time. A task of duration 0 never runs."""
    return NoOverlap().of(*_tasks("no_overlap", starts=starts, durations=durations))


def cumulative(
    starts: Iterable[TermLike],
    durations: Iterable[TermLike],
    demands: Iterable[TermLike],
    capacity: TermLike,
) -> Expr:
    """At no time do the running tasks together demand more than the capacity."""
    lists = _tasks("cumulative", starts=starts, durations=durations, demands=demands)
    return Cumulative().of(*lists, term(capacity))


def _tasks(owner: str, **lists: Iterable[TermLike]) -> list[tuple[Term, ...]]:
    found = equally_long(owner, **lists)
    for name, amounts in list(zip(lists, found, strict=True))[1:]:
        if any(not isinstance(e, Expr) and e < 0 for e in amounts):
            raise ValueError(f"{owner} takes no negative {name}")
    return found


class NoOverlap(Global):
    name = "no_overlap"

    def holds(self, starts: Numbers, durations: Numbers) -> bool:
        return Cumulative().holds(starts, durations, [1] * len(starts), 1)

    def decompose(self, starts: Terms, durations: Terms) -> Iterator[Constraint]:
        yield from (d >= 0 for d in durations)
        for (s, d), (t, e) in combinations(zip(starts, durations, strict=True), 2):
            yield any_of([s + d <= t, t + e <= s, d == 0, e == 0])

    def post(self, build: Builder, starts: Forms, durations: Forms) -> bool:
        columns = build.has_propagator("disjunctive") and _busy_tasks(build, starts, durations)
        if columns:
            build.emit("disjunctive", *columns)
        return bool(columns)


class Cumulative(Global):
    name = "cumulative"

    def holds(self, starts: Numbers, durations: Numbers, demands: Numbers, capacity: int) -> bool:
        tasks = list(zip(starts, durations, demands, strict=True))
        changes = sorted([(s, r) for s, _, r in tasks] + [(s + d, -r) for s, d, r in tasks])
        peak = max(accumulate((change for _, change in changes), initial=0))
        return all(e >= 0 for e in (*durations, *demands)) and peak <= capacity

    def decompose(
        self, starts: Terms, durations: Terms, demands: Terms, capacity: Any
    ) -> Iterator[Constraint]:
        yield from (e >= 0 for e in (*durations, *demands, capacity))
        tasks = list(zip(starts, durations, demands, strict=True))
        for t in starts:  # the load is highest when some task starts
            yield sum(all_of([s <= t, t < s + d]) * r for s, d, r in tasks) <= capacity

    def post(
        self, build: Builder, starts: Forms, durations: Forms, demands: Forms, capacity: Linear
    ) -> bool:
        has_one = build.has_propagator("cumulative")
        columns = has_one and _busy_tasks(build, starts, durations, demands)
        if columns:
            build.emit("cumulative", *columns, build.variable(capacity))
        return bool(columns)


def _busy_tasks(build: Builder, starts: Forms, *amounts: Forms) -> list[tuple[Any, ...]]:
    """The starts and amounts of the tasks that use the resource; none if an amount varies."""
    if any(form.terms or build.bounds(form)[0] < 0 for one in amounts for form in one):
        return []
    tasks = zip(starts, *([form.constant for form in one] for one in amounts), strict=True)
    busy = [(build.variable(start), *numbers) for start, *numbers in tasks if all(numbers)]
    return list(zip(*busy, strict=True))
