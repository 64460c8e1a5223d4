"""Give each person a shift or a rest on each day, so that shifts are covered and requests met.

python examples/roster.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in the layout of schedulingbenchmarks.org, and people x days x shifts may come to
200,000: see rosters/files.py. The search is in rosters/search.py. The model needs NumPy.
"""

from functools import partial

from common.optimising import Problem, main_for
from rosters.checking import cost_of
from rosters.files import read_ward
from rosters.first_roster import first_rosters
from rosters.model import as_roster, as_values, model
from rosters.search import improve
from rosters.search import solver_for as solver_for
from rosters.showing import as_chart, as_table, as_text
from rosters.wards import Roster, Ward

from mcp import Search


def plan(ward: Ward, solver: str = "fd", first: Roster | None = None) -> Search[Roster]:
    """Yields better and better rosters. The search needs no name for its solver."""
    values = None if first is None else as_values(ward, first)
    return (model(ward) >> (lambda m: improve(m, values))).map(partial(as_roster, ward))


ROSTER = Problem[Ward, Roster](
    description="Plan who works which shift.",
    sample="ward.txt",
    read=read_ward,
    first_solutions=first_rosters,
    search=plan,
    solvers=("cpsat", "gecode", "fd"),
    solver_for=solver_for,
    cost_name="cost",
    checked_cost=cost_of,
    text=as_text,
    table=as_table,
    chart=as_chart,
)
main = main_for(ROSTER)

if __name__ == "__main__":
    main()
