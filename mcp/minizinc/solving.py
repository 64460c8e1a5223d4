"""Runs a FlatZinc model, and prints what the FlatZinc specification asks for."""

from __future__ import annotations

import contextlib
import hashlib
import math
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TextIO, TypeVar

from ..distributed import parallel
from ..errors import Unsupported
from ..run import Run
from ..solvers import find_solver
from ..view import trace
from .annotations import words_in
from .deadline import at_deadline
from .flatzinc import Declared, FlatZinc, IntSet, Output
from .source import MiniZincError
from .stopping import Stop
from .strategy import Strategy, says_how_to_search

A = TypeVar("A")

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


def solve(flatzinc: FlatZinc, settings: Settings, out: TextIO, stop: Stop) -> None:
    solving = _Solving(flatzinc, settings, out, stop)
    with warnings.catch_warnings():
        warnings.showwarning = solving.warn  # type: ignore[assignment]
        try:
            solving.run()
        except Unsupported as refusal:
            raise MiniZincError(f"{flatzinc.name}: {refusal}") from None


def _engines(wanted: str) -> list[str]:
    """The solvers to try, in turn. The built-in one comes last, as its integers have no limit."""
    if wanted != "auto":
        return [wanted]
    try:
        find_solver("gecode")
    except ImportError:
        return ["fd"]
    return ["gecode", "fd"]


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


class _Printer:
    """Prints solutions. If a second solver starts afresh, it leaves out what is no news."""

    def __init__(self, goal: str, prints_each: bool, out: TextIO) -> None:
        self.goal, self.prints_each, self.out = goal, prints_each, out
        self.found = 0
        self.held_back: list[str] = []
        self.best: Any = None
        self.printed: set[bytes] = set()  # digests, which take less memory
        self.newest: bytes | None = None
        self.ends_on_newest = True  # was the search's latest solution the last to be printed?

    def write(self, lines: list[str]) -> None:
        self.out.write("".join(f"{line}\n" for line in lines))
        self.out.flush()

    def offer(self, lines: list[str], objective: Any, may_start_again: bool) -> None:
        if self.goal != "satisfy":
            cost = objective if self.goal == "minimize" else -objective
            if self.found and cost >= self.best:
                return
            self.best = cost
        elif self.prints_each and (may_start_again or self.printed):
            digest = hashlib.blake2b("".join(lines).encode(), digest_size=16).digest()
            if digest in self.printed:
                self.ends_on_newest = digest == self.newest
                return
            self.newest, self.ends_on_newest = digest, True
            if may_start_again:
                self.printed.add(digest)
        self.found += 1
        if self.prints_each:
            self.write(lines)
        else:
            self.held_back = lines

    def release(self) -> None:
        """Prints the solution that is held back, once, even if a signal calls this meanwhile."""
        lines, self.held_back = self.held_back, []
        if lines:
            self.write(lines)


