"""The flags that the programs share."""

import argparse
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from common.stopping import Stop
from mcp import dfs, fail


def add_run_options(
    parser: argparse.ArgumentParser, solvers: Sequence[str] = ("fd", "gecode")
) -> None:
    parser.add_argument("--solver", type=installed, choices=solvers, default=solvers[0])
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS")
    parser.add_argument("--progress", action="store_true", help="show a live line on stderr")


def parse_options(parser: argparse.ArgumentParser, stop: Stop) -> argparse.Namespace:
    """The time limit counts from here, so it covers reading the file."""
    options = parser.parse_args()
    stop.set_time_limit(options.time_limit)
    return options


def run_options(options: argparse.Namespace, stop: Stop) -> dict[str, Any]:
    return {
        "solver": options.solver,
        "time_limit": stop.seconds_left(),
        "progress": options.progress,
    }


def best_installed(best_first: Sequence[str]) -> str:
    for solver in best_first:
        with suppress(argparse.ArgumentTypeError):
            return installed(solver)
    return "fd"


def installed(solver: str) -> str:
    try:
        dfs(fail, solver=solver)
    except (ImportError, ValueError) as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return solver


def count(text: str) -> int:
    if not 1 <= int(text) <= 1000:
        raise argparse.ArgumentTypeError(f"expected a number from 1 to 1000, not {text}")
    return int(text)


def seconds(text: str) -> float:
    if not float(text) >= 0:
        raise ValueError(text)
    return float(text)
