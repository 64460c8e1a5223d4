"""A first schedule for a flexible job shop: choose the machines, and dispatch as in a job shop."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from flexible_jobshop_files import Task, on_machines
from jobshop_dispatch import first_schedule

# The higher the power, the more an even load counts, and the less a short duration.
POWERS = (1.5, 2, 4, 8)


class Plan(NamedTuple):
    machine: Sequence[int]
    start: Sequence[int]


def first_plan(tasks: Sequence[Task]) -> Plan:
    """The best plan that the rules give with any of the powers."""

    def plan_with(power: float) -> Plan:
        machine = assigned(tasks, power)
        return Plan(machine, first_schedule(on_machines(tasks, machine)))

    def makespan(plan: Plan) -> int:
        return max(s + task.durations[m] for task, m, s in zip(tasks, *plan, strict=True))

    return min(map(plan_with, POWERS), key=makespan)


def assigned(tasks: Sequence[Task], power: float) -> list[int]:
    """Each task in turn takes the machine where it adds least to the sum of the loads' powers.

    Until its turn, a task is expected on its machines in shares that favour the fast ones.
    """
    load: dict[int, float] = defaultdict(float)
    expected = []
    for task in tasks:
        speed = {m: (d + 0.01) ** -4 for m, d in task.durations.items()}
        total = sum(speed.values())
        expected.append({m: d * speed[m] / total for m, d in task.durations.items()})
        for m, work in expected[-1].items():
            load[m] += work
    machine = [0] * len(tasks)
    for i in sorted(range(len(tasks)), key=lambda i: -min(tasks[i].durations.values())):
        durations = tasks[i].durations
        for m, work in expected[i].items():
            load[m] = max(load[m] - work, 0)
        added = {m: (load[m] + d) ** power - load[m] ** power for m, d in durations.items()}
        machine[i] = min(added, key=added.__getitem__)
        load[machine[i]] += durations[machine[i]]
    return machine
