"""Find the shortest tour of some places.

python examples/tour.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in the layout of TSPLIB: see tours/files.py. The search is in tours/search.py.
"""

from functools import partial

from common.optimising import Problem, main_for
from tours.files import Distances, Places
from tours.files import read_places as read_places
from tours.first_tours import first_tours
from tours.search import improve
from tours.visits import Tour, as_chart, as_table, as_text
from tours.visits import length_of as length_of

from mcp import Search


def shorter_tours(
    distances: Distances, solver: str = "fd", first: Tour | None = None
) -> Search[Tour]:
    """Yields shorter and shorter tours, each as its places in visiting order from place 0.

    The search is the same for every `solver`.
    """
    first = first or min(first_tours(distances), key=partial(length_of, distances))
    search = improve(distances, first)
    return search.map(lambda tour: (*tour[tour.index(0) :], *tour[: tour.index(0)]))


TOUR = Problem[Places, Tour](
    description="Find the shortest tour of some places.",
    sample="deliveries.tsp",
    read=read_places,
    first_solutions=lambda places: first_tours(places.distances),
    search=lambda places, solver, first: shorter_tours(places.distances, solver, first),
    solvers=("gecode", "cpsat", "fd"),
    cost_name="length",
    checked_cost=lambda places, tour: length_of(places.distances, tour),
    text=as_text,
    table=as_table,
    chart=as_chart,
)
main = main_for(TOUR)

if __name__ == "__main__":
    main()
