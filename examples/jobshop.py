"""Schedule a job shop.

python examples/jobshop.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in the layout of JSPLIB, OR-Library or Taillard: see jobshop_files.py. The search is in
jobshop_search.py, and that of `--search paper` in jobshop_paper.py.
"""

import argparse
import string
import sys
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import jobshop_paper
from jobshop_dispatch import first_schedule
from jobshop_files import Task as Task
from jobshop_files import read_tasks as read_tasks
from jobshop_search import improve, improve_by_learning, shop
from number_files import BadFile
from reporting import add_search_options, best_installed, report_best, start_run
from saving import Bar, add_save_option, gantt, refuse_overwriting, save

from mcp import CpSatSolver, Search, Solver


def schedule(tasks: Sequence[Task], solver: str = "fd") -> Search[Any]:
    """Yields the start times of better and better schedules."""
    first = first_schedule(tasks)
    search = improve_by_learning if solver == "cpsat" else improve
    return shop(tasks, horizon=makespan_of(tasks, first)) >> (lambda m: search(m, first))


def solver_for(name: str) -> str | Solver:
    """For short rounds, CP-SAT does better without its relaxation and its costlier reasoning."""
    if name != "cpsat":
        return name
    off = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    return CpSatSolver(**off, use_precedences_in_disjunctive_constraint=False)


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


def save_schedule(path: Path, tasks: Sequence[Task], start: Sequence[int]) -> None:
    rows = [(t.job, t.machine, s, t.duration) for t, s in zip(tasks, start, strict=True)]
    by_machine = sorted(rows, key=lambda row: row[1])
    bars = [Bar(f"machine {m}", s, d, job, f"job {job}") for job, m, s, d in by_machine]
    picture = gantt(bars, f"Makespan {makespan_of(tasks, start)}")
    save(path, ["job", "machine", "start", "duration"], rows, picture)


def main() -> None:
    parser = argparse.ArgumentParser(description="Schedule a job shop.")
    default = Path(__file__).parent / "data" / "workshop.txt"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    parser.add_argument("--search", choices=["lns", "paper"], default="lns")
    add_search_options(parser, ["gecode", "cpsat", "fd"])
    add_save_option(parser)
    options = parser.parse_args()
    refuse_overwriting(options)
    options.solver = options.solver or best_installed(options.preferred)
    try:
        tasks = read_tasks(options.file)
    except BadFile as error:
        sys.exit(str(error))

    is_papers = options.search == "paper"
    search = jobshop_paper.schedule(tasks) if is_papers else schedule(tasks, options.solver)
    options.solver = solver_for(options.solver)
    run = start_run(search, options)
    best = report_best(run, "makespan", partial(makespan_of, tasks))
    if best:
        print(chart(tasks, best))
        if options.save:
            save_schedule(options.save, tasks, best)


if __name__ == "__main__":
    main()
