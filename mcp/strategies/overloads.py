"""The part of `order_tasks` for a `cumulative`, where it takes several tasks to clash."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import permutations

from ..context import Context, branch, primitive
from ..expressions.functions import all_of
from ..expressions.terms import Variable
from ..heuristics.resources import Resource
from ..monad import Search, pure

Hint = Mapping[Variable, int]

_TRUST = 0.9  # how often a hinted order is tried first


def mend_overloads(resources: Sequence[Resource], hint: Hint, node: Context) -> Search[None]:
    """While some tasks overload a resource at their earliest starts, order two of those.

    Intervals that overlap in pairs all share a moment, so one of these orders must hold.
    """
    cumulatives = [r for r in resources if r.constraint.name == "cumulative"]
    shared = [(r, *r.with_values(lambda x: x.lb)) for r in cumulatives]

    def step(node: Context) -> Search[None]:
        state, overloads = node.consult(), []
        for resource, durations, demands, capacity in shared:
            times = [state.bounds(x.index)[0] for x in resource.starts]
            if tasks := _first_overload(times, durations, demands, capacity):
                began = max(times[i] for i in tasks)
                overloads.append((began, [(resource.starts[i], durations[i]) for i in tasks]))
        if not overloads:
            return pure(None)
        _, clashing = min(overloads, key=lambda overload: overload[0])
        promising = []
        for (x, duration), (y, _) in permutations(clashing, 2):
            if (room := y.ub - x.lb - duration) >= 0:
                is_hinted = x in hint and y in hint and hint[x] + duration <= hint[y]
                is_trusted = is_hinted and node.random.random() < _TRUST
                promise = is_trusted, room + duration * node.random.random()
                promising.append((promise, x + duration <= y))
        orders = [order for _, order in sorted(promising, key=lambda p: p[0], reverse=True)]
        children = [all_of([c, *(~tried for tried in orders[:n])]) for n, c in enumerate(orders)]
        return branch(children, primitive(step))

    return primitive(step)


def _first_overload(
    times: Sequence[int], durations: Sequence[int], demands: Sequence[int], capacity: int
) -> list[int]:
    """The fewest tasks that together demand too much, at the first time that any do."""
    running: list[int] = []
    for j in sorted((j for j, demand in enumerate(demands) if demand), key=times.__getitem__):
        running = [i for i in running if times[i] + durations[i] > times[j]] + [j]
        if (excess := sum(map(demands.__getitem__, running)) - capacity) > 0:
            running.sort(key=demands.__getitem__, reverse=True)
            while (excess := excess - demands[running[-1]]) > 0:
                running.pop()
            return running
    return []
