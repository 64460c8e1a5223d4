"""The precedences that describe the order of a schedule. A task is known by its start's index."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

from ..context import Context
from ..expressions.flat import Flat
from ..expressions.terms import Variable
from ..heuristics.resources import Resource

Solution = Mapping[int, int]
"""The value of each variable, by its index."""
Precedence = tuple[Resource, int, int]
"""With the places in that resource of the earlier task, and of the later one."""


def chains(
    resources: Sequence[Resource], solution: Solution, free: Collection[int]
) -> Iterator[Precedence]:
    """On each `no_overlap`, every task that is kept comes before the next such task."""
    for r in resources:
        if r.constraint.name == "no_overlap":
            _, demands, _ = r.with_values(lambda x: solution[x.index])
            starts = enumerate(x.index for x in r.starts)
            tasks = sorted((solution[x], i) for i, x in starts if demands[i] and x not in free)
            yield from ((r, i, j) for (_, i), (_, j) in pairwise(tasks))


def handovers(
    resources: Sequence[Resource],
    solution: Solution,
    free: Collection[int],
    links: Mapping[int, Collection[int]],
) -> Iterator[Precedence]:
    """Few precedences that hold now, and let only free tasks overload a `cumulative`.

    Each task takes its units from tasks that have ended, and must then follow them. It prefers
    those that it follows anyway, as its `links` suggest, and then those that ended first.
    """
    needs: defaultdict[int, list[tuple[_Units, int]]] = defaultdict(list)
    for resource in resources:
        if resource.constraint.name == "cumulative":
            units = _Units(resource, solution)
            for j, start in enumerate(resource.starts):
                if units.demands[j] and start.index not in free:
                    needs[start.index].append((units, j))
    earlier: dict[int, set[int]] = {}  # for each task so far: itself, and those that it follows
    tasks = {start.index for resource in resources for start in resource.starts} if needs else ()
    for task in sorted(tasks, key=solution.__getitem__):
        follows = {task}.union(*(earlier.get(other, ()) for other in links.get(task, ())))
        for units, j in needs[task]:
            for i in units.take(j, follows):
                follows |= earlier[units.resource.starts[i].index]
                yield units.resource, i, j
        earlier[task] = follows


class _Units:
    """Who holds the units of one `cumulative`, as its tasks start one after the other."""

    def __init__(self, resource: Resource, solution: Solution) -> None:
        self.resource, self.tasks = resource, [x.index for x in resource.starts]
        durations, self.demands, self.unused = resource.with_values(lambda x: solution[x.index])
        self.times = [solution[task] for task in self.tasks]
        self.ends = [time + duration for time, duration in zip(self.times, durations, strict=True)]
        self.held: dict[int, int] = {}

    def take(self, j: int, follows: Collection[int]) -> list[int]:
        """Give the `j`th task its demand. Returns those that it has taken from."""
        held, ends, givers = self.held, self.ends, []
        missing = max(self.demands[j] - self.unused, 0)
        self.unused -= self.demands[j] - missing
        ended = [i for i in held if ends[i] <= self.times[j]]
        for i in sorted(ended, key=lambda i: (self.tasks[i] not in follows, ends[i])):
            if units := min(missing, held[i]):
                givers.append(i)
                missing, held[i] = missing - units, held[i] - units
            if not held[i]:
                del held[i]
        held[j] = self.demands[j]
        return givers


def post_precedences(node: Context, precedences: Sequence[Precedence]) -> None:
    """Most need no expression, which would take far longer."""
    flats = []
    for resource, i, j in precedences:
        first, second, duration = resource.starts[i], resource.starts[j], resource.durations[i]
        if isinstance(duration, Variable):
            node.post(first + duration + resource.setup(i, j) <= second)
        else:
            lag = duration + resource.setup(i, j)
            flats.append(Flat("int_lin_le", ((1, -1), (first.index, second.index), -lag)))
    node.post_flats(dict.fromkeys(flats))
