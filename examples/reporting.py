"""What the examples share: their options, and an honest last word."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from mcp import Run, dfs, fail

A = TypeVar("A")


def add_run_options(
    parser: argparse.ArgumentParser, solvers: Sequence[str] = ("fd", "gecode")
) -> None:
    parser.add_argument("--solver", type=installed, choices=solvers, default=solvers[0])
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS")
    parser.add_argument("--progress", action="store_true", help="show a live line on stderr")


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


def improvements(run: Run[A]) -> Iterator[A]:
    """The solutions. Ctrl-C ends them, so that the best so far is still shown."""
    with suppress(KeyboardInterrupt):
        yield from run


def verdict(run: Run[Any], best: str) -> str:
    if run.stats.solutions:
        claim = f"{best} is {'proved optimal' if run.exhaustive else 'not proved optimal'}"
    else:
        claim = "there is no solution" if run.exhaustive else "stopped before the first solution"
    return f"{claim} ({run.stats.nodes:,} nodes, {run.stats.seconds:.1f} s)"
