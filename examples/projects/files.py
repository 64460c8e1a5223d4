"""Reads a project, in Patterson's layout (.rcp) or in PSPLIB's own (.sm).

Patterson's has the numbers of tasks and resources, a line of capacities, and then for each task
its duration, its demands, how many successors it has, and those, counted from 1. Of a PSPLIB file,
the horizon, the dates and the cost of lateness are not used.

The package `psplib` trusts its input, so the checks are here.
"""

from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any, NamedTuple

from common.files import BadFile, Line, read_lines, refuse_gaps, without_title
from common.reader_packages import clean_copy, reader_package

MAX_TASKS = 1000
MAX_RESOURCES = 50
MAX_PRECEDENCES = 50_000

_HEADINGS = "PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "AVAILABILITIES"


class Task(NamedTuple):
    duration: int
    demands: tuple[int, ...]  # one for each resource
    successors: tuple[int, ...]  # from 0


class Project(NamedTuple):
    tasks: list[Task]
    capacities: list[int]


def read_project(path: Path) -> Project:
    psplib, lines = reader_package("psplib"), read_lines(path)
    is_psplibs = any(heading in " ".join(line.words) for line in lines for heading in _HEADINGS)
    parsed = (_from_psplib if is_psplibs else _from_patterson)(psplib, lines)
    tasks = [
        Task(each.modes[0].duration, tuple(each.modes[0].demands), tuple(each.successors))
        for each in parsed.activities
    ]
    project = Project(tasks, [resource.capacity for resource in parsed.resources])
    if fault := _fault_of(project):
        raise BadFile(f"{path}: {fault}")
    return project


def in_order(tasks: list[Task]) -> list[int]:
    """The tasks, each before its successors."""
    graph = {i: task.successors for i, task in enumerate(tasks)}
    return list(TopologicalSorter(graph).static_order())[::-1]


def _from_patterson(psplib: Any, lines: list[Line]) -> Any:
    lines = without_title(lines)
    refuse_gaps(lines[2:])
    header = lines[0]
    if len(header.words) != 2 or not header.words[0][0].isdigit():
        wanted = "the numbers of tasks and resources, or PSPLIB's heading PRECEDENCE RELATIONS"
        raise header.error(f"expected {wanted}")
    count, resources = header.numbers()
    _check_sizes(header, count, resources)
    if resources and lines[1:] and len(lines[1].words) != resources:
        raise lines[1].error(f"expected {resources} capacities, not {len(lines[1].words)} numbers")
    rows = [line.numbers() for line in lines]
    try:
        with clean_copy(rows) as copy:
            parsed = psplib.parse(copy, instance_format="patterson")
    except StopIteration:
        raise lines[-1].error(f"the file ends before the last of its {count} tasks") from None
    used = 2 + resources + sum(2 + resources + len(each.successors) for each in parsed.activities)
    for line, row in zip(lines, rows, strict=True):
        if (used := used - len(row)) < 0:
            raise line.error(f"expected the file to end after {count} tasks")
    return parsed


def _from_psplib(psplib: Any, lines: list[Line]) -> Any:
    relations, requests, availabilities = (_section(lines, heading) for heading in _HEADINGS)
    if len(availabilities) != 3:
        raise availabilities[0].error("expected a line of resources, and one of their capacities")
    kinds = [letter for letter in "".join(availabilities[1].words) if letter.isalpha()]
    _check_sizes(relations[0], len(relations[2:]), len(kinds))
    for line in relations[2:]:
        if line.numbers()[1:2] > [1]:
            raise line.error("this task has several modes, but only one for each task is modelled")
    if set(kinds) != {"R"}:
        raise availabilities[1].error("only renewable resources (R) are modelled")
    if len(availabilities[2].numbers()) != len(kinds):
        raise availabilities[2].error(f"expected {len(kinds)} capacities")
    for task, line in enumerate(relations[2:], 1):
        row = line.numbers()
        if row[:3] != [task, 1, len(row) - 3] or 0 in row[3:]:
            raise line.error(f"expected task {task}, 1 mode, how many successors, and those")
    for task, line in enumerate(requests[3:], 1):
        if line.numbers()[:2] != [task, 1] or len(line.words) != 3 + len(kinds):
            raise line.error(f"expected task {task}, mode 1, a duration and {len(kinds)} demands")
    if len(requests[3:]) != len(relations[2:]):
        raise requests[0].error(f"expected {len(relations[2:])} tasks, not {len(requests[3:])}")
    rows: list[list[Any]] = [
        *_plain(relations, titles=2),
        *_plain(requests, titles=3),
        availabilities[0].words,
        kinds,
        availabilities[2].numbers(),
    ]
    with clean_copy(rows) as copy:
        return psplib.parse(copy, instance_format="psplib")


def _section(lines: list[Line], heading: str) -> list[Line]:
    """From the heading up to the next line of stars."""
    starts = [n for n, line in enumerate(lines) if heading in " ".join(line.words)]
    if not starts:
        raise lines[-1].error(f"the file ends without the heading {heading}")
    if starts[1:]:
        raise lines[starts[1]].error("a second project begins: give each a file of its own")
    for end in range(starts[0], len(lines)):
        if lines[end].words[0].startswith("*"):
            return lines[starts[0] : end]
    raise lines[-1].error(f"the file ends before the line of stars that closes {heading}")


def _plain(section: list[Line], titles: int) -> list[list[Any]]:
    numbers = [line.numbers() for line in section[titles:]]
    return [*(line.words for line in section[:titles]), *numbers, ["*"]]


def _check_sizes(line: Line, tasks: int, resources: int) -> None:
    if not tasks:
        raise line.error("the project has no tasks")
    if tasks > MAX_TASKS:
        raise line.error(f"{tasks} tasks are more than the limit of {MAX_TASKS}")
    if resources > MAX_RESOURCES:
        raise line.error(f"{resources} resources are more than the limit of {MAX_RESOURCES}")


def _fault_of(project: Project) -> str | None:
    """Tasks and resources are named as in the file, from 1."""
    tasks, capacities = project
    if (count := sum(len(task.successors) for task in tasks)) > MAX_PRECEDENCES:
        return f"{count} precedences are more than the limit of {MAX_PRECEDENCES}"
    for i, task in enumerate(tasks, 1):
        for j in task.successors:
            if not 0 <= j < len(tasks):
                return f"task {i} has the successor {j + 1}, but the tasks are 1 to {len(tasks)}"
        for r, (demand, capacity) in enumerate(zip(task.demands, capacities, strict=True), 1):
            if task.duration and demand > capacity:
                return f"task {i} needs {demand} of resource {r}, whose capacity is {capacity}"
    try:
        in_order(tasks)
    except CycleError as error:
        cycle = ", ".join(str(i + 1) for i in error.args[1][::-1])
        if any(len(tasks) - 1 in task.successors for task in tasks):
            return f"the precedences form a cycle: {cycle}"
        return f"the precedences form a cycle: {cycle}. Successors must be counted from 1, not 0"
    return None
