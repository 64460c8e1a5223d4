"""Runs a FlatZinc model, and prints what the FlatZinc specification asks for."""

from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from ..errors import Unsupported
from ..interpreters.parallel import parallel
from ..interpreters.run import Run
from ..solvers import find_solver
from ..view import trace
from .flatzinc import Declared, FlatZinc, IntSet, Output
from .model import UNBOUNDED
from .source import MiniZincError
from .strategy import Strategy

TREE_NODES = 20_000


@dataclass(frozen=True)
class Settings:
    all_solutions: bool = False
    intermediate: bool = False
    most_solutions: int | None = None
    free: bool = False
    workers: int = 1
    seed: int = 0
    statistics: bool = False
    deadline: float | None = None  # on the clock of `time.monotonic`
    engine: str = "auto"
    progress: bool = False
    tree: Path | None = None


def solve(flatzinc: FlatZinc, settings: Settings, out: TextIO) -> None:
    engine = settings.engine
    if engine == "auto":
        try:
            find_solver(engine := "gecode")
        except ImportError:
            engine = "fd"
    solving = _Solving(flatzinc, settings, out)
    with warnings.catch_warnings():
        warnings.showwarning = solving.warn  # type: ignore[assignment]
        try:
            solving.run(engine)
        except Unsupported as refusal:
            if settings.engine != "auto" or engine == "fd" or solving.has_printed:
                raise MiniZincError(f"{flatzinc.name}: {refusal}") from None
            solving.run("fd")  # whose integers have no limit


class _Warner:
    """Gives each warning once."""

    def __init__(self, is_silent: bool = False) -> None:
        self.is_silent = is_silent
        self.given: set[str] = set()

    def __call__(self, message: object, *_: object) -> None:
        if not (self.is_silent or str(message) in self.given):
            self.given.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Warner, (True,)  # each worker builds the same search again


class _Solving:
    def __init__(self, flatzinc: FlatZinc, settings: Settings, out: TextIO) -> None:
        self.flatzinc, self.settings, self.out = flatzinc, settings, out
        self.has_printed = False
        self.warn = _Warner()

    def write(self, lines: list[str]) -> None:
        self.has_printed = True
        self.out.write("".join(f"{line}\n" for line in lines))
        self.out.flush()

    def strategy(self) -> Strategy:
        wants_all = bool(self.settings.all_solutions or self.settings.most_solutions)
        return Strategy(self.flatzinc, self.settings.free, wants_all, self.warn)

    def start(self, strategy: Strategy, **options: Any) -> Run[Any]:
        if self.settings.workers > 1 and (cause := strategy.needs_one_core):
            self.warn(f"-p is ignored: {cause} runs on one core")
        elif self.settings.workers > 1:
            try:
                return parallel(strategy.search, self.settings.workers, **options)
            except ImportError as missing:
                self.warn(f"-p is ignored: {missing}")
        return strategy.interpreter(strategy.search, **options)

    def run(self, engine: str) -> None:
        settings = self.settings
        strategy = self.strategy()
        left = settings.deadline and max(settings.deadline - time.monotonic(), 0)
        options: Any = {"solver": engine, "seed": settings.seed, "time_limit": left}
        run = self.start(strategy, progress=settings.progress, **options)

        runs_to_its_end = self.flatzinc.goal != "satisfy" or strategy.is_custom
        prints_each = settings.all_solutions or settings.intermediate or settings.most_solutions
        wants_one = not (runs_to_its_end or settings.all_solutions or settings.most_solutions)
        unprinted: list[str] = []
        found = 0
        try:
            for values in run:
                known = dict(zip(strategy.shown, values, strict=True))
                unprinted = [*(_assignment(o, known) for o in self.flatzinc.outputs), "----------"]
                found += 1
                if prints_each:
                    lines, unprinted = unprinted, []
                    self.write(lines)
                if wants_one or found == settings.most_solutions:
                    break
        except KeyboardInterrupt:
            pass
        finally:
            run.close()
        self.write(unprinted + self.verdict(run, strategy, found, wants_one))
        if settings.statistics:
            self.write(_statistics(run, len(self.flatzinc.variables)))
        if settings.tree:
            again, nodes = self.strategy(), max(min(run.stats.nodes, TREE_NODES), 1)
            options["time_limit"] = None if nodes > 1 else left
            trace(again.search, again.interpreter, nodes, **options).save(settings.tree)

    def verdict(self, run: Run[Any], strategy: Strategy, found: int, wants_one: bool) -> list[str]:
        is_proved = run.exhaustive and not (found and wants_one)
        if is_proved and strategy.had_a_false_leaf:
            is_proved = False
            self.warn(
                "a leaf of the search annotation had no completion, and may have moved a bound, so "
                "nothing is proved: have the annotation label more of the variables"
            )
        if is_proved and strategy.still_unbounded:
            name = strategy.still_unbounded[0].name
            self.warn(f"{name} has no bounds, so only values within {UNBOUNDED:,} of 0 were tried")
        if found:
            return ["=========="] * is_proved
        return ["=====UNSATISFIABLE=====" if is_proved else "=====UNKNOWN====="]


def _assignment(output: Output, known: Mapping[Declared, int]) -> str:
    def shown(value: Any) -> str:
        value = known[value] if isinstance(value, Declared) else value
        if isinstance(value, IntSet):
            pieces = [f"{lo}..{hi}" for lo, hi in value.ranges] or ["1..0"]
            return " union ".join(pieces)
        return ("true" if value else "false") if output.is_bool else str(value)

    if output.dimensions is None:
        return f"{output.name} = {shown(output.value)};"
    arguments = [*map(shown, output.dimensions), f"[{', '.join(map(shown, output.value))}]"]
    return f"{output.name} = array{len(output.dimensions)}d({', '.join(arguments)});"


def _statistics(run: Run[Any], variables: int) -> list[str]:
    stats = run.stats
    figures = {
        **{"nodes": stats.nodes, "failures": stats.failures, "restarts": stats.restarts},
        **{"solutions": stats.solutions, "variables": variables, "peakDepth": stats.max_depth},
        **{"objective": run.objective, "solveTime": round(stats.seconds, 3)},
    }
    lines = [
        f"%%%mzn-stat: {name}={figure}" for name, figure in figures.items() if figure is not None
    ]
    return [*lines, "%%%mzn-stat-end"]
