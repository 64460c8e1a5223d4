"""The `main` of every program that starts from a first solution and improves it."""

import argparse
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar
from xml.etree.ElementTree import Element

from common.options import add_run_options, best_installed, count, run_options
from common.reporting import verdict
from common.saving import Table, add_save_option, as_csv, as_svg, refuse_overwriting, save
from common.stopping import Stop, Stopped, stoppable
from mcp import Run, Search, Solver, Unsupported, dfs, race

Instance = TypeVar("Instance")
Solution = TypeVar("Solution")

SAMPLES = Path(__file__).parents[1] / "data"


@dataclass(frozen=True, kw_only=True)
class Problem(Generic[Instance, Solution]):
    """All that differs from one program to another."""

    description: str
    sample: str  # the file in data/ that is solved if none is given
    read: Callable[[Path], Instance]

    # What quick rules find without a solver, which may be nothing.
    first_solutions: Callable[[Instance], Iterable[Solution]]
    # Better and better solutions, given the solver's name and the best of the first solutions.
    search: Callable[[Instance, str, Solution | None], Search[Solution]]
    # What `--search` offers beside that one. These start from nothing.
    other_searches: Mapping[str, Callable[[Instance], Search[Solution]]] = field(
        default_factory=dict
    )
    solvers: tuple[str, ...]  # the best first
    solver_for: Callable[[str], str | Solver] = str  # may give a solver settings of its own

    cost_name: str
    # Asserts that the solution is valid. The cost is an int, or a float that prints exactly.
    checked_cost: Callable[[Instance, Solution], Any]

    text: Callable[[Instance, Solution], str]
    table: Callable[[Instance, Solution], Table]
    chart: Callable[[Instance, Solution], Element]


def main_for(problem: Problem[Instance, Solution]) -> Callable[[], None]:
    return stoppable(partial(_optimise, problem))


def _optimise(problem: Problem[Instance, Solution], stop: Stop) -> None:
    options = _parser(problem).parse_args()
    refuse_overwriting(options)
    options.solver = options.solver or best_installed(problem.solvers)
    stop.set_time_limit(options.time_limit)
    instance = stop.prepare(lambda: problem.read(options.file))
    optimisation = _Optimisation(problem, instance, options, stop)
    try:
        with suppress(Stopped):
            optimisation.improve()
    except Unsupported as error:
        sys.exit(f"{error}\nTry --solver fd, which takes numbers of any size.")
    finally:  # not even an error may lose the best solution so far
        optimisation.report()


def _parser(problem: Problem[Instance, Solution]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=problem.description)
    parser.add_argument("file", nargs="?", type=Path, default=SAMPLES / problem.sample)
    if problem.other_searches:
        parser.add_argument("--search", choices=["lns", *problem.other_searches])
    add_run_options(parser, problem.solvers)
    parser.add_argument("--workers", type=count, default=1, help="how many cores to use")
    parser.add_argument("--seed", type=int, default=0)
    add_save_option(parser)
    parser.set_defaults(search="lns", solver=None)
    return parser


class _Optimisation(Generic[Instance, Solution]):
    """Keeps the best solution of one instance."""

    def __init__(
        self,
        problem: Problem[Instance, Solution],
        instance: Instance,
        options: argparse.Namespace,
        stop: Stop,
    ) -> None:
        self.problem, self.instance, self.options, self.stop = problem, instance, options, stop
        self.best: tuple[Solution, float] | None = None  # with its cost
        self.run: Run[Solution] | None = None

    def improve(self) -> None:
        if self.options.search == "lns":
            self.stop.prepare(self.try_first_solutions)
            self.print_cost()
        self.run = self.stop.prepare(self.new_run)
        for solution in self.stop.solutions(self.run):
            cost = self.problem.checked_cost(self.instance, solution)
            assert cost == self.run.objective
            if self.keep_if_better(solution, cost):
                self.print_cost()

    def try_first_solutions(self) -> None:
        for solution in self.problem.first_solutions(self.instance):
            self.keep_if_better(solution, self.problem.checked_cost(self.instance, solution))

    def keep_if_better(self, solution: Solution, cost: float) -> bool:
        is_better = self.best is None or cost < self.best[1]
        if is_better:
            self.best = solution, cost
        return is_better

    def new_run(self) -> Run[Solution]:
        problem, options, solver = self.problem, self.options, self.options.solver
        if options.search == "lns":
            search = problem.search(self.instance, solver, self.best[0] if self.best else None)
        else:
            search = problem.other_searches[options.search](self.instance)
        settings = {"solver": problem.solver_for(solver), "seed": options.seed}
        settings = run_options(options, self.stop) | settings
        if options.workers == 1:
            return dfs(search, **settings)
        try:  # each worker runs the search with a seed of its own, and they share their best
            return race([search] * options.workers, options.workers, share=True, **settings)
        except (ImportError, ValueError) as error:
            sys.exit(f"--workers {options.workers}: {error}")

    def print_cost(self) -> None:
        if self.best:
            print(f"{self.problem.cost_name} {self.best[1]}", flush=True)

    def report(self) -> None:
        if self.best is None:
            print(verdict(self.run, None))
            return
        problem, instance, (solution, cost) = self.problem, self.instance, self.best
        try:  # saving comes first, since the output may be a pipe that nobody reads any more
            if (path := self.options.save) and path.suffix.lower() == ".svg":
                save(path, as_svg(problem.chart(instance, solution)))
            elif path:
                save(path, as_csv(problem.table(instance, solution)))
        finally:
            print(verdict(self.run, f"{problem.cost_name} {cost}"))
            print(problem.text(instance, solution))
