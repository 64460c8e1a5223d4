"""A first schedule for a project, from a dispatching rule."""

from bisect import insort
from collections.abc import Iterator
from functools import partial
from heapq import heappop, heappush
from itertools import product

from projects.files import Project, in_order
from projects.schedules import makespan_of

# Beside the longest chain that a task begins, how much these count: all the work that waits for it,
# and the share of the resources that it takes.
WEIGHTS = list(product((0, 0.5, 1, 3), (0, 0.5, 1, 2, 4)))
_LOOKAHEAD = 50  # tasks in the queue: so that no shape of project takes long


def first_schedules(project: Project) -> Iterator[list[int]]:
    """The start times that the rule gives with each pair of weights, from the start and the end."""
    for urgency in _urgencies(project):
        yield dispatched(project, urgency)
    mirror = _mirrored(project)
    for urgency in _urgencies(mirror):
        start = dispatched(mirror, urgency)
        end = [s + task.duration for s, task in zip(start, project.tasks, strict=True)]
        makespan = max(end)
        yield [makespan - time for time in end]


def first_schedule(project: Project) -> list[int]:
    return min(first_schedules(project), key=partial(makespan_of, project))


def dispatched(project: Project, urgency: list[float]) -> list[int]:
    """Whenever a task ends, start each of the waiting tasks that fits, the most urgent first."""
    tasks, left = project.tasks, list(project.capacities)
    blockers = [0] * len(tasks)
    for task in tasks:
        for j in task.successors:
            blockers[j] += 1
    waiting = sorted((-urgency[i], i) for i in range(len(tasks)) if not blockers[i])
    running: list[tuple[int, int]] = []
    start, now = [0] * len(tasks), 0
    needs = [[(r, q) for r, q in enumerate(task.demands) if q and task.duration] for task in tasks]
    while waiting or running:
        for key, i in waiting[:_LOOKAHEAD]:
            if all(q <= left[r] for r, q in needs[i]):
                waiting.remove((key, i))
                heappush(running, (now + tasks[i].duration, i))
                start[i] = now
                for r, q in needs[i]:
                    left[r] -= q
        now = running[0][0]
        while running and running[0][0] == now:
            _, i = heappop(running)
            for r, q in needs[i]:
                left[r] += q
            for j in tasks[i].successors:
                blockers[j] -= 1
                if not blockers[j]:
                    insort(waiting, (-urgency[j], j))
    return start


def _urgencies(project: Project) -> list[list[float]]:
    """For each pair of weights, a number for each task."""
    tasks, capacities = project
    mean = sum(task.duration for task in tasks) / len(tasks)
    share = [
        sum(q / c for q, c in zip(task.demands, capacities, strict=True) if c)
        / max(len(capacities), 1)
        for task in tasks
    ]
    chain, later = [0] * len(tasks), [{i} for i in range(len(tasks))]
    for i in reversed(in_order(tasks)):
        chain[i] = tasks[i].duration + max((chain[j] for j in tasks[i].successors), default=0)
        for j in tasks[i].successors:
            if j not in later[i]:
                later[i] |= later[j]
    work = [sum(tasks[j].duration * share[j] for j in each) for each in later]
    return [
        [c + a * w + b * 4 * mean * s for c, w, s in zip(chain, work, share, strict=True)]
        for a, b in WEIGHTS
    ]


def _mirrored(project: Project) -> Project:
    """The same project with time running backwards."""
    before: list[list[int]] = [[] for _ in project.tasks]
    for i, task in enumerate(project.tasks):
        for j in task.successors:
            before[j].append(i)
    tasks = [t._replace(successors=tuple(b)) for t, b in zip(project.tasks, before, strict=True)]
    return project._replace(tasks=tasks)
