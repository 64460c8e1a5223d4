"""Prints the bytes for each node of a large frontier. It runs alone, to have the memory to itself.

python benchmarks/frontier.py INTERPRETER SOLVER NODES
"""

import sys
from pathlib import Path
from typing import Any

from mcp import (
    Search,
    all_different,
    all_of,
    base_search,
    best_first,
    bfs,
    depth,
    int_vars,
    post,
    priority,
)

QUEENS = 16


def peak_bytes() -> int:
    """From Linux's own count: `getrusage` would begin at the peak of the parent process."""
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def main(interpreter: str, solver: str, wanted: int) -> None:
    def report_when_full() -> None:
        if len(run._engine.queue) >= wanted:
            print((peak_bytes() - before) / wanted, peak_bytes())
            sys.exit()

    def search(qs: Any) -> Search[Any]:
        lines = [all_different([q + slope * i for i, q in enumerate(qs)]) for slope in (-1, 0, 1)]
        return post(all_of(lines)) >> priority(depth, base_search(qs))

    run: Any = {"bfs": bfs, "best_first": best_first}[interpreter](
        int_vars(QUEENS, 0, QUEENS - 1) >> search, solver=solver
    )
    before = peak_bytes()
    run._engine.watch(report_when_full)
    run.last()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
