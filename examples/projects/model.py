"""A project's model: a start time for each task, the precedences, and the resources."""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

from mcp import Variable, cumulative, do, int_var, int_vars, post
from projects.files import Project


class Model(NamedTuple):
    start: Sequence[Variable]
    duration: Sequence[int]
    makespan: Variable


@do
def model(project: Project, horizon: int) -> Generator[Any, Any, Model]:
    tasks, d = project.tasks, [task.duration for task in project.tasks]
    start = yield int_vars(len(tasks), 0, horizon, "start")
    makespan = yield int_var(0, horizon, "makespan")
    yield post([s + d[i] <= start[j] for i, s in enumerate(start) for j in tasks[i].successors])
    yield post([s + d[i] <= makespan for i, s in enumerate(start) if not tasks[i].successors])
    for r, capacity in enumerate(project.capacities):
        demands = [task.demands[r] for task in tasks]
        yield post(cumulative(start, d, demands, capacity))
        # This follows from the rest, but it is often the best bound that the solver has.
        if work := sum(task.duration * task.demands[r] for task in tasks):
            yield post(makespan >= -(-work // capacity))
    if not project.capacities:  # the search orders tasks on resources, so it needs one
        yield post(cumulative(start, d, [0] * len(tasks), 0))
    return Model(start, d, makespan)
