"""The examples against CP-SAT, for the same seconds on one core.

python benchmarks/versus_cp_sat.py KIND FILE... [--solvers gecode cpsat] [--chart FILE.svg]

CP-SAT has its usual model, and the better result of 1 and of 8 workers. Its time starts when its
model is built. Ours includes the first solution and posting the model.
"""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples"))

import flexible_jobshop
import jobshop
import jobshop_in_cp_sat
import project
import projects_in_cp_sat
import tour
import tours_in_cp_sat
from cores import keep_to_one_core

from mcp import Search, dfs

# Published optima: of JSPLIB as ScheduleOpt/benchmarks lists them, of TSPLIB, and of Brandimarte's
# flexible shops. That of mk10 is only the best known.
BEST_KNOWN = {
    **{"orb01": 1059, "la21": 1046, "la24": 935, "la36": 1268, "la40": 1222, "abz8": 667},
    **{"ta02": 1244, "ta22": 1600, "swv02": 1475, "swv12": 2972, "yn2": 904, "ta52": 2756},
    **{"berlin52": 7542, "eil76": 538, "kroA100": 21282, "ch150": 6528, "rat195": 2323},
    **{"mk01": 40, "mk02": 26, "mk04": 60, "mk06": 57, "mk10": 193},
}
THEIRS = "CP-SAT"


class Kind(NamedTuple):
    read: Callable[[Path], Any]
    search: Callable[[Any, str], Search[Any]]
    solver_for: Callable[[str], Any]
    check: Callable[[Any, Any], int]  # measures a solution without the solver
    in_cp_sat: Callable[[Any, float, int], int | None]


KINDS = {
    "jobshop": Kind(
        jobshop.read_tasks,
        jobshop.schedule,
        jobshop.solver_for,
        jobshop.makespan_of,
        jobshop_in_cp_sat.solve,
    ),
    "tour": Kind(
        lambda path: tour.read_places(path).distances,
        tour.shorter_tours,
        str,
        tour.length_of,
        tours_in_cp_sat.solve,
    ),
    "project": Kind(
        project.read_project,
        project.schedule,
        project.solver_for,
        project.makespan_of,
        projects_in_cp_sat.solve_project,
    ),
    "flexible": Kind(
        flexible_jobshop.read_tasks,
        flexible_jobshop.schedule,
        flexible_jobshop.solver_for,
        flexible_jobshop.makespan_of,
        projects_in_cp_sat.solve_flexible,
    ),
}
Results = dict[str, dict[str, int | None]]  # by instance, and then by side


def ours(kind: Kind, instance: Any, solver: str, seconds: float) -> int | None:
    began = time.monotonic()
    search = kind.search(instance, solver)
    left = max(seconds - (time.monotonic() - began), 0)
    run = dfs(search, solver=kind.solver_for(solver), time_limit=left)
    return run.last().map(lambda best: kind.check(instance, best)).value_or(None)


def theirs(kind: Kind, instance: Any, seconds: float) -> int | None:
    found = [kind.in_cp_sat(instance, seconds, workers) for workers in (1, 8)]
    return min((value for value in found if value is not None), default=None)


def gaps(name: str, row: dict[str, int | None]) -> dict[str, float]:
    """In percent, above the best known or else the best found here. No solution counts as 100."""
    best = BEST_KNOWN.get(name) or min((value for value in row.values() if value), default=1)
    return {side: 100 if value is None else 100 * (value / best - 1) for side, value in row.items()}


def draw(results: Results, path: Path) -> None:
    import charts

    drawing, axes = charts.figure(7.5, 2.6)
    sides = list(next(iter(results.values())))
    colours = {THEIRS: charts.THEIRS, "cpsat": charts.WITH_PIP}
    for place, side in enumerate(sides):
        heights = [gaps(name, row)[side] for name, row in results.items()]
        xs = [i + (place - (len(sides) - 1) / 2) * 0.8 / len(sides) for i in range(len(results))]
        name = "CP-SAT alone" if side == THEIRS else f"our search on {side}"
        label, colour = f"{name}: {mean(heights):.1f} % on average", colours.get(side, charts.OURS)
        axes.bar(xs, heights, 0.8 / len(sides), color=colour, label=label)
    axes.set(xticks=range(len(results)), xticklabels=list(results), ylabel="% above the optimum")
    axes.legend(frameon=False, loc="upper left")
    charts.save(drawing, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=KINDS)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--solvers", nargs="+", default=["gecode", "cpsat"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--chart", type=Path)
    options = parser.parse_args()
    keep_to_one_core()
    kind, sides, results = KINDS[options.kind], [THEIRS, *options.solvers], Results()
    print("| Instance | Best known |", " | ".join(sides), "|\n" + "| --- " * (len(sides) + 2) + "|")
    for path in options.files:
        name, instance = path.stem, kind.read(path)
        row = results[name] = {THEIRS: theirs(kind, instance, options.seconds)}
        row |= {solver: ours(kind, instance, solver, options.seconds) for solver in options.solvers}
        cells = [f"{row[side]} ({gap:.1f} %)" for side, gap in gaps(name, row).items()]
        print(f"| {name} | {BEST_KNOWN.get(name, '')} |", " | ".join(cells), "|", flush=True)
    means = [mean(gaps(name, row)[side] for name, row in results.items()) for side in sides]
    print("| mean gap | |", " | ".join(f"{gap:.1f} %" for gap in means), "|")
    if options.chart:
        draw(results, options.chart)


if __name__ == "__main__":
    main()
