"""What the examples share: their options, and an honest last word."""

import argparse
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from mcp import Run, Search, Unsupported, dfs, fail, race

A = TypeVar("A")


def add_run_options(
    parser: argparse.ArgumentParser, solvers: Sequence[str] = ("fd", "gecode")
) -> None:
    parser.add_argument("--solver", type=installed, choices=solvers, default=solvers[0])
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS")
    parser.add_argument("--progress", action="store_true", help="show a live line on stderr")


def add_search_options(parser: argparse.ArgumentParser, best_first: Sequence[str]) -> None:
    """For an optimisation, which takes the best solver that is installed."""
    add_run_options(parser, best_first)
    parser.set_defaults(solver=None, preferred=best_first)
    parser.add_argument("--workers", type=count, default=1, help="how many cores to use")
    parser.add_argument("--seed", type=int, default=0)


def best_installed(best_first: Sequence[str]) -> str:
    for solver in best_first:
        with suppress(argparse.ArgumentTypeError):
            return installed(solver)
    return "fd"


def start_run(search: Search[A], options: argparse.Namespace) -> Run[A]:
    """Several workers each run the search with a seed of their own, and share their best."""
    if options.workers == 1:
        return dfs(search, seed=options.seed, **run_options(options))
    try:
        copies, workers = [search] * options.workers, options.workers
        return race(copies, workers=workers, share=True, seed=options.seed, **run_options(options))
    except (ImportError, ValueError) as error:
        sys.exit(f"--workers {options.workers}: {error}")


def count(text: str) -> int:
    if not 1 <= int(text) <= 1000:
        raise argparse.ArgumentTypeError(f"expected a number from 1 to 1000, not {text}")
    return int(text)


def installed(solver: str) -> str:
    try:
        dfs(fail, solver=solver)
    except (ImportError, ValueError) as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return solver


def seconds(text: str) -> float:
    if not float(text) >= 0:
        raise ValueError(text)
    return float(text)


def run_options(options: argparse.Namespace) -> dict[str, Any]:
    return {
        "solver": options.solver,
        "time_limit": options.time_limit,
        "progress": options.progress,
    }


@contextmanager
def reading(options: argparse.Namespace) -> Iterator[None]:
    """A large file takes seconds to read. That counts against the time limit."""
    began, limit = time.monotonic(), options.time_limit
    is_timed = limit and limit < 1e6 and hasattr(signal, "setitimer")  # Windows has no timer
    if is_timed:
        handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, limit)
    try:
        yield
    except KeyboardInterrupt:
        print("stopped before the first solution, while reading the file")
        sys.exit(0)
    finally:
        if is_timed:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, handler)
    if limit:
        options.time_limit = max(limit - (time.monotonic() - began), 0)


def improvements(run: Run[A]) -> Iterator[A]:
    """The solutions. Ctrl-C ends them, so that the best so far is still shown."""
    with suppress(KeyboardInterrupt):
        yield from run


def report_best(run: Run[A], name: str, measure: Callable[[A], int]) -> A | None:
    """Check and print each improvement, and then the verdict. Returns the best solution."""
    best = None
    try:
        for best in improvements(run):
            assert measure(best) == run.objective
            print(f"{name} {run.objective}", flush=True)
    except Unsupported as error:
        sys.exit(f"{error}\nTry --solver fd, which takes numbers of any size.")
    print(verdict(run, f"{name} {run.objective}"))
    return best


def verdict(run: Run[Any], best: str) -> str:
    if run.stats.solutions:
        claim = f"{best} is {'proved optimal' if run.exhaustive else 'not proved optimal'}"
    else:
        claim = "there is no solution" if run.exhaustive else "stopped before the first solution"
    return f"{claim} ({run.stats.nodes:,} nodes, {run.stats.seconds:.1f} s)"
