"""The examples against CP-SAT, for the same seconds on one core.

python benchmarks/versus_cp_sat.py KIND FILE... [--solvers gecode cpsat] [--only ours]

KIND is jobshop, flexible, project, tour or roster.

CP-SAT has its usual model, our first solution as a complete hint, and the better result of 1 and of
8 workers. Its time starts when its model is built. Ours includes the first solution and posting the
model.
"""

import argparse
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples"))

import flexible_jobshop
import jobshop
import jobshop_in_cp_sat
import project
import projects_in_cp_sat
import roster
import roster_in_cp_sat
import tour
import tours_in_cp_sat
from common.optimising import Problem
from cores import keep_to_one_core

from mcp import dfs

# Published optima: of JSPLIB as ScheduleOpt/benchmarks lists them, of TSPLIB, and of Brandimarte's
# flexible shops. That of mk10 is only the best known.
BEST_KNOWN = {
    **{"orb01": 1059, "la21": 1046, "la24": 935, "la36": 1268, "la40": 1222, "abz8": 667},
    **{"ta02": 1244, "ta22": 1600, "swv02": 1475, "swv12": 2972, "yn2": 904, "ta52": 2756},
    **{"berlin52": 7542, "eil76": 538, "kroA100": 21282, "ch150": 6528, "rat195": 2323},
    **{"mk01": 40, "mk02": 26, "mk04": 60, "mk06": 57, "mk10": 193},
}
THEIRS = "CP-SAT"


Peer = Callable[[Any, float, Any], int | None]
"""From an instance, the seconds and our first solution, if any, to the least cost that it finds."""


def cp_sat(solve: Callable[[Any, float, int, Any], int | None]) -> dict[str, Peer]:
    """`solve(instance, seconds, workers, hint)`, with the better of its settings."""

    def peer(instance: Any, seconds: float, hint: Any) -> int | None:
        return least([solve(instance, seconds, workers, hint) for workers in (1, 8)])

    return {THEIRS: peer}


def tour_in_cp_sat(places: Any, seconds: float, workers: int, hint: Any) -> int | None:
    return tours_in_cp_sat.solve(places.distances, seconds, workers, hint)


def roster_peer(ward: Any, seconds: float, hint: Any) -> int | None:
    """The example turns on CP-SAT's full relaxation, so the peer may try that too."""
    solve = partial(roster_in_cp_sat.solve, ward, seconds, hint=hint)
    return least([solve(1), solve(8), solve(1, has_full_relaxation=True)])


class Kind(NamedTuple):
    problem: Problem[Any, Any]
    peers: Mapping[str, Peer]


KINDS = {
    "jobshop": Kind(jobshop.JOB_SHOP, cp_sat(jobshop_in_cp_sat.solve)),
    "flexible": Kind(flexible_jobshop.FLEXIBLE_JOB_SHOP, cp_sat(projects_in_cp_sat.solve_flexible)),
    "project": Kind(project.PROJECT, cp_sat(projects_in_cp_sat.solve_project)),
    "tour": Kind(tour.TOUR, cp_sat(tour_in_cp_sat)),
    "roster": Kind(roster.ROSTER, {THEIRS: roster_peer}),
}
Results = dict[str, dict[str, int | None]]  # by instance, and then by side


def least(costs: list[int | None]) -> int | None:
    return min((cost for cost in costs if cost is not None), default=None)


def first_solution(problem: Problem[Any, Any], instance: Any) -> tuple[Any, int | None]:
    """The best that the example's quick rules find, and its cost."""
    cost_of = partial(problem.checked_cost, instance)
    first = min(problem.first_solutions(instance), key=cost_of, default=None)
    return first, None if first is None else cost_of(first)


def ours(problem: Problem[Any, Any], solver: str, instance: Any, seconds: float) -> int | None:
    began = time.monotonic()
    first, cost = first_solution(problem, instance)
    search = problem.search(instance, solver, first)
    left = max(seconds - (time.monotonic() - began), 0)
    run = dfs(search, solver=problem.solver_for(solver), time_limit=left)
    return least([cost, run.last().map(partial(problem.checked_cost, instance)).value_or(None)])


def theirs(problem: Problem[Any, Any], peer: Peer, instance: Any, seconds: float) -> int | None:
    """A peer that does not get as far as its hint is credited with it all the same."""
    first, cost = first_solution(problem, instance)
    return least([cost, peer(instance, seconds, first)])


def gaps(name: str, row: dict[str, int | None]) -> dict[str, float]:
    """In percent, above the best known or else the best found here. No solution counts as 100."""
    best = BEST_KNOWN.get(name) or min((value for value in row.values() if value), default=1)
    return {side: 100 if value is None else 100 * (value / best - 1) for side, value in row.items()}


def draw(results: Results, peers: Mapping[str, Peer], path: Path) -> None:
    import charts

    drawing, axes = charts.figure(7.5, 2.6)
    sides = list(next(iter(results.values())))
    colours = {THEIRS: charts.THEIRS, "cpsat": charts.WITH_PIP}
    for place, side in enumerate(sides):
        heights = [gaps(name, row)[side] for name, row in results.items()]
        xs = [i + (place - (len(sides) - 1) / 2) * 0.8 / len(sides) for i in range(len(results))]
        name = f"{side} alone" if side in peers else f"our search on {side}"
        label, colour = f"{name}: {mean(heights):.1f} % on average", colours.get(side, charts.OURS)
        axes.bar(xs, heights, 0.8 / len(sides), color=colour, label=label)
    axes.set(xticks=range(len(results)), xticklabels=list(results), ylabel="% above the optimum")
    axes.legend(frameon=False, loc="upper left")
    charts.save(drawing, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--solvers", nargs="+", help="ours: by default the example's, but for fd")
    parser.add_argument("--only", choices=["ours", "theirs"], help="run just one side")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--chart", type=Path)
    options = parser.parse_args()
    keep_to_one_core()
    (problem, peers), results = KINDS[options.kind], Results()
    sides: dict[str, Callable[[Any, float], int | None]] = {}
    if options.only != "ours":
        sides |= {name: partial(theirs, problem, peer) for name, peer in peers.items()}
    if options.only != "theirs":
        solvers = options.solvers or [solver for solver in problem.solvers if solver != "fd"]
        sides |= {solver: partial(ours, problem, solver) for solver in solvers}
    print("| Instance | Best known |", " | ".join(sides), "|\n" + "| --- " * (len(sides) + 2) + "|")
    for path in options.files:
        name, instance = path.stem, problem.read(path)
        row = results[name] = {side: run(instance, options.seconds) for side, run in sides.items()}
        cells = [f"{row[side]} ({gap:.1f} %)" for side, gap in gaps(name, row).items()]
        print(f"| {name} | {BEST_KNOWN.get(name, '')} |", " | ".join(cells), "|", flush=True)
    means = [mean(gaps(name, row)[side] for name, row in results.items()) for side in sides]
    print("| mean gap | |", " | ".join(f"{gap:.1f} %" for gap in means), "|")
    if options.chart:
        draw(results, peers, options.chart)


if __name__ == "__main__":
    main()
