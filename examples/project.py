"""Schedule a project whose tasks share limited resources.

python examples/project.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in Patterson's layout or PSPLIB's: see project_files.py. The search is in
project_search.py.
"""

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

from number_files import BadFile
from project_dispatch import first_schedule
from project_files import Project as Project
from project_files import read_project as read_project
from project_search import improve, improve_by_learning, model
from reporting import add_search_options, best_installed, report_best, start_run
from saving import Bar, add_save_option, gantt, refuse_overwriting, save

from mcp import CpSatSolver, Search, Solver


def schedule(project: Project, solver: str = "fd") -> Search[Any]:
    """Yields the start times of better and better schedules."""
    first = first_schedule(project)
    search = improve_by_learning if solver == "cpsat" else improve
    return model(project, horizon=makespan_of(project, first)) >> (lambda m: search(m, first))


def solver_for(name: str) -> str | Solver:
    """For short rounds, CP-SAT does better without its relaxation and its costlier preparation."""
    if name != "cpsat":
        return name
    off = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    return CpSatSolver(**off, cp_model_presolve=False)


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


def chart(project: Project, start: Sequence[int], widest: int = 60) -> str:
    """A row for each task that takes time, in the order of their starts."""
    makespan = makespan_of(project, start)
    width, lines = min(makespan, widest), []
    for s, i in sorted((s, i) for i, s in enumerate(start) if project.tasks[i].duration):
        begin = s * width // makespan
        end = max((s + project.tasks[i].duration) * width // makespan, begin + 1)
        lines.append(f"task {i:<4}|{'.' * begin}{'#' * (end - begin)}{'.' * (width - end)}| {s}")
    return "\n".join([*lines, f"{'time':<9}0{makespan:>{width + 1}}"])


def save_schedule(path: Path, project: Project, start: Sequence[int]) -> None:
    by_start = sorted(enumerate(start), key=lambda row: row[1])
    bars = [Bar(f"task {i}", s, project.tasks[i].duration, i, f"task {i}") for i, s in by_start]
    picture = gantt(bars, f"Makespan {makespan_of(project, start)}")
    save(path, ["task", "start"], enumerate(start), picture)


def main() -> None:
    parser = argparse.ArgumentParser(description="Schedule a project with limited resources.")
    default = Path(__file__).parent / "data" / "renovation.rcp"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    add_search_options(parser, ["cpsat", "gecode", "fd"])
    add_save_option(parser)
    options = parser.parse_args()
    refuse_overwriting(options)
    options.solver = options.solver or best_installed(options.preferred)
    try:
        project = read_project(options.file)
    except BadFile as error:
        sys.exit(str(error))

    search = schedule(project, options.solver)
    options.solver = solver_for(options.solver)
    run = start_run(search, options)
    best = report_best(run, "makespan", partial(makespan_of, project))
    if best:
        print(chart(project, best))
        if options.save:
            save_schedule(options.save, project, best)


if __name__ == "__main__":
    main()
