"""A project's model, and a neighbourhood search for it."""

from collections.abc import Collection, Generator, Sequence
from functools import cache, partial
from itertools import permutations
from random import Random
from typing import Any

from mcp import (
    Context,
    CpSatSolver,
    Expr,
    Search,
    Solver,
    all_of,
    base_search,
    branch,
    cumulative,
    do,
    fail,
    failures,
    free_search,
    int_var,
    int_vars,
    lns,
    post,
    primitive,
    taking_turns,
)
from projects.files import Project
from projects.orders import Times, first_overload, handovers


class Model:
    """The variables of a project, and what the searches ask of its tasks."""

    def __init__(self, project: Project, start: Sequence[Any], makespan: Expr) -> None:
        self.project, self.start, self.makespan = project, start, makespan
        self.duration = [task.duration for task in project.tasks]
        self.before = cache(lambda i, j: start[i] + self.duration[i] <= start[j])


@do
def model(project: Project, horizon: int) -> Generator[Any, Any, Model]:
    tasks, d = project.tasks, [task.duration for task in project.tasks]
    start = yield int_vars(len(tasks), 0, horizon, "start")
    m = Model(project, start, (yield int_var(0, horizon, "makespan")))
    yield post([m.before(i, j) for i, task in enumerate(tasks) for j in task.successors])
    yield post([s + d[i] <= m.makespan for i, s in enumerate(start) if not tasks[i].successors])
    for r, capacity in enumerate(project.capacities):
        if users := [i for i, task in enumerate(tasks) if task.duration and task.demands[r]]:
            starts, demands = [start[i] for i in users], [tasks[i].demands[r] for i in users]
            yield post(cumulative(starts, [d[i] for i in users], demands, capacity))
            # This follows from the rest, but it is often the best bound that the solver has.
            work = sum(d[i] * tasks[i].demands[r] for i in users)
            yield post(m.makespan >= -(-work // capacity))
    return m


def in_window(m: Model, times: Times, size: float, random: Random) -> set[int]:
    """The tasks of one stretch of time."""
    by_time = sorted(range(len(times)), key=lambda i: 2 * times[i] + m.duration[i])
    count = max(2, round(size * len(times)))
    begin = min(random.randint(-count // 2, len(times) - count // 2), len(times) - count)
    return set(by_time[max(begin, 0) :][:count])


def anywhere(m: Model, times: Times, size: float, random: Random) -> set[int]:
    return set(random.sample(range(len(times)), max(1, round(size * len(times)))))


def order_kept(m: Model, times: Times, free: Collection[int]) -> list[Expr]:
    """The tasks that are not free may move, but hand on their resources as they do now."""
    return [m.before(i, j) for i, j in handovers(m.project, times, free)]


def ends_kept(m: Model, times: Times, size: float, random: Random) -> list[Expr]:
    """The tasks before a window stay, and those after it move as one. That is quick to solve."""
    free, d = in_window(m, times, size, random), m.duration
    end = max(time + d[i] for i, time in enumerate(times))
    edge = min(2 * times[i] + d[i] for i in free)
    return [
        s == times[i] if 2 * times[i] + d[i] <= edge else s + (end - times[i]) == m.makespan
        for i, s in enumerate(m.start)
        if i not in free
    ]


def improve_by_learning(m: Model, initial: Times) -> Search[Any]:
    """For CP-SAT, which labels what a neighbourhood leaves open."""

    def freeing(choose: Any) -> Any:
        return lambda times, size, random: order_kept(m, times, choose(m, times, size, random))

    def near(best: Times) -> Search[Any]:
        search: Search[Any] = lns(
            m.makespan,
            m.start,
            free_search(m.start),
            neighbourhoods=[freeing(in_window), freeing(anywhere), partial(ends_kept, m)],
            initial=best,
            keep=0.8,
            budget=150 + failures // 200,  # a longer run can afford larger neighbourhoods
        )
        return search

    return taking_turns(m.makespan, initial, near, free_search(m.start), 2000)


def sequence(m: Model, guide: Times | None = None) -> Search[Any]:
    """Start all tasks as early as they can. While some overload a resource, order two of those.

    Intervals that overlap in pairs all share a moment, so one of these orders must hold.
    """

    def step(node: Context) -> Search[Any]:
        first, d = [s.lb for s in m.start], m.duration
        if not (clashing := first_overload(m.project, first)):
            return post([s == time for s, time in zip(m.start, first, strict=True)])
        room = {(i, j): m.start[j].ub - first[i] - d[i] for i, j in permutations(clashing, 2)}

        def promise(pair: tuple[int, int]) -> tuple[bool, float]:
            i, j = pair
            is_guided = guide and guide[i] + d[i] <= guide[j] and node.random.random() < 0.9
            return bool(is_guided), room[pair] + d[i] * node.random.random()

        pairs = sorted((pair for pair in room if room[pair] >= 0), key=promise, reverse=True)
        orders = [m.before(i, j) for i, j in pairs]
        children = [all_of([c, *(~tried for tried in orders[:n])]) for n, c in enumerate(orders)]
        return branch(children, primitive(step)) if children else fail

    return primitive(step)


def improve(m: Model, initial: Times) -> Search[Any]:
    def freeing(choose: Any) -> Any:
        def neighbourhood(times: Times, size: float, random: Random) -> Search[Any]:
            return post(order_kept(m, times, choose(m, times, size, random))) >> sequence(m, times)

        return neighbourhood

    def near(best: Times) -> Search[Any]:
        search: Search[Any] = lns(
            m.makespan,
            m.start,
            complete,
            neighbourhoods=[freeing(in_window), freeing(anywhere)],
            initial=best,
            keep=0.9,
            budget=20 + failures // 200,
        )
        return search

    complete = sequence(m) >> base_search(m.start)
    return taking_turns(m.makespan, initial, near, complete, 1000)


def solver_for(name: str) -> str | Solver:
    """For short rounds, CP-SAT does better without its relaxation and its costlier preparation."""
    if name != "cpsat":
        return name
    off = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    return CpSatSolver(**off, cp_model_presolve=False)
