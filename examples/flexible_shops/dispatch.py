"""A first schedule for a flexible job shop: choose the machines, and dispatch as in a job shop."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from job_shops.dispatch import first_schedules

from flexible_shops.files import Task, on_machines
from flexible_shops.plans import Plan, makespan_of

# The higher the power, the more an even load counts, and the less a short duration.
POWERS = (1.5, 2, 4, 8)


def first_plans(tasks: Sequence[Task]) -> Iterator[Plan]:
    """The plans that the rules give with each of the powers."""
    for power in POWERS:
        machine = assigned(tasks, power)
        for start in first_schedules(on_machines(tasks, machine)):
            yield Plan(machine, start)


def first_plan(tasks: Sequence[Task]) -> Plan:
    return min(first_plans(tasks), key=partial(makespan_of, tasks))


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
