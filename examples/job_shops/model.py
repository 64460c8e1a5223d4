"""A job shop's model: a start time for each task, the order within each job, and the machines."""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

from job_shops.files import Task
from mcp import Variable, do, int_var, int_vars, no_overlap, post


class Shop(NamedTuple):
    start: Sequence[Variable]
    jobs: Sequence[Sequence[Variable]]  # the same variables, with a row for each job
    makespan: Variable
    mean_duration: float


@do
def shop(tasks: Sequence[Task], horizon: int) -> Generator[Any, Any, Shop]:
    start = yield int_vars(len(tasks), 0, horizon, "start")
    makespan = yield int_var(0, horizon, "makespan")
    jobs = by_job([task.job for task in tasks], start)
    deadlines = deadlines_of(jobs, makespan)
    yield post([start[i] + task.duration <= deadlines[i] for i, task in enumerate(tasks)])
    for machine in sorted({task.machine for task in tasks}):
        own = [i for i, task in enumerate(tasks) if task.machine == machine]
        yield post(no_overlap([start[i] for i in own], [tasks[i].duration for i in own]))
    return Shop(start, jobs, makespan, sum(task.duration for task in tasks) / max(len(tasks), 1))


def by_job(job: Sequence[int], start: Sequence[Variable]) -> list[list[Variable]]:
    rows: dict[int, list[Variable]] = {number: [] for number in job}
    for number, variable in zip(job, start, strict=True):
        rows[number].append(variable)
    return list(rows.values())


def deadlines_of(jobs: Sequence[Sequence[Variable]], makespan: Variable) -> list[Variable]:
    """Each task must end before the next of its job starts, and the last by the makespan."""
    return [deadline for job in jobs for deadline in (*job[1:], makespan)]
