"""What `local_search` costs beside a loop written by hand, and beside the package alns.

python benchmarks/local_search_overhead.py [--microseconds 100] [--rounds 10000]

All three anneal with the same move and the same cost, for the same number of rounds.
"""

import argparse
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random
from statistics import median
from typing import Any

from mcp import dfs, limit, local_search, nodes
from mcp.neighbourhoods import annealing

HOT, COLD = 10.0, 0.1

Move = Callable[[int, float, Random], int]


def step(n: int, size: float, random: Random, work: int) -> int:
    """A step to either side, after some arithmetic that stands for a real move."""
    total = 0
    for i in range(work):
        total += i * i
    return n + (1 if random.random() < 0.5 else -1)


def move_that_takes(microseconds: float) -> Move:
    trial, random = 10_000, Random(0)
    seconds = median(cpu_seconds(partial(step, 0, 0, random, trial)) for _ in range(101))
    return partial(step, work=round(trial * microseconds / 1e6 / seconds))


def by_hand(move: Move, rounds: int) -> int:
    random, current = Random(0), 10
    cost = best = abs(current)
    for played in range(rounds):
        temperature = HOT * (COLD / HOT) ** (played / rounds)
        candidate = move(current, 0.1, random)
        if (found := abs(candidate)) <= cost - temperature * math.log(1 - random.random()):
            current, cost, best = candidate, found, min(best, found)
    return best


def by_local_search(move: Move, rounds: int) -> int:
    """As it is usually run: it finds its own temperatures, and watches the clock."""
    search = local_search(10, [move], abs, accept=annealing(rounds=rounds))
    return abs(dfs(limit(nodes <= rounds, search), time_limit=3600).last().unwrap())


@dataclass
class State:
    n: int

    def objective(self) -> int:
        return abs(self.n)


def by_alns(move: Move, rounds: int) -> int:
    import alns
    import numpy

    random, search = Random(0), alns.ALNS(numpy.random.default_rng(0))

    def destroy(state: State, _: Any) -> State:
        return state

    def repair(state: State, _: Any) -> State:
        return State(move(state.n, 0.1, random))

    search.add_destroy_operator(destroy)
    search.add_repair_operator(repair)
    select = alns.select.RouletteWheel([5, 2, 1, 0.5], 0.8, 1, 1)
    accept = alns.accept.SimulatedAnnealing(HOT, COLD, (COLD / HOT) ** (1 / rounds))
    result = search.iterate(State(10), select, accept, alns.stop.MaxIterations(rounds))
    return int(result.best_state.objective())


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--microseconds", type=float, default=100, help="for one move")
    parser.add_argument("--rounds", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    rounds, samples = options.rounds, []
    sides = {"by hand": by_hand, "local_search": by_local_search, "alns": by_alns}
    for side in sides.values():
        side(partial(step, work=0), 10)  # so that no import is timed
    for _ in range(options.repeats):  # by turns, so that a drift in speed favours no side
        move = move_that_takes(options.microseconds)
        samples.append({name: cpu_seconds(partial(f, move, rounds)) for name, f in sides.items()})
    print("| Loop | A round | Of the loop by hand | Of alns |\n| --- | --- | --- | --- |")
    for name in sides:
        each = median(sample[name] for sample in samples) / rounds * 1e6
        ratios = [median(s[name] / s[other] for s in samples) for other in ("by hand", "alns")]
        print(f"| {name} | {each:.0f} µs |", " | ".join(f"{100 * r:.0f} %" for r in ratios), "|")


if __name__ == "__main__":
    main()
