"""Schedule a flexible job shop, where each task has a choice of machines.

python examples/flexible_jobshop.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in the layout of FJSPLIB: see flexible_shops/files.py. The search is in
flexible_shops/search.py.
"""

from collections.abc import Sequence

from common.optimising import Problem, main_for
from flexible_shops.dispatch import first_plan, first_plans
from flexible_shops.files import Task
from flexible_shops.files import read_tasks as read_tasks
from flexible_shops.model import shop
from flexible_shops.plans import Plan, as_chart, as_table, as_text
from flexible_shops.plans import makespan_of as makespan_of
from flexible_shops.search import improve
from job_shops.search import solver_for as solver_for

from mcp import Search


def schedule(tasks: Sequence[Task], solver: str = "fd", first: Plan | None = None) -> Search[Plan]:
    """Yields the machines and start times of better and better schedules."""
    first = first or first_plan(tasks)
    return shop(tasks, horizon=makespan_of(tasks, first)) >> (lambda m: improve(m, first))


FLEXIBLE_JOB_SHOP = Problem[Sequence[Task], Plan](
    description="Schedule a flexible job shop.",
    sample="print_shop.fjs",
    read=read_tasks,
    first_solutions=first_plans,
    search=schedule,
    solvers=("gecode", "cpsat", "fd"),
    solver_for=solver_for,
    cost_name="makespan",
    checked_cost=makespan_of,
    text=as_text,
    table=as_table,
    chart=as_chart,
)
main = main_for(FLEXIBLE_JOB_SHOP)

if __name__ == "__main__":
    main()
