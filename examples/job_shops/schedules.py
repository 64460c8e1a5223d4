"""Checks a job shop's schedule, and shows it."""

import string
from collections.abc import Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

from common.charts import Bar, gantt
from common.saving import Table

from job_shops.files import Task


def makespan_of(tasks: Sequence[Task], start: Sequence[int]) -> int:
    """Checks a schedule without the solver, and measures it."""
    end = [s + task.duration for s, task in zip(start, tasks, strict=True)]
    assert min(start) >= 0
    for i, j in pairwise(range(len(tasks))):
        assert tasks[i].job != tasks[j].job or end[i] <= start[j]
    busy = sorted((task.machine, start[i], end[i]) for i, task in enumerate(tasks) if task.duration)
    for (machine, _, done), (next_machine, begun, _) in pairwise(busy):
        assert machine != next_machine or done <= begun
    return max(end)


def as_text(tasks: Sequence[Task], start: Sequence[int], widest: int = 72) -> str:
    """A row for each machine, with a letter for the job that it works on."""
    makespan = makespan_of(tasks, start)
    width = min(makespan, widest)
    rows = {machine: ["."] * width for machine in sorted({task.machine for task in tasks})}
    letters = string.ascii_uppercase + string.ascii_lowercase
    for s, task in zip(start, tasks, strict=True):
        for column in range(width):
            if s <= (column + 0.5) * makespan / width < s + task.duration:
                rows[task.machine][column] = letters[task.job % len(letters)]
    lines = [f"machine {machine:<3}|{''.join(row)}|" for machine, row in rows.items()]
    return "\n".join([*lines, f"{'time':<11}0{makespan:>{width + 1}}"])


def as_table(tasks: Sequence[Task], start: Sequence[int]) -> Table:
    rows = [(t.job, t.machine, s, t.duration) for t, s in zip(tasks, start, strict=True)]
    return [("job", "machine", "start", "duration"), *rows]


def as_chart(tasks: Sequence[Task], start: Sequence[int]) -> Element:
    by_machine = sorted(zip(tasks, start, strict=True), key=lambda pair: pair[0].machine)
    bars = [
        Bar(f"machine {t.machine}", s, t.duration, t.job, f"job {t.job}") for t, s in by_machine
    ]
    return gantt(bars, f"Makespan {makespan_of(tasks, start)}")
