"""The CPU time of a round of `lns` that keeps many values, and has nothing else to do.

python benchmarks/lns_rounds.py [solver ...]
"""

import sys
import time
from itertools import pairwise
from statistics import median
from typing import Any

import mcp
from mcp.neighbourhoods import at_random

KEPT = 840, 5000
SHARE_KEPT = 0.7
ROUNDS = 300


def moments_of_rounds(kept: int, is_ready_made: bool, solver: str) -> list[float]:
    moments: list[float] = []

    def give_up(node: mcp.Context) -> mcp.Search[Any]:
        """Rounds are cut and refuted in turn, so that the size of a neighbourhood stays put."""
        node.consult()
        moments.append(time.process_time())
        if len(moments) > ROUNDS:
            run.close()
        [[usage]] = node.published.values()
        return mcp.prune if usage.size > 1 - SHARE_KEPT else mcp.fail

    def search(variables: tuple[mcp.Variable, ...]) -> Any:
        cost, xs = variables[0], variables[1:]
        first = mcp.base_search(variables, val="max")
        s = mcp.primitive(lambda node: give_up(node) if node.stats.solutions else mcp.once(first))
        neighbourhoods = [at_random(xs)] if is_ready_made else None
        return mcp.lns(cost, xs, s, keep=SHARE_KEPT, neighbourhoods=neighbourhoods)

    run = mcp.dfs(mcp.int_vars(1 + round(kept / SHARE_KEPT), 0, 9) >> search, solver=solver)
    run.last()
    return moments


def seconds_per_round(kept: int, is_ready_made: bool, solver: str) -> float:
    moments = moments_of_rounds(kept, is_ready_made, solver)
    return median(later - earlier for earlier, later in pairwise(moments))


if __name__ == "__main__":
    print(f"{'solver':8}{'values kept':>12}{'by default':>14}{'at_random':>14}")
    for solver in sys.argv[1:] or ["gecode"]:
        for kept in KEPT:
            times = [1000 * seconds_per_round(kept, each, solver) for each in (False, True)]
            print(f"{solver:8}{kept:>12,}{times[0]:>11.2f} ms{times[1]:>11.2f} ms")
