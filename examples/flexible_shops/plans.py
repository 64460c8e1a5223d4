"""Checks a flexible job shop's plan, and shows it as the job shop that its machines make."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from common.saving import Table
from job_shops import schedules

from flexible_shops.files import Task, on_machines


class Plan(NamedTuple):
    machine: Sequence[int]
    start: Sequence[int]


def makespan_of(tasks: Sequence[Task], plan: Plan) -> int:
    """Checks a schedule without the solver, and measures it."""
    assert all(m in task.durations for task, m in zip(tasks, plan.machine, strict=True))
    return schedules.makespan_of(on_machines(tasks, plan.machine), plan.start)


def as_text(tasks: Sequence[Task], plan: Plan) -> str:
    return schedules.as_text(on_machines(tasks, plan.machine), plan.start)


def as_table(tasks: Sequence[Task], plan: Plan) -> Table:
    return schedules.as_table(on_machines(tasks, plan.machine), plan.start)


def as_chart(tasks: Sequence[Task], plan: Plan) -> Element:
    return schedules.as_chart(on_machines(tasks, plan.machine), plan.start)
