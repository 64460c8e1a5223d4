"""Place n queens so that none attacks another: a model, and a search over it.

python examples/queens.py [N]
"""

import argparse
from collections.abc import Generator, Sequence
from itertools import combinations
from typing import Any

from common.options import add_run_options, parse_options, run_options
from common.stopping import Stop, stoppable

from mcp import Variable, all_different, base_search, dfs, do, int_vars, post


@do
def queens(n: int) -> Generator[Any, Any, Sequence[Variable]]:
    columns: Sequence[Variable] = yield int_vars(n, 0, n - 1, "q")
    for slope in (-1, 0, 1):
        yield post(all_different([q + slope * row for row, q in enumerate(columns)]))
    return columns


def is_peaceful(columns: Sequence[int]) -> bool:
    """Checks a placement without the solver."""
    pairs = combinations(enumerate(columns), 2)
    return all(abs(a - b) not in (0, j - i) for (i, a), (j, b) in pairs)


@stoppable
def main(stop: Stop) -> None:
    parser = argparse.ArgumentParser(description="Count the placements of n queens.")
    parser.add_argument("n", nargs="?", type=int, default=8)
    add_run_options(parser)
    options = parse_options(parser, stop)
    if options.n < 1:
        parser.error("n must be 1 or more")

    placements = queens(options.n) >> (lambda qs: base_search(qs, "first_fail"))
    run = dfs(placements, **run_options(options, stop))
    for columns in stop.solutions(run):
        assert is_peaceful(columns)
        if run.stats.solutions == 1:
            for column in columns:
                print(" ".join("Q" if c == column else "." for c in range(options.n)))
    found = f"{run.stats.solutions} solutions in {run.stats.nodes} nodes"
    print(found if run.exhaustive else f"at least {found}")


if __name__ == "__main__":
    main()
