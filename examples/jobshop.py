"""Schedule a job shop, with the paper's search: branch and bound over limited discrepancies.

python examples/jobshop.py [FILE]

The file is in the layout of JSPLIB, OR-Library or Taillard: see jobshop_files.py.
"""

import argparse
import string
import sys
from collections.abc import Generator, Sequence
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from jobshop_files import Task as Task
from jobshop_files import read_tasks as read_tasks
from number_files import BadFile
from reporting import add_run_options, improvements, run_options, verdict

from mcp import (
    Expr,
    Search,
    Variable,
    and_,
    bab,
    base_search,
    bool_var,
    dfs,
    do,
    exh_once,
    inf,
    int_var,
    int_vars,
    lds,
    no_overlap,
    post,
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

    def room(i: int, j: int) -> int:
        """The time to spare if task i goes before task j."""
        return start[j].ub - start[i].lb - tasks[i].duration

    def least_slack(unordered: list[Variable]) -> Variable:
        return min(unordered, key=lambda p: max(room(*pair_of[p]), room(*pair_of[p][::-1])))

    def roomier_first(p: Variable) -> list[Expr]:
        i, j = pair_of[p]
        return [p, ~p] if room(i, j) >= room(j, i) else [~p, p]

    return base_search(pair_of, least_slack, roomier_first)


def search(model: Shop, order: Search[Any]) -> Search[Any]:
    # Once the order is settled the earliest start times are the best, so one choice of them does.
    times = exh_once(base_search(model.start))
    return bab(model.makespan, lds(inf, and_([order, times]))).map(lambda found: found[1])


def schedule(tasks: Sequence[Task]) -> Search[Any]:
    return shop(tasks) >> (lambda model: search(model, by_slack(tasks, model)))


def makespan_of(tasks: Sequence[Task], start: Sequence[int]) -> int:
    """Checks a schedule without the solver, and measures it."""
    end = [s + task.duration for s, task in zip(start, tasks, strict=True)]
    assert min(start) >= 0
    for i, j in pairwise(range(len(tasks))):
        assert tasks[i].job != tasks[j].job or end[i] <= start[j]
    for i, j in rivals(tasks):
        assert end[i] <= start[j] or end[j] <= start[i]
    return max(end)


def chart(tasks: Sequence[Task], start: Sequence[int], widest: int = 72) -> str:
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


def main() -> None:
    parser = argparse.ArgumentParser(description="Schedule a job shop.")
    default = Path(__file__).parent / "data" / "workshop.txt"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    add_run_options(parser)
    options = parser.parse_args()
    try:
        tasks = read_tasks(options.file)
    except BadFile as error:
        sys.exit(str(error))

    run = dfs(schedule(tasks), **run_options(options))
    best = None
    for best in improvements(run):
        assert makespan_of(tasks, best) == run.objective
        print(f"makespan {run.objective}", flush=True)
    print(verdict(run, f"makespan {run.objective}"))
    if best:
        print(chart(tasks, best))


if __name__ == "__main__":
    main()
