"""The 8-puzzle by A*: a search needs no solver variables at all.

python examples/sliding_puzzle.py
"""

from collections.abc import Iterator
from itertools import pairwise

from common.stopping import Stop, stoppable

from mcp import Search, best_first, choose, priority, pure, visit_once

Board = tuple[int, ...]  # row by row, with 0 for the gap
Path = tuple[Board, ...]

GOAL: Board = (1, 2, 3, 4, 5, 6, 7, 8, 0)
SCRAMBLED: Board = (7, 2, 4, 5, 0, 6, 8, 3, 1)


def distance(a: int, b: int) -> int:
    return abs(a // 3 - b // 3) + abs(a % 3 - b % 3)


def moves(board: Board) -> Iterator[Board]:
    for place, tile in enumerate(board):
        if distance(place, board.index(0)) == 1:
            yield tuple({0: tile, tile: 0}.get(t, t) for t in board)


def estimate(board: Board) -> int:
    """Never more than the moves that are left, so the first solution is a shortest one."""
    return sum(distance(place, GOAL.index(tile)) for place, tile in enumerate(board) if tile)


def solve(path: Path) -> Search[Path]:
    if path[-1] == GOAL:
        return pure(path)

    def wait_its_turn(board: Board) -> Search[Path]:
        return priority(len(path) + estimate(board), visit_once(board) >> pure((*path, board)))

    return choose(b for b in moves(path[-1]) if b not in path[-2:]) >> wait_its_turn >> solve


def fewest_moves(board: Board) -> int:
    """Checks the answer without the library, by a plain breadth-first search."""
    count, previous, level = 0, set[Board](), {board}
    while GOAL not in level:
        previous, level = level, {new for old in level for new in moves(old)} - previous
        count += 1
    return count


@stoppable
def main(stop: Stop) -> None:
    run = best_first(solve((SCRAMBLED,)))
    path = next(stop.solutions(run), None)
    if path is None:
        print("stopped before the first solution")
        return
    assert all(after in moves(before) for before, after in pairwise(path))
    assert len(path) - 1 == fewest_moves(SCRAMBLED)
    print("slide", *(before[after.index(0)] for before, after in pairwise(path)))
    print(f"{len(path) - 1} moves, found in {run.stats.nodes} nodes")


if __name__ == "__main__":
    main()
