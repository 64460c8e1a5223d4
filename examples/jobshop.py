"""Schedule a job shop.

python examples/jobshop.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in the layout of JSPLIB, OR-Library or Taillard: see job_shops/files.py. The search is
in job_shops/search.py, and that of `--search paper` in job_shops/paper.py.
"""

from collections.abc import Sequence

from common.optimising import Problem, main_for
from job_shops import paper
from job_shops.dispatch import first_schedule, first_schedules
from job_shops.files import Task as Task
from job_shops.files import read_tasks as read_tasks
from job_shops.model import shop
from job_shops.schedules import as_chart, as_table, as_text
from job_shops.schedules import makespan_of as makespan_of
from job_shops.search import improve
from job_shops.search import solver_for as solver_for

from mcp import Search

Times = Sequence[int]


def schedule(
    tasks: Sequence[Task], solver: str = "fd", first: Times | None = None
) -> Search[Times]:
    """Yields the start times of better and better schedules."""
    first = first or first_schedule(tasks)
    return shop(tasks, horizon=makespan_of(tasks, first)) >> (lambda m: improve(m, first))


JOB_SHOP = Problem[Sequence[Task], Times](
    description="Schedule a job shop.",
    sample="workshop.txt",
    read=read_tasks,
    first_solutions=first_schedules,
    search=schedule,
    other_searches={"paper": paper.schedule},
    solvers=("gecode", "cpsat", "fd"),
    solver_for=solver_for,
    cost_name="makespan",
    checked_cost=makespan_of,
    text=as_text,
    table=as_table,
    chart=as_chart,
)
main = main_for(JOB_SHOP)

if __name__ == "__main__":
    main()
