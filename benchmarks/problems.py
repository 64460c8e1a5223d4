"""The examples' models and searches, on seeded instances that take long enough to time."""

from collections.abc import Callable
from random import Random
from typing import Any, NamedTuple

import golomb
import queens
import radiotherapy
from job_shops import paper as jobshop
from job_shops.files import Task

from mcp import Search, bab, base_search, luby_restart


class Problem(NamedTuple):
    name: str
    kind: str
    numbers: list[int]  # the instance, as the C++ driver reads it
    model: Search[Any]
    search: Callable[[Any], Search[Any]]


def all_queens(n: int) -> Problem:
    return Problem(
        f"queens-{n}", "queens", [n], queens.queens(n), lambda qs: base_search(qs, "first_fail")
    )


def ruler(n: int) -> Problem:
    return Problem(
        f"Golomb {n}", "golomb", [n], golomb.ruler(n), lambda ms: bab(ms[-1], base_search(ms))
    )


def ruler_with_restarts(n: int) -> Problem:
    def search(marks: Any) -> Search[Any]:
        return bab(marks[-1], luby_restart(base_search(marks)))

    return Problem(f"Golomb {n}, Luby restarts", "golomb", [n, 1], golomb.ruler(n), search)


def treatment(n: int, seed: int) -> Problem:
    random = Random(seed)
    matrix = [[random.randint(0, 10) for _ in range(n)] for _ in range(n)]
    numbers = [n, n, *(cell for row in matrix for cell in row)]
    return Problem(
        f"radiotherapy {n}x{n}",
        "radiotherapy",
        numbers,
        radiotherapy.field(matrix),
        radiotherapy.search,
    )


def workshop(jobs: int, machines: int, seed: int, by_slack: bool = False) -> Problem:
    """The paper's search, over the pairs in their given order or by the example's heuristic."""
    random = Random(seed)
    tasks = [
        Task(job, machine, random.randint(1, 99))
        for job in range(jobs)
        for machine in random.sample(range(machines), machines)
    ]

    def search(model: jobshop.Shop) -> Search[Any]:
        order = jobshop.by_slack(tasks, model) if by_slack else base_search(model.pair_of)
        return jobshop.search(model, order)

    name = f"job shop {jobs}x{machines}" + ", by least slack" * by_slack
    numbers = [by_slack, jobs, machines, *(n for task in tasks for n in task[1:])]
    return Problem(name, "jobshop", list(map(int, numbers)), jobshop.shop(tasks), search)
