"""Schedule a project whose tasks share limited resources.

python examples/project.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in Patterson's layout or PSPLIB's: see projects/files.py. The search is in
projects/search.py.
"""

from collections.abc import Sequence

from common.optimising import Problem, main_for
from projects.dispatch import first_schedule, first_schedules
from projects.files import Project as Project
from projects.files import read_project as read_project
from projects.model import model
from projects.schedules import as_chart, as_table, as_text
from projects.schedules import makespan_of as makespan_of
from projects.search import improve
from projects.search import solver_for as solver_for

from mcp import Search

Times = Sequence[int]


def schedule(project: Project, solver: str = "fd", first: Times | None = None) -> Search[Times]:
    """Yields the start times of better and better schedules."""
    first = first or first_schedule(project)
    return model(project, horizon=makespan_of(project, first)) >> (lambda m: improve(m, first))


PROJECT = Problem[Project, Times](
    description="Schedule a project with limited resources.",
    sample="renovation.rcp",
    read=read_project,
    first_solutions=first_schedules,
    search=schedule,
    solvers=("cpsat", "gecode", "fd"),
    solver_for=solver_for,
    cost_name="makespan",
    checked_cost=makespan_of,
    text=as_text,
    table=as_table,
    chart=as_chart,
)
main = main_for(PROJECT)

if __name__ == "__main__":
    main()
