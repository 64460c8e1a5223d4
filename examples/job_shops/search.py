"""A job shop's model, and a neighbourhood search for it. docs/winning.md explains each step."""

from collections.abc import Collection, Generator, Sequence
from functools import cache
from itertools import combinations, pairwise
from random import Random
from typing import Any

from job_shops.files import Task
from mcp import (
    Context,
    CpSatSolver,
    Expr,
    Search,
    Solver,
    base_search,
    bool_vars,
    do,
    failures,
    free_search,
    implies,
    int_var,
    int_vars,
    lns,
    no_overlap,
    post,
    prefer,
    primitive,
    pure,
)

Times = Sequence[int]


class Shop:
    """The variables of a shop, and what the searches ask of its tasks."""

    def __init__(self, tasks: Sequence[Task], start: Sequence[Any], makespan: Expr) -> None:
        self.tasks, self.start, self.makespan = tasks, start, makespan
        self.duration = [task.duration for task in tasks]
        self.machines = [
            [i for i, task in enumerate(tasks) if task.machine == machine and task.duration]
            for machine in sorted({task.machine for task in tasks})
        ]
        self.before = cache(lambda i, j: start[i] + tasks[i].duration <= start[j])


@do
def shop(tasks: Sequence[Task], horizon: int) -> Generator[Any, Any, Shop]:
    start = yield int_vars(len(tasks), 0, horizon, "start")
    m = Shop(tasks, start, (yield int_var(0, horizon, "makespan")))
    following = {
        i: start[j] for i, j in pairwise(range(len(tasks))) if tasks[i].job == tasks[j].job
    }
    yield post([s + m.duration[i] <= following.get(i, m.makespan) for i, s in enumerate(start)])
    for own in m.machines:
        yield post(no_overlap([start[i] for i in own], [m.duration[i] for i in own]))
    return m


def sequence(m: Shop, free: Collection[int], guide: Times | None = None) -> Search[Any]:
    """Settle the order of the free tasks on each machine, and start all as early as they can."""

    def open_pairs(node: Context) -> Search[Any]:
        first, last, d = [s.lb for s in m.start], [s.ub for s in m.start], m.duration
        # In this order, the first task of a pair has the more room to go first.
        orders = [sorted(own, key=lambda i: first[i] + last[i] + d[i]) for own in m.machines]
        pairs = [p for own in orders for p in combinations(own, 2) if p[0] in free or p[1] in free]
        pairs = [(i, j) for i, j in pairs if last[i] + d[i] > first[j]]  # which might overlap
        forced = [m.before(i, j) for i, j in pairs if first[j] + d[j] > last[i]]
        pairs = [(i, j) for i, j in pairs if first[j] + d[j] <= last[i]]
        return post(forced) >> bool_vars(len(pairs)) >> (lambda bs: label(pairs, bs))

    def label(pairs: list[tuple[int, int]], bs: Sequence[Expr]) -> Search[Any]:
        ahead = [implies(b, m.before(i, j)) for b, (i, j) in zip(bs, pairs, strict=True)]
        behind = [implies(~b, m.before(j, i)) for b, (i, j) in zip(bs, pairs, strict=True)]
        val: Any = prefer([int(guide[i] < guide[j]) for i, j in pairs]) if guide else "max"
        return post(ahead + behind) >> base_search(bs, "dom_w_deg", val, last_conflict=True)

    return primitive(open_pairs) >> primitive(lambda _: post([s == s.lb for s in m.start]))


def in_window(m: Shop, times: Times, size: float, random: Random) -> set[int]:
    """The tasks of one stretch of time."""
    by_time = sorted(range(len(times)), key=lambda i: 2 * times[i] + m.duration[i])
    count = max(2, round(size * len(times)))
    begin = min(random.randint(-count // 2, len(times) - count // 2), len(times) - count)
    return set(by_time[max(begin, 0) :][:count])


def of_jobs(m: Shop, times: Times, size: float, random: Random) -> set[int]:
    """The tasks of a few jobs."""
    jobs = range(m.tasks[-1].job + 1)
    chosen = set(random.sample(jobs, max(1, round(size * len(jobs)))))
    return {i for i, task in enumerate(m.tasks) if task.job in chosen}


def order_kept(m: Shop, times: Times, free: Collection[int]) -> list[Expr]:
    """On each machine, the tasks that are not free stay in their order."""
    chains = [
        sorted((i for i in own if i not in free), key=times.__getitem__) for own in m.machines
    ]
    return [m.before(i, j) for chain in chains for i, j in pairwise(chain)]


def improve(m: Shop, initial: Times) -> Search[Any]:
    def freeing(choose: Any) -> Any:
        def neighbourhood(times: Times, size: float, random: Random) -> Search[Any]:
            free, guide = choose(m, times, size, random), random.choice([times, None])
            return post(order_kept(m, times, free)) >> sequence(m, free, guide)

        return neighbourhood

    def the_rest(node: Context) -> Search[Any]:
        return pure(None) if all(s.size == 1 for s in m.start) else sequence(m, range(len(m.start)))

    search: Search[Any] = lns(
        m.makespan,
        m.start,
        primitive(the_rest) >> base_search(m.start),
        neighbourhoods=[freeing(in_window), freeing(of_jobs)],
        initial=initial,
        keep=0.85,
        budget=100 + failures // 200,  # a longer run can afford larger neighbourhoods
    )
    return search


def improve_by_learning(m: Shop, initial: Times) -> Search[Any]:
    """For CP-SAT, which needs no Booleans of ours: it labels what a neighbourhood leaves open."""

    def freeing(choose: Any) -> Any:
        return lambda times, size, random: order_kept(m, times, choose(m, times, size, random))

    search: Search[Any] = lns(
        m.makespan,
        m.start,
        free_search(m.start),
        neighbourhoods=[freeing(in_window), freeing(of_jobs)],
        initial=initial,
        keep=0.85,
        budget=20 + failures // 100,  # its conflicts take far longer than our failures
    )
    return search


def solver_for(name: str) -> str | Solver:
    """For short rounds, CP-SAT does better without its relaxation and its costlier reasoning."""
    if name != "cpsat":
        return name
    off = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    return CpSatSolver(**off, use_precedences_in_disjunctive_constraint=False)
