"""A flexible job shop's model: each task is optional on each of the machines that can do it."""

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

from job_shops.model import by_job, deadlines_of

from flexible_shops.files import Task
from flexible_shops.plans import Plan
from mcp import Variable, bool_vars, do, int_var, int_vars, no_overlap, post


class FlexibleShop(NamedTuple):
    start: Sequence[Variable]
    jobs: Sequence[Sequence[Variable]]  # the same variables, with a row for each job
    on: dict[tuple[int, int], Variable]  # does the task run on the machine?
    makespan: Variable

    @property
    def variables(self) -> list[Variable]:
        return [*self.start, *self.on.values()]

    def values_of(self, plan: Plan) -> Sequence[int]:
        return [*plan.start, *(int(plan.machine[i] == machine) for i, machine in self.on)]

    def plan_of(self, values: Sequence[int]) -> Plan:
        start, chosen = values[: len(self.start)], values[len(self.start) :]
        return Plan([machine for (_, machine), b in zip(self.on, chosen, strict=True) if b], start)


@do
def shop(tasks: Sequence[Task], horizon: int) -> Generator[Any, Any, FlexibleShop]:
    choices = [(i, machine) for i, task in enumerate(tasks) for machine in task.durations]
    start = yield int_vars(len(tasks), 0, horizon, "start")
    on = dict(zip(choices, (yield bool_vars(len(choices), "on")), strict=True))
    makespan = yield int_var(0, horizon, "makespan")
    jobs = by_job([task.job for task in tasks], start)
    deadlines = deadlines_of(jobs, makespan)
    users: dict[int, dict[int, int]] = {machine: {} for _, machine in choices}
    for i, (_, durations) in enumerate(tasks):
        least = min(durations.values())  # counted apart, so that it holds before any choice
        length = least + sum((d - least) * on[i, machine] for machine, d in durations.items())
        yield post(sum(on[i, machine] for machine in durations) == 1)
        yield post(start[i] + length <= deadlines[i])
        for machine, d in durations.items():
            users[machine][i] = d
    for machine, own in users.items():
        present = [on[i, machine] for i in own]
        yield post(no_overlap([start[i] for i in own], list(own.values()), present))
        # This follows from the rest, but it shows early that a machine has too much to do.
        yield post(sum(d * on[i, machine] for i, d in own.items()) <= makespan)
    return FlexibleShop(start, jobs, on, makespan)