class _Solving:
    def __init__(self, flatzinc: FlatZinc, settings: Settings, out: TextIO, stop: Stop) -> None:
        self.flatzinc, self.settings, self.stop = flatzinc, settings, stop
        self.engines = _engines(settings.engine)
        prints_each = settings.all_solutions or settings.intermediate or settings.most_solutions
        prints_each = prints_each or "pareto" in words_in(flatzinc.annotations)  # the whole front
        self.printer = _Printer(flatzinc.goal, bool(prints_each), out)
        self.warn = _Warner()
        self.latest_run: Run[Any] | None = None
        self.latest_strategy: Strategy | None = None

    def strategy(self) -> Strategy:
        wants_all = bool(self.settings.all_solutions or self.settings.most_solutions)
        # A plain labelling is better to share among workers, and to list every solution.
        lists_all = self.settings.all_solutions and self.flatzinc.goal == "satisfy"
        prefers_plain = self.settings.workers > 1 or (lists_all and self.engines[0] != "cpsat")
        is_free = self.settings.free or not (says_how_to_search(self.flatzinc) or prefers_plain)
        return Strategy(self.flatzinc, self.engines[0], is_free, wants_all, self.warn)

    def start(self, strategy: Strategy, **options: Any) -> Run[Any]:
        if self.settings.workers > 1 and (cause := strategy.needs_one_core):
            self.warn(f"-p is ignored: {cause} runs on one core")
        elif self.settings.workers > 1:
            try:
                return parallel(strategy.search, self.settings.workers, **options)
            except ImportError as missing:
                self.warn(f"-p is ignored: {missing}")
        return strategy.interpreter(strategy.search, **options)

    def run(self) -> None:
        is_proved = False
        try:
            with contextlib.suppress(KeyboardInterrupt), at_deadline(self.settings.deadline):
                is_proved = self.on_each_engine(self.search)
        finally:  # not even an error may lose the best solution so far
            self.printer.release()
        if self.printer.found:
            self.printer.write(["=========="] * is_proved)
        else:
            self.printer.write(["=====UNSATISFIABLE=====" if is_proved else "=====UNKNOWN====="])
        if self.latest_run is not None and self.settings.statistics:
            self.printer.write(
                _statistics(self.latest_run, len(self.flatzinc.variables), self.bound())
            )
        if self.latest_run is not None and self.settings.tree:
            self.stop.is_requested = False  # it takes another signal to give up the tree too
            with contextlib.suppress(KeyboardInterrupt):
                self.on_each_engine(self.save_tree)

    def on_each_engine(self, work: Callable[[], A]) -> A:
        while True:
            try:
                return work()
            except Unsupported:
                if len(self.engines) == 1:
                    raise
                del self.engines[0]

    def options(self) -> Any:
        deadline = self.settings.deadline
        left = deadline and max(deadline - time.monotonic(), 0)
        return {"solver": self.engines[0], "seed": self.settings.seed, "time_limit": left}

    def search(self) -> bool:
        """Offers each solution to the printer. Returns whether it proved that there is no other."""
        settings, printer = self.settings, self.printer
        strategy = self.stop.interruptible(self.strategy)
        runs_to_its_end = self.flatzinc.goal != "satisfy" or strategy.is_custom
        wants_one = not (runs_to_its_end or settings.all_solutions or settings.most_solutions)
        run = self.start(strategy, progress=settings.progress, **self.options())

        def close_and_print() -> None:
            run.close()
            printer.release()  # now: MiniZinc kills a solver that takes 0.4 s to end
            is_late = self.options()["time_limit"] == 0
            # With nothing to lose, the time limit also ends a long step that does not poll.
            if is_late and not run.stats.solutions and settings.workers == 1:
                raise KeyboardInterrupt

        with run, self.stop.by(close_and_print):
            self.latest_run, self.latest_strategy = run, strategy
            for values in run:
                known = dict(zip(strategy.shown, values, strict=True))
                lines = [*(_assignment(o, known) for o in self.flatzinc.outputs), "----------"]
                objective = known.get(self.flatzinc.objective, self.flatzinc.objective)
                printer.offer(lines, objective, may_start_again=len(self.engines) > 1)
                if wants_one:
                    return False
                if printer.found == settings.most_solutions:
                    break
        return run.exhaustive and self.may_claim_a_proof(strategy)

    def may_claim_a_proof(self, strategy: Strategy) -> bool:
        if strategy.had_a_false_leaf:
            self.warn(
                "a leaf of the search annotation had no completion, and may have moved a bound, so "
                "nothing is proved: have the annotation label more of the variables"
            )
            return False
        if strategy.keeps_state and not self.printer.ends_on_newest:
            self.warn(
                "the search began again on the built-in solver, and ended on a solution that was "
                "printed earlier, so the last one is not proved the best: use --engine fd"
            )
            return False
        if self.flatzinc.assumption:
            self.warn(self.flatzinc.assumption)
        return True

    def bound(self) -> Any:
        """Of the objective, if nothing casts doubt on it."""
        assert self.latest_run is not None and self.latest_strategy is not None
        is_doubtful = self.flatzinc.assumption or self.latest_strategy.had_a_false_leaf
        return None if is_doubtful else self.latest_run.bound

    def save_tree(self) -> None:
        assert self.latest_run is not None and self.settings.tree
        again, nodes = self.strategy(), max(min(self.latest_run.stats.nodes, TREE_NODES), 1)
        options = self.options() | ({"time_limit": None} if nodes > 1 else {})
        draw = partial(trace, again.search, again.interpreter, nodes, **options)
        self.stop.interruptible(draw).save(self.settings.tree)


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


def _statistics(run: Run[Any], variables: int, bound: Any) -> list[str]:
    stats = run.stats
    figures = {
        **{"nodes": stats.nodes, "failures": stats.failures, "restarts": stats.restarts},
        **{"solutions": stats.solutions, "variables": variables, "peakDepth": stats.max_depth},
        **{"objective": run.objective, "objectiveBound": bound},
        "solveTime": round(stats.seconds, 3),
    }
    lines = [
        f"%%%mzn-stat: {name}={figure}"
        for name, figure in figures.items()
        if isinstance(figure, int | float) and math.isfinite(figure)  # `lexicographic` has tuples
    ]
    return [*lines, "%%%mzn-stat-end"]
