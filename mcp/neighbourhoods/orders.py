"""`keep="order"`: the tasks that are not free keep their order, and may shift in time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from random import Random

from ..context import Context, primitive
from ..expressions.arguments import Terms
from ..expressions.contents import variables_in
from ..expressions.flat import Flat
from ..expressions.terms import Term, Variable
from ..heuristics.resources import Resource
from ..monad import Search, pure
from .keeping import Keeper, Values

_GUIDED = 0.5  # the share of the rounds that try the current order first
_RESTLESS = 0.2  # the share of the free tasks that do not try their current resources first

Solution = Mapping[int, int]
"""Here a variable is known by its index."""
Precedence = tuple[Resource, int, int]


def their_order(node: Context, xs: Terms) -> Keeper:
    schedule = _Schedule(node, xs)
    return Keeper(schedule.kept, schedule.variables)


def _indices(*es: Term) -> set[int]:
    return {x.index for x in variables_in(es)}


class _Schedule:
    """What the model says of the tasks. A task is known by the index of its start."""

    def __init__(self, node: Context, xs: Terms) -> None:
        self.xs, self.resources = xs.items, Resource.all_over(node, xs.items, 'keep="order"')
        self.starts = {x.index: x for resource in self.resources for x in resource.starts}
        choices = {x.index: x for resource in self.resources for x in resource.choices}
        self.cost = node.cost_variable()
        cost = {} if self.cost is None else {self.cost.index: self.cost}
        self.variables = tuple((self.starts | choices | cost).values())

        moved_by: defaultdict[int, set[int]] = defaultdict(set)  # the tasks, for each variable
        for resource in self.resources:
            for start, written in zip(
                resource.starts, resource.constraint.arguments[0], strict=True
            ):
                for index in _indices(written):
                    moved_by[index].add(start.index)
        self.tasks_at = [{t for i in _indices(e) for t in moved_by.get(i, ())} for e in self.xs]

        scopes = []  # of the other constraints
        for c in node.constraints():
            node.poll()
            if c.name not in ("no_overlap", "cumulative"):
                scopes.append(_indices(c.expression))
        self.links: defaultdict[int, set[int]] = defaultdict(set)  # which are mostly precedences
        for first, second in (scope for scope in scopes if len(scope) == 2):
            self.links[first].add(second)
            self.links[second].add(first)

        self.choices_of: defaultdict[int, list[Variable]] = defaultdict(list)
        chosen = self.note_choices(moved_by.keys())
        shifting = _shifting(set(moved_by), chosen, scopes) | chosen
        if node.cost is not None and len(objective := _indices(node.cost)) == 1:
            shifting |= objective
        self.others = [place for place, e in enumerate(self.xs) if not _indices(e) & shifting]
        node.consult()  # once for all rounds, if expressions have been given variables

    def note_choices(self, times: Collection[int]) -> set[int]:
        """Fill in each task's presence, duration and demand. Returns the variables in those."""
        found = set()
        for r in self.resources:
            _, durations, *rest = r.constraint.arguments
            written = [durations, *(column for column in rest if isinstance(column, list))]
            for i, start in enumerate(r.starts):
                found |= _indices(*(e[i] for e in written if not isinstance(e[i], list | tuple)))
                # A duration such as `end - start` must stretch, or its ends could not shift.
                stretches = any(index in times for index in _indices(durations[i]))
                own = [r.present[i], r.demands[i], *([] if stretches else [r.durations[i]])]
                self.choices_of[start.index] += [x for x in own if isinstance(x, Variable)]
        return found

    def kept(
        self, values: Values, further: Values, free: Collection[int], random: Random
    ) -> Search[None]:
        solution = {x.index: value for x, value in zip(self.variables, further, strict=True)}
        free_places = set(free)
        free_tasks = {task for place in free for task in self.tasks_at[place]}
        kept_tasks = self.starts.keys() - free_tasks
        fixed = {x.index for task in kept_tasks for x in self.choices_of[task]}
        precedences = [*self.chains(solution, free_tasks), *self.handovers(solution, free_tasks)]
        is_guided = random.random() < _GUIDED
        hint = self.hint(solution, free_tasks, is_guided, random)

        def step(node: Context) -> Search[None]:
            if fixed:
                chosen = [solution[x.index] if x.index in fixed else None for x in self.variables]
                node.post_values(self.variables, chosen)
            if others := [place for place in self.others if place not in free_places]:
                node.post_values(tuple(self.xs[p] for p in others), [values[p] for p in others])
            _post(node, precedences)
            if is_guided and self.cost is not None:  # or it would be led straight back to this one
                node.post(self.cost < solution[self.cost.index])
            node.note_on_branch("ordered_tasks", kept_tasks)
            node.note_on_branch("warm_start", hint)
            return pure(None)

        return primitive(step)

    def hint(
        self, solution: Solution, free: Collection[int], is_guided: bool, random: Random
    ) -> dict[Variable, int]:
        """Values for the labelling to try first: close to the current ones, but not too close."""
        staying = [task for task in free if self.choices_of[task] and random.random() > _RESTLESS]
        hinted = [x for task in staying for x in self.choices_of[task]]
        if is_guided:
            hinted += self.starts.values()
        return {x: solution[x.index] for x in hinted}

    def chains(self, solution: Solution, free: Collection[int]) -> Iterator[Precedence]:
        """On each `no_overlap`, every task that is kept comes before the next such task."""
        for r in self.resources:
            if r.constraint.name == "no_overlap":
                _, demands, _ = r.with_values(lambda x: solution[x.index])
                starts = enumerate(x.index for x in r.starts)
                tasks = sorted((solution[x], i) for i, x in starts if demands[i] and x not in free)
                yield from ((r, i, j) for (_, i), (_, j) in pairwise(tasks))

    def handovers(self, solution: Solution, free: Collection[int]) -> Iterator[Precedence]:
        """Few precedences that hold now, and let only free tasks overload a `cumulative`.

        Each task takes its units from tasks that have ended, and must then follow them. It prefers
        those that it follows anyway, and then those that ended first.
        """
        needs: defaultdict[int, list[tuple[_Units, int]]] = defaultdict(list)
        for resource in self.resources:
            if resource.constraint.name == "cumulative":
                units = _Units(resource, solution)
                for j, start in enumerate(resource.starts):
                    if units.demands[j] and start.index not in free:
                        needs[start.index].append((units, j))
        earlier: dict[int, set[int]] = {}  # for each task so far: itself, and those that it follows
        for task in sorted(self.starts, key=solution.__getitem__) if needs else ():
            follows = {task}.union(*(earlier.get(other, ()) for other in self.links[task]))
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


def _shifting(times: set[int], chosen: set[int], scopes: Sequence[set[int]]) -> set[int]:
    """The times, and the variables that must follow them, such as an end or the makespan.

    Those are the variables that share a constraint with nothing but times and tasks' choices.
    """
    scopes_of = defaultdict(list)
    for scope in scopes:
        for index in scope:
            scopes_of[index].append(scope)
    unknown = {id(scope): scope - chosen for scope in scopes}
    found, waiting = set(times), list(times)
    while waiting:
        for scope in scopes_of[index := waiting.pop()]:
            (rest := unknown[id(scope)]).discard(index)
            if len(rest) == 1 and not rest <= found:
                found |= rest
                waiting += rest
    return found


def _post(node: Context, precedences: Sequence[Precedence]) -> None:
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
