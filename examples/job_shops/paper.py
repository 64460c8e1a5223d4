"""The paper's search for a job shop: branch and bound over limited discrepancies.

It has a Boolean for every pair of tasks on a machine, so it suits only small shops.
"""

from collections.abc import Generator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from job_shops.files import Task
from mcp import (
    Expr,
    Search,
    Variable,
    and_,
    bab,
    base_search,
    bool_var,
    do,
    exh_once,
    inf,
    int_var,
    int_vars,
    lb,
    lds,
    least,
    maximum,
    no_overlap,
    post,
    prefer,
    ub,
)


def rivals(tasks: Sequence[Task]) -> list[tuple[int, int]]:
    """The pairs of tasks that need the same machine."""
    busy = [i for i, task in enumerate(tasks) if task.duration]
    return [(i, j) for i, j in combinations(busy, 2) if tasks[i].machine == tasks[j].machine]


class Shop(NamedTuple):
    start: Sequence[Variable]
    makespan: Variable
    pair_of: dict[Variable, tuple[int, int]]  # a Boolean for each pair: does the first go first?


@do
def shop(tasks: Sequence[Task]) -> Generator[Any, Any, Shop]:
    horizon = sum(task.duration for task in tasks)
    start = yield int_vars(len(tasks), 0, horizon, "start")
    makespan = yield int_var(0, horizon, "makespan")
    end = [s + task.duration for s, task in zip(start, tasks, strict=True)]
    for i, task in enumerate(tasks):
        goes_on = i + 1 < len(tasks) and tasks[i + 1].job == task.job
        yield post(end[i] <= (start[i + 1] if goes_on else makespan))
    for machine in sorted({task.machine for task in tasks}):
        # The order below implies this, but only this sees that a whole machine is overloaded.
        own = [i for i, task in enumerate(tasks) if task.machine == machine]
        yield post(no_overlap([start[i] for i in own], [tasks[i].duration for i in own]))
    pair_of = {}
    for i, j in rivals(tasks):
        i_first = yield bool_var(f"prec[{i},{j}]")
        yield post((i_first == (end[i] <= start[j])) & (i_first != (end[j] <= start[i])))
        pair_of[i_first] = i, j
    return Shop(start, makespan, pair_of)


def by_slack(tasks: Sequence[Task], model: Shop) -> Search[Any]:
    """Orders the pair with the least slack first, in its roomier order first."""
    start, _, pair_of = model

    def room(i: int, j: int) -> Expr:
        """The time to spare if task i goes before task j."""
        return ub(start[j]) - lb(start[i]) - tasks[i].duration

    rooms = [(room(i, j), room(j, i)) for i, j in pair_of.values()]
    roomier_first = prefer([ahead >= behind for ahead, behind in rooms])
    return base_search(pair_of, least([maximum(both) for both in rooms]), roomier_first)


def search(model: Shop, order: Search[Any]) -> Search[Any]:
    # Once the order is settled the earliest start times are the best, so one choice of them does.
    times = exh_once(base_search(model.start))
    return bab(model.makespan, lds(inf, and_([order, times]))).map(lambda found: found[1])


def schedule(tasks: Sequence[Task]) -> Search[Any]:
    return shop(tasks) >> (lambda model: search(model, by_slack(tasks, model)))
