"""Schedule a flexible job shop, where each task has a choice of machines.

python examples/flexible_jobshop.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in the layout of FJSPLIB: see flexible_jobshop_files.py. The search is in
flexible_jobshop_search.py.
"""

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import jobshop
from flexible_jobshop_dispatch import Plan, first_plan
from flexible_jobshop_files import Task, on_machines
from flexible_jobshop_files import read_tasks as read_tasks
from flexible_jobshop_search import improve, improve_by_learning, shop
from jobshop import solver_for as solver_for
from number_files import BadFile
from reporting import add_search_options, best_installed, report_best, start_run
from saving import add_save_option, refuse_overwriting

from mcp import Search


def schedule(tasks: Sequence[Task], solver: str = "fd") -> Search[Plan]:
    """Yields the machines and start times of better and better schedules."""
    first = first_plan(tasks)
    search = improve_by_learning if solver == "cpsat" else improve
    return shop(tasks, horizon=makespan_of(tasks, first)) >> (lambda m: search(m, first))


def makespan_of(tasks: Sequence[Task], plan: Plan) -> int:
    """Checks a schedule without the solver, and measures it."""
    assert all(m in task.durations for task, m in zip(tasks, plan.machine, strict=True))
    return jobshop.makespan_of(on_machines(tasks, plan.machine), plan.start)


def main() -> None:
    parser = argparse.ArgumentParser(description="Schedule a flexible job shop.")
    default = Path(__file__).parent / "data" / "print_shop.fjs"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    add_search_options(parser, ["gecode", "cpsat", "fd"])
    add_save_option(parser)
    options = parser.parse_args()
    refuse_overwriting(options)
    options.solver = options.solver or best_installed(options.preferred)
    try:
        tasks = read_tasks(options.file)
    except BadFile as error:
        sys.exit(str(error))

    search = schedule(tasks, options.solver)
    options.solver = solver_for(options.solver)
    run = start_run(search, options)
    best = report_best(run, "makespan", partial(makespan_of, tasks))
    if best:
        placed = on_machines(tasks, best.machine)
        print(jobshop.chart(placed, best.start))
        if options.save:
            jobshop.save_schedule(options.save, placed, best.start)


if __name__ == "__main__":
    main()
