"""Checks a project's schedule, and shows it."""

from collections.abc import Sequence
from itertools import accumulate
from xml.etree.ElementTree import Element

from common.charts import Bar, gantt
from common.saving import Table

from projects.files import Project


def makespan_of(project: Project, start: Sequence[int]) -> int:
    """Checks a schedule without the solver, and measures it."""
    tasks = project.tasks
    end = [s + task.duration for s, task in zip(start, tasks, strict=True)]
    assert min(start) >= 0
    assert all(end[i] <= start[j] for i, task in enumerate(tasks) for j in task.successors)
    for r, capacity in enumerate(project.capacities):
        taken = [(start[i], task.demands[r]) for i, task in enumerate(tasks)]
        returned = [(end[i], -task.demands[r]) for i, task in enumerate(tasks)]
        assert max(accumulate(units for _, units in sorted(taken + returned))) <= capacity
    return max(end)


def as_text(project: Project, start: Sequence[int], widest: int = 60) -> str:
    """A row for each task that takes time, in the order of their starts."""
    makespan = makespan_of(project, start)
    width, lines = min(makespan, widest), []
    for s, i in sorted((s, i) for i, s in enumerate(start) if project.tasks[i].duration):
        begin = s * width // makespan
        end = max((s + project.tasks[i].duration) * width // makespan, begin + 1)
        lines.append(f"task {i:<4}|{'.' * begin}{'#' * (end - begin)}{'.' * (width - end)}| {s}")
    return "\n".join([*lines, f"{'time':<9}0{makespan:>{width + 1}}"])


def as_table(project: Project, start: Sequence[int]) -> Table:
    return [("task", "start"), *enumerate(start)]


def as_chart(project: Project, start: Sequence[int]) -> Element:
    by_start = sorted(enumerate(start), key=lambda row: row[1])
    bars = [Bar(f"task {i}", s, project.tasks[i].duration, i, f"task {i}") for i, s in by_start]
    return gantt(bars, f"Makespan {makespan_of(project, start)}")
