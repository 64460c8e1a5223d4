"""The routing example beside OR-Tools' routing library and PyVRP, for the same seconds on one core.

python benchmarks/routing_peers.py FILE... [--sides ours or-tools pyvrp] [--seconds 10]

Both peers start from our first solution, and their time starts when their model is built. Ours
includes the first solution. OR-Tools has guided local search, and the better result of two
settings. The example's own check measures every side's routes.
"""

import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples"))

from cores import keep_to_one_core
from routes.files import Deliveries, read_deliveries
from routes.visits import Routes, distance_of
from routing import first_routes, shorter_routes

from mcp import dfs

# As github.com/PyVRP/Instances lists them.
BEST_KNOWN = {
    **{"R101": 1637.7, "R104": 971.5, "R201": 1143.2, "RC101": 1619.8, "RC208": 776.1},
    **{"C104": 822.9, "X-n101-k25": 27591, "X-n200-k36": 58578},
}


def shortest(deliveries: Deliveries, found: list[Routes | None]) -> Routes | None:
    return min(filter(None, found), key=partial(distance_of, deliveries), default=None)


def first_solution(deliveries: Deliveries) -> Routes | None:
    return shortest(deliveries, list(first_routes(deliveries)))


def ours(deliveries: Deliveries, seconds: float) -> Routes | None:
    began = time.monotonic()
    search = shorter_routes(deliveries, first := first_solution(deliveries))
    left = max(seconds - (time.monotonic() - began), 0)
    return dfs(search, time_limit=left).last().value_or(first)


def by_or_tools(deliveries: Deliveries, seconds: float) -> Routes | None:
    first = first_solution(deliveries)
    found = [guided_local_search(deliveries, seconds, first, each) for each in (False, True)]
    return shortest(deliveries, [first, *found])


def guided_local_search(
    deliveries: Deliveries, seconds: float, first: Routes | None, stays_near: bool
) -> Routes | None:
    """With `stays_near`, its moves link a place only to the nearest fifth of the others."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    d, demands, capacity, vehicles, opens, closes, services, has_windows, _ = deliveries
    if first:  # idle vehicles slow it down
        vehicles = min(vehicles, len(first) + 5)
    manager = pywrapcp.RoutingIndexManager(len(d), vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    # Matrices and vectors, since a callback into Python would slow it down too.
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix([list(row) for row in d]))
    model.AddDimension(model.RegisterUnaryTransitVector(list(demands)), 0, capacity, True, "load")
    if has_windows:
        times = [[far + service for far in row] for row, service in zip(d, services, strict=True)]
        model.AddDimension(model.RegisterTransitMatrix(times), closes[0], closes[0], False, "time")
        for index in range(model.Size()):
            place = manager.IndexToNode(index)
            model.GetDimensionOrDie("time").CumulVar(index).SetRange(opens[place], closes[place])
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(round(1000 * seconds))
    if stays_near:
        settings.ls_operator_neighbors_ratio, settings.ls_operator_min_neighbors = 0.2, 10
    model.CloseModelWithParameters(settings)
    if first:
        indices = [[manager.NodeToIndex(place) for place in route[1:-1]] for route in first]
        start = model.ReadAssignmentFromRoutes(indices, True)
        solution = model.SolveFromAssignmentWithParameters(start, settings)
    else:
        solution = model.SolveWithParameters(settings)

    def route_of(vehicle: int) -> list[int]:
        indices = [model.Start(vehicle)]
        while not model.IsEnd(indices[-1]):
            indices.append(solution.Value(model.NextVar(indices[-1])))
        return [manager.IndexToNode(index) for index in indices]

    return [r for r in map(route_of, range(vehicles)) if len(r) > 2] if solution else None


def by_pyvrp(deliveries: Deliveries, seconds: float) -> Routes | None:
    import numpy
    import pyvrp
    from pyvrp.stop import MaxRuntime

    d, demands, capacity, vehicles, opens, closes, services, has_windows, points = deliveries

    def window(place: int) -> dict[str, Any]:
        return {"tw_early": opens[place], "tw_late": closes[place]} if has_windows else {}

    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in points or [(0, 0)] * len(d)],
        clients=[
            pyvrp.Client(c, delivery=[demands[c]], service_duration=services[c], **window(c))
            for c in deliveries.customers
        ],
        depots=[pyvrp.Depot(0, **window(0))],
        vehicle_types=[pyvrp.VehicleType(vehicles, [capacity], **window(0))],
        distance_matrices=[numpy.array(d)],
        duration_matrices=[numpy.array(d) * has_windows],
    )
    first = first_solution(deliveries)
    # It counts its clients from 0.
    start = first and pyvrp.Solution(data, [[c - 1 for c in route[1:-1]] for route in first])
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False, initial_solution=start).best
    found: Routes = [
        [0, *(stop.idx + 1 for stop in route if stop.is_client()), 0] for route in best.routes()
    ]
    return shortest(deliveries, [first, found if best.is_feasible() else None])


SIDES: dict[str, Callable[[Deliveries, float], Routes | None]] = {
    "ours": ours,
    "or-tools": by_or_tools,
    "pyvrp": by_pyvrp,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--sides", nargs="+", choices=SIDES, default=list(SIDES))
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    keep_to_one_core()
    sides, all_gaps = options.sides, []
    print("| Instance | Best known |", " | ".join(sides), "|\n" + "| --- " * (len(sides) + 2) + "|")
    for path in options.files:
        deliveries = read_deliveries(path)
        found = [SIDES[side](deliveries, options.seconds) for side in sides]
        totals = [distance_of(deliveries, routes) if routes else None for routes in found]
        # Above the best known, or else the best found here. No solution counts as 100 %.
        best = BEST_KNOWN.get(path.stem) or min(filter(None, totals), default=1)
        all_gaps.append([100 if total is None else 100 * (total / best - 1) for total in totals])
        cells = [f"{total} ({gap:.1f} %)" for total, gap in zip(totals, all_gaps[-1], strict=True)]
        known = BEST_KNOWN.get(path.stem, "")
        print(f"| {path.stem} | {known} |", " | ".join(cells), "|", flush=True)
    means = [f"{mean(gaps):.2f} %" for gaps in zip(*all_gaps, strict=True)]
    print("| mean gap | |", " | ".join(means), "|")


if __name__ == "__main__":
    main()
