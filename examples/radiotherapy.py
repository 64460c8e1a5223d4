"""Plan a radiotherapy treatment, with the paper's search: `exh_once` on independent rows.

python examples/radiotherapy.py [FILE]

The file holds a matrix of intensities, a row on each line, as plain text or CSV. It is to be
written as a weighted sum of shapes: 0/1 matrices whose ones are consecutive in each row. We want
the least total weight (beam time), and then the fewest shapes.
"""

import argparse
from collections.abc import Generator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from common.options import add_run_options, parse_options, run_options
from common.reporting import verdict
from common.stopping import Stop, stoppable
from matrices.files import read_rows

from mcp import Search, Variable, and_, bab, base_search, dfs, do, exh_once, int_var, maximum, post

Matrix = Sequence[Sequence[int]]
Shape = tuple[int, list[range]]  # a weight, and the open columns of each row

MAX_INTENSITY = 100
MAX_CELLS = 2500


def read_matrix(path: Path) -> Matrix:
    matrix = []
    for line in read_rows(path):
        matrix.append(row := line.numbers())
        if max(row) > MAX_INTENSITY:
            raise line.error(f"{max(row)} is above the limit of {MAX_INTENSITY}")
        if len(matrix) * len(row) > MAX_CELLS:
            raise line.error(f"the matrix has more than the limit of {MAX_CELLS} cells")
    return matrix


def least_beam_time(matrix: Matrix) -> int:
    return max(sum(max(b - a, 0) for a, b in pairwise([0, *row])) for row in matrix)


class Field(NamedTuple):
    shapes: Variable
    counts: dict[int, Variable]
    rows: list[dict[tuple[int, int], Variable]]


@do
def field(matrix: Matrix) -> Generator[Any, Any, Field]:
    beam_time = least_beam_time(matrix)
    weights = range(1, max(map(max, matrix)) + 1)
    count = {}  # how many shapes have each weight
    for b in weights:
        count[b] = yield int_var(0, beam_time // b, f"N[{b}]")
    yield post(sum(b * count[b] for b in weights) == beam_time)
    shapes = yield int_var(0, beam_time, "shapes")
    yield post(shapes == sum(count.values()))

    rows = []
    for i, intensities in enumerate(matrix):
        cover = {}  # how many shapes of weight b cover column j
        for j, intensity in enumerate(intensities):
            for b in reversed(weights):
                cover[j, b] = yield int_var(0, intensity // b, f"Q[{i},{j},{b}]")
            yield post(sum(b * cover[j, b] for b in weights) == intensity)
        for b in weights:
            # Each upward step opens a shape.
            profile = [0, *(cover[j, b] for j in range(len(intensities)))]
            yield post(sum(maximum([q - p, 0]) for p, q in pairwise(profile)) <= count[b])
        rows.append(cover)
    return Field(shapes, count, rows)


def search(model: Field) -> Search[Any]:
    # Once the counts are fixed the rows are independent: if one fails, no other is to blame.
    each_row = [exh_once(base_search(cover.values(), val="max")) for cover in model.rows]
    return bab(model.shapes, and_([base_search(model.counts.values(), val="split"), *each_row]))


def plan(matrix: Matrix) -> Search[list[Shape]]:
    def shapes_of(model: Field, counts: Sequence[int], *covers: Sequence[int]) -> list[Shape]:
        solved = [dict(zip(*both, strict=True)) for both in zip(model.rows, covers, strict=True)]
        return [
            (b, [opening(cover, b, k, len(matrix[0])) for cover in solved])
            for b, n in zip(model.counts, counts, strict=True)
            for k in range(n)
        ]

    return field(matrix) >> (lambda model: search(model).map(lambda v: shapes_of(model, *v)))


def opening(cover: dict[tuple[int, int], int], b: int, k: int, columns: int) -> range:
    """The columns that shape `k` of weight `b` opens: from the k-th step up to the k-th down."""
    steps = list(enumerate(pairwise([0, *(cover[j, b] for j in range(columns)), 0])))
    ups = [j for j, (before, after) in steps for _ in range(after - before)]
    downs = [j for j, (before, after) in steps for _ in range(before - after)]
    return range(ups[k], downs[k]) if k < len(ups) else range(0)


def delivers(matrix: Matrix, shapes: Sequence[Shape]) -> bool:
    """Checks a plan without the solver."""
    return sum(b for b, _ in shapes) == least_beam_time(matrix) and all(
        intensity == sum(b for b, rows in shapes if j in rows[i])
        for i, row in enumerate(matrix)
        for j, intensity in enumerate(row)
    )


@stoppable
def main(stop: Stop) -> None:
    parser = argparse.ArgumentParser(description="Decompose a matrix of intensities into shapes.")
    default = Path(__file__).parent / "data" / "intensities.txt"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    add_run_options(parser)
    options = parse_options(parser, stop)
    matrix = stop.prepare(lambda: read_matrix(options.file))

    run = dfs(plan(matrix), **run_options(options, stop))
    best: list[Shape] = []
    for best in stop.solutions(run):
        assert delivers(matrix, best)
        print(f"{len(best)} shapes", flush=True)
    summary = f"beam time {least_beam_time(matrix)} with {len(best)} shapes"
    print(verdict(run, summary if run.stats.solutions else None))
    columns = range(len(matrix[0]))
    if best:
        print("  ".join(f"{f'x{b}':<{len(columns)}}" for b, _ in best).rstrip())
        for i in range(len(matrix)):
            print("  ".join("".join(".#"[j in rows[i]] for j in columns) for _, rows in best))


if __name__ == "__main__":
    main()
