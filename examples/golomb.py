"""The shortest ruler whose marks are all different distances apart, by branch and bound.

python examples/golomb.py [MARKS]
"""

import argparse
from collections.abc import Generator, Sequence
from itertools import combinations
from typing import Any

from common.options import add_run_options, parse_options, run_options
from common.reporting import verdict
from common.stopping import Stop, stoppable

from mcp import Search, Variable, all_different, bab, base_search, dfs, do, int_var, int_vars, post


@do
def ruler(n: int) -> Generator[Any, Any, Sequence[Variable]]:
    longest = 2 ** (n - 1) - 1 if n < 7 else n * n
    marks: Sequence[Variable] = yield int_vars(n, 0, longest, "mark")
    yield post(marks[0] == 0)
    distances = {}
    for i, j in combinations(range(n), 2):
        # The j - i gaps in between all differ, so they sum to at least 1 + 2 + ...
        distances[i, j] = yield int_var((j - i) * (j - i + 1) // 2, longest)
        yield post(distances[i, j] == marks[j] - marks[i])
    yield post(all_different(distances.values()))
    if n > 2:
        yield post(distances[0, 1] < distances[n - 2, n - 1])  # not also its mirror image
    return marks


def shortest_ruler(n: int) -> Search[tuple[int, ...]]:
    return ruler(n) >> (lambda marks: bab(marks[-1], base_search(marks)))


def is_golomb(marks: Sequence[int]) -> bool:
    """Checks a ruler without the solver."""
    distances = [b - a for a, b in combinations(marks, 2)]
    return len(set(distances)) == len(distances) and all(d > 0 for d in distances)


@stoppable
def main(stop: Stop) -> None:
    parser = argparse.ArgumentParser(description="Find the shortest Golomb ruler.")
    parser.add_argument("marks", nargs="?", type=int, default=8)
    add_run_options(parser)
    options = parse_options(parser, stop)
    if options.marks < 1:
        parser.error("marks must be 1 or more")

    run = dfs(shortest_ruler(options.marks), **run_options(options, stop))
    for marks in stop.solutions(run):
        assert is_golomb(marks)
        print(f"length {run.objective}: {' '.join(map(str, marks))}", flush=True)
    print(verdict(run, f"length {run.objective}" if run.stats.solutions else None))


if __name__ == "__main__":
    main()
