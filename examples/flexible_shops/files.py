"""Reads a flexible job shop in the layout of Brandimarte and FJSPLIB (.fjs).

The first line has the numbers of jobs and machines, and maybe the mean number of machines for a
task. Then each job has a line: how many tasks, and for each of those how many machines can do it,
followed by so many `machine duration` pairs. The machines may be counted from 0 or from 1.

The package `fjsplib` trusts its input, so the checks are here.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from common.files import Line, is_number, read_lines, refuse_gaps, without_title
from common.reader_packages import clean_copy, reader_package
from job_shops.files import Task as PlacedTask
from job_shops.machines import first_machine

MAX_TASKS = 2000
MAX_CHOICES = 20_000  # pairs of a task and a machine


class Task(NamedTuple):
    job: int
    durations: dict[int, int]  # on each machine that can do it, from 0


def on_machines(tasks: Sequence[Task], machine: Sequence[int]) -> list[PlacedTask]:
    """The plain job shop that is left when each task has its machine."""
    pairs = zip(tasks, machine, strict=True)
    return [PlacedTask(task.job, m, task.durations[m]) for task, m in pairs]


def read_tasks(path: Path) -> list[Task]:
    """The tasks, job by job and in order."""
    fjsplib = reader_package("fjsplib")
    header, *body = without_title(read_lines(path))
    refuse_gaps(body)
    if len(header.words) not in (2, 3) or not all(map(is_number, header.words)):
        raise header.error("expected the numbers of jobs and machines, and at most one number more")
    jobs, machines = header._replace(cells=header.words[:2]).numbers()
    if not 0 < jobs <= MAX_TASKS:
        raise header.error(f"expected from 1 job to the limit of {MAX_TASKS}, not {jobs}")
    if not machines:
        raise header.error("the shop has no machines")
    if len(body) < jobs:
        raise header.error(f"{jobs} jobs are announced, but the file ends after {len(body)}")
    if len(body) > jobs:
        raise body[jobs].error(f"expected the file to end after {jobs} jobs: give each one line")

    named, count, choices = [], 0, 0
    for line in body:
        [announced] = line._replace(cells=line.words[:1]).numbers()
        if (count := count + announced) > MAX_TASKS:
            raise line.error(f"the tasks are more than the limit of {MAX_TASKS}")
        if (choices := choices + (len(line.words) - 1 - announced) // 2) > MAX_CHOICES:
            raise line.error(f"the choices of a machine are more than the limit of {MAX_CHOICES}")
        named += [(line, machine) for machine in _machines_of_checked_job(line)]
    first = first_machine(named, machines, usual=1)
    with clean_copy([[jobs, machines], *(line.numbers() for line in body)]) as copy:
        shop = fjsplib.read(copy)
    # The package has taken 1 from each machine's number.
    return [
        Task(job, {machine + 1 - first: duration for machine, duration in pairs})
        for job, tasks in enumerate(shop.jobs)
        for pairs in tasks
    ]


def _machines_of_checked_job(line: Line) -> list[int]:
    row, place, named = line.numbers(), 1, []
    if not row[0]:
        raise line.error("this job has no tasks")
    for task in range(1, row[0] + 1):
        if place >= len(row) or (end := place + 1 + 2 * row[place]) > len(row):
            raise line.error(f"the line ends in task {task} of {row[0]}")
        able, place = row[place + 1 : end : 2], end
        if not able:
            raise line.error(f"no machine can do task {task}")
        if len(set(able)) < len(able):
            raise line.error(f"task {task} names a machine twice")
        named += able
    if place < len(row):
        raise line.error(f"expected the line to end after {row[0]} tasks")
    return named
