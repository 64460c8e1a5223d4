"""Find short routes for vehicles that deliver from one depot.

python examples/routing.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in the layout of VRPLIB, or in Solomon's: see routes/files.py. The search is in
routes/search.py. It needs no solver, and never proves that its routes are the shortest.
"""

import sys
from collections.abc import Iterator

from common.optimising import Problem, main_for
from routes.files import Deliveries
from routes.files import read_deliveries as read_deliveries
from routes.first_plans import first_plans, obstacle
from routes.plans import Plan, route_through
from routes.search import shorter_plans
from routes.visits import Routes, as_chart, as_table, as_text
from routes.visits import distance_of as distance_of

from mcp import Search, fail, pure


def first_routes(deliveries: Deliveries) -> Iterator[Routes]:
    return (_places(plan) for plan in first_plans(deliveries) if not plan.unserved)


def shorter_routes(deliveries: Deliveries, first: Routes | None = None) -> Search[Routes]:
    """Yields shorter and shorter routes that serve every customer."""
    if first is not None:
        start = Plan([route_through(deliveries, list(places)) for places in first], [])
    elif cause := obstacle(deliveries):
        print(cause, file=sys.stderr)
        return fail
    else:
        start = min(first_plans(deliveries), key=lambda plan: len(plan.unserved))
    plans = shorter_plans(deliveries, start)
    return plans >> (lambda plan: fail if plan.unserved else pure(_places(plan)))


def _places(plan: Plan) -> Routes:
    return [route.places for route in plan.routes]


ROUTING = Problem[Deliveries, Routes](
    description="Find short routes for vehicles that deliver from one depot.",
    sample="groceries.vrp",
    read=read_deliveries,
    first_solutions=first_routes,
    search=lambda deliveries, solver, first: shorter_routes(deliveries, first),
    solvers=("fd", "gecode", "cpsat"),
    cost_name="distance",
    checked_cost=distance_of,
    text=as_text,
    table=as_table,
    chart=as_chart,
)
main = main_for(ROUTING)

if __name__ == "__main__":
    main()
