"""Reads a job shop. After any title come the numbers of jobs and machines, and then either:

- a line for each job of `machine duration` pairs (JSPLIB and OR-Library), or
- `Times` and a line for each job, then `Machines` and a line for each job (Taillard).

The machines may be counted from 0 or from 1.
"""

from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

from common.files import BadFile, Line, is_number, read_lines

from job_shops.machines import first_machine

MAX_TASKS = 2000


class Task(NamedTuple):
    job: int
    machine: int  # from 0, in either layout
    duration: int


def read_tasks(path: Path) -> list[Task]:
    """The tasks, job by job and in order."""
    lines = list(dropwhile(lambda line: not all(map(is_number, line.words)), read_lines(path)))
    if not lines:
        raise BadFile(f"{path}, line 1: no line holds just the numbers of jobs and machines")
    header, *body = lines
    while body and not is_number(body[-1].words[0]):  # OR-Library ends with a rule of pluses
        body.pop()
    is_labelled = bool(body) and _is_label(body[0], "times")
    # Taillard goes on with his seeds and bounds.
    sizes = header._replace(cells=header.words[:2]).numbers() if is_labelled else header.numbers()
    if len(sizes) != 2 or 0 in sizes:
        raise header.error("expected two numbers above 0: how many jobs, and how many machines")
    jobs, machines = sizes
    if jobs * machines > MAX_TASKS:
        raise header.error(f"{jobs * machines} tasks are more than the limit of {MAX_TASKS}")

    if is_labelled:
        if len(body) <= jobs + 1 or not _is_label(body[jobs + 1], "machines"):
            raise body[0].error(f"expected {jobs} lines of times after this, and then `Machines`")
        times, routes = body[1 : jobs + 1], _a_line_for_each(jobs, header, body[jobs + 2 :])
        return _from_matrices(times, routes, machines)
    if len(body) == 2 * jobs and all(len(line.words) == machines for line in body):
        _check_unlabelled(header, body, machines)
        return _from_matrices(body[:jobs], body[jobs:], machines)
    return _from_pairs(_a_line_for_each(jobs, header, body), machines)


def _is_label(line: Line, label: str) -> bool:
    return line.words[-1].lower().rstrip(":") == label


def _check_unlabelled(header: Line, body: list[Line], machines: int) -> None:
    """Taillard's layout with no labels looks much like pairs that an editor has wrapped."""

    def is_each_machine(route: list[int]) -> bool:
        return sorted(route) in (list(range(machines)), list(range(1, machines + 1)))

    for line in body[len(body) // 2 :]:
        if not is_each_machine(line.numbers()):
            wanted = f"each machine from 1 to {machines}, or from 0 to {machines - 1}"
            raise line.error(f"after the times, expected {wanted}")
    unwrapped = [a.numbers() + b.numbers() for a, b in zip(body[::2], body[1::2], strict=True)]
    if machines > 1 and all(is_each_machine(pairs[::2]) for pairs in unwrapped):
        raise header.error(
            "what follows could be times and then machines, or `machine duration` pairs: "
            "add the lines `Times` and `Machines`, or give each job one line"
        )


def _a_line_for_each(jobs: int, header: Line, lines: list[Line]) -> list[Line]:
    if len(lines) < jobs:
        raise header.error(f"{jobs} jobs are announced, but the file ends after {len(lines)}")
    if len(lines) > jobs:
        advice = "give each job one line, and each shop a file of its own"
        raise lines[jobs].error(f"expected the file to end after {jobs} jobs: {advice}")
    return lines


def _from_pairs(lines: list[Line], machines: int) -> list[Task]:
    for line in lines:
        if (found := len(line.numbers())) != 2 * machines:
            raise line.error(f"expected {machines} `machine duration` pairs, not {found} numbers")
    times = [line._replace(cells=line.words[1::2]) for line in lines]
    routes = [line._replace(cells=line.words[::2]) for line in lines]
    return _from_matrices(times, routes, machines, usual_first=0)


def _from_matrices(
    times: list[Line], routes: list[Line], machines: int, usual_first: int = 1
) -> list[Task]:
    for line in times + routes:
        if len(line.words) != machines:
            raise line.error(f"expected {machines} numbers, not {len(line.words)}")
    named = [(route, machine) for route in routes for machine in route.numbers()]
    first = first_machine(named, machines, usual_first)
    return [
        Task(job, machine - first, duration)
        for job, (route, durations) in enumerate(zip(routes, times, strict=True))
        for machine, duration in zip(route.numbers(), durations.numbers(), strict=True)
    ]
