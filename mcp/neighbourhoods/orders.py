"""`keep="order"`: the tasks that are not free keep their order, and may shift in time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from random import Random

from ..context import Context, primitive
from ..expressions.arguments import Terms
from ..expressions.contents import variables_in
from ..expressions.terms import Term, Variable
from ..heuristics.resources import Resource
from ..monad import Search, pure
from .keeping import Keeper, Values
from .precedences import Solution, chains, handovers, post_precedences

_GUIDED = 0.75  # the share of the rounds that look for a better schedule close to the current one
_RESTLESS = 0.2  # the share of the free tasks that do not try their current resources first


def their_order(node: Context, xs: Terms) -> Keeper:
    schedule = _Schedule(node, xs)
    node.consult()  # once for all rounds, if expressions have been given variables
    return Keeper(schedule.kept, schedule.variables)


class _Schedule:
    """What the model says of the tasks. A task is known by the index of its start."""

    def __init__(self, node: Context, xs: Terms) -> None:
        self.xs, self.resources = xs.items, Resource.all_over(node, xs.items, 'keep="order"')
        self.starts = {x.index: x for resource in self.resources for x in resource.starts}
        self.guides = not node.capabilities.has_own_search  # such a solver guides itself
        self.cost = node.cost_variable() if self.guides else None
        needed = self.starts | {x.index: x for resource in self.resources for x in resource.choices}
        self.variables = (*needed.values(), *([] if self.cost is None else [self.cost]))

        moved_by = _tasks_by_variable(self.resources)
        self.tasks_at = [{t for i in _indices(e) for t in moved_by.get(i, ())} for e in self.xs]
        self.choices_of = _choices_by_task(self.resources, times=moved_by.keys())

        scopes = _scopes_of_other_constraints(node)
        self.links: defaultdict[int, set[int]] = defaultdict(set)  # which are mostly precedences
        for first, second in (scope for scope in scopes if len(scope) == 2):
            self.links[first].add(second)
            self.links[second].add(first)

        of_tasks = _indices(*(resource.constraint.expression for resource in self.resources))
        of_tasks -= _indices(*(resource.capacity for resource in self.resources))
        unpinned = of_tasks | _shifting(set(moved_by), of_tasks - moved_by.keys(), scopes)
        if node.cost is not None and len(objective := _indices(node.cost)) == 1:
            unpinned |= objective
        self.others = [place for place, e in enumerate(self.xs) if not _indices(e) & unpinned]

    def kept(
        self, values: Values, further: Values, free: Collection[int], random: Random
    ) -> Search[None]:
        solution = {x.index: value for x, value in zip(self.variables, further, strict=True)}
        free_tasks = {task for place in free for task in self.tasks_at[place]}
        kept_tasks = self.starts.keys() - free_tasks
        precedences = [
            *chains(self.resources, solution, free_tasks),
            *handovers(self.resources, solution, free_tasks, self.links),
        ]
        choices = {x.index for task in kept_tasks for x in self.choices_of[task]}
        others = sorted(set(self.others).difference(free))
        is_guided = self.guides and random.random() < _GUIDED
        hint = self.hint(solution, free_tasks, is_guided, random) if self.guides else None

        def step(node: Context) -> Search[None]:
            if choices:
                chosen = [solution[x.index] if x.index in choices else None for x in self.variables]
                node.post_values(self.variables, chosen)
            if others:
                node.post_values(tuple(self.xs[p] for p in others), [values[p] for p in others])
            post_precedences(node, precedences)
            if is_guided and self.cost is not None:  # or the hint would lead straight back
                node.post(self.cost < solution[self.cost.index])
            node.note_on_branch("ordered_tasks", kept_tasks)  # for `order_tasks`, as is the hint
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


def _indices(*es: Term) -> set[int]:
    return {x.index for x in variables_in(es)}


def _tasks_by_variable(resources: Sequence[Resource]) -> dict[int, set[int]]:
    """For each variable, the tasks whose starts depend on it."""
    tasks: dict[int, set[int]] = {}
    for resource in resources:
        for start, written in zip(resource.starts, resource.constraint.arguments[0], strict=True):
            for index in _indices(written):
                tasks.setdefault(index, set()).add(start.index)
    return tasks


def _choices_by_task(
    resources: Sequence[Resource], times: Collection[int]
) -> dict[int, list[Variable]]:
    """What a task keeps beside its order: its presence, demand and duration."""
    choices: dict[int, list[Variable]] = {}
    for resource in resources:
        for i, duration in enumerate(resource.constraint.arguments[1]):
            own = [resource.present[i], resource.demands[i]]
            # A duration such as `next_start - start` must stretch, or its ends could not shift.
            if not any(index in times for index in _indices(duration)):
                own.append(resource.durations[i])
            variables = [x for x in own if isinstance(x, Variable)]
            choices.setdefault(resource.starts[i].index, []).extend(variables)
    return choices


def _scopes_of_other_constraints(node: Context) -> list[set[int]]:
    scopes = []
    for c in node.constraints():
        node.poll()
        if c.name not in ("no_overlap", "cumulative"):
            scopes.append(_indices(c.expression))
    return scopes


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
