"""Solve a mixed-integer program with HiGHS.

python examples/mip.py [FILE] [--search textbook]

The file is in the MPS format. By default HiGHS searches in its own way. The textbook search is
best-first branch and bound, written in combinators, for which HiGHS solves only the LPs.
"""

import argparse
import sys
from collections.abc import Generator, Sequence
from math import ceil, floor, inf, isclose
from pathlib import Path
from typing import Any

from common.files import warn
from common.options import add_run_options, parse_options, run_options
from common.reporting import verdict
from common.stopping import Stop, stoppable
from mps.files import Program, Row, read_program

from mcp import (
    Unsupported,
    all_of,
    bab,
    best_first,
    branch_fractional,
    do,
    free_search,
    int_var,
    lb,
    maximize,
    post,
    priority,
    real_var,
)

WIDEST = 10**9  # an integer variable needs finite bounds
SMALLEST = 1e-9  # the solver takes only coefficients above this
LARGEST_SCALED = 1e9


def within_range(row: Row) -> Row:
    """The row, scaled up until the solver can take it, or else without its tiny coefficients."""
    sizes = [abs(a) for a, _ in row.terms]
    largest = max(size for size in [0, *sizes, abs(row.lo), abs(row.hi)] if size != inf)
    scale = 1.0
    while sizes and min(sizes) * scale <= SMALLEST:
        scale *= 2  # which is exact
        if largest * scale > LARGEST_SCALED:
            return row._replace(terms=[(a, j) for a, j in row.terms if abs(a) > SMALLEST])
    return Row(row.lo * scale, row.hi * scale, [(a * scale, j) for a, j in row.terms])


def without_tiny_coefficients(program: Program) -> tuple[Program, int]:
    """The program as the solver can take it, and how many coefficients had to be dropped."""
    rows = list(map(within_range, program.rows))
    dropped = sum(len(a.terms) - len(b.terms) for a, b in zip(program.rows, rows, strict=True))
    # The objective becomes a row too, but scaling it would change the values that we print.
    tiny = {c.name for c in program.columns if 0 < abs(c.cost) <= SMALLEST}
    columns = [c._replace(cost=0.0) if c.name in tiny else c for c in program.columns]
    return program._replace(columns=columns, rows=rows), dropped + len(tiny)


@do
def solve(program: Program, is_textbook: bool = False) -> Generator[Any, Any, Any]:
    xs = []
    for name, lo, hi, is_integer, _ in program.columns:
        if is_integer:
            xs.append((yield int_var(ceil(max(lo, -WIDEST)), floor(min(hi, WIDEST)), name)))
        else:
            xs.append((yield real_var(lo, hi, name)))
    for begin in range(0, len(program.rows), 1000):  # the run can be stopped between two posts
        yield post(all_of(c for row in program.rows[begin : begin + 1000] for c in limits(row, xs)))
    obj = objective_of(program, xs)
    optimise, cost = (maximize, -obj) if program.is_maximizing else (bab, obj)
    search = priority(lb(cost), branch_fractional(xs)) if is_textbook else free_search(xs)
    return (yield optimise(obj, search))


def limits(row: Row, xs: Sequence[Any]) -> list[Any]:
    total = sum(a * xs[j] for a, j in row.terms)
    return [total == row.lo] if row.lo == row.hi else [row.lo <= total, total <= row.hi]


def objective_of(program: Program, xs: Sequence[Any]) -> Any:
    costs = [int(c.cost) if c.cost % 1 == 0 else c.cost for c in program.columns]
    offset = int(program.offset) if program.offset % 1 == 0 else program.offset
    return offset + sum(cost * x for cost, x in zip(costs, xs, strict=True) if cost)


def is_feasible(program: Program, point: Sequence[float]) -> bool:
    """Checks a solution without the solver."""
    sums = [(c.lo, [x], c.hi) for c, x in zip(program.columns, point, strict=True)]
    sums += [(lo, [a * point[j] for a, j in terms], hi) for lo, hi, terms in program.rows]
    whole = all(x % 1 == 0 for c, x in zip(program.columns, point, strict=True) if c.is_integer)
    return whole and all(
        max(lo - sum(terms), sum(terms) - hi) <= 1e-6 + 1e-12 * sum(map(abs, terms))
        for lo, terms, hi in sums
    )


@stoppable
def main(stop: Stop) -> None:
    parser = argparse.ArgumentParser(description="Solve a mixed-integer program in an MPS file.")
    default = Path(__file__).parent / "data" / "bakery.mps"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    parser.add_argument("--search", choices=["free", "textbook"], default="free")
    add_run_options(parser, solvers=["highs"])
    options = parse_options(parser, stop)
    program, dropped = stop.prepare(lambda: without_tiny_coefficients(read_program(options.file)))
    if dropped:
        warn(f"{options.file}: {dropped} of its coefficients are too small for the solver")

    try:
        run = best_first(solve(program, options.search == "textbook"), **run_options(options, stop))
        best: Sequence[float] = ()
        for best in stop.solutions(run):
            assert is_feasible(program, best)
            assert isclose(objective_of(program, best), run.objective, abs_tol=1e-6)
            print(f"objective {run.objective:.10g}", flush=True)
    except (Unsupported, ArithmeticError) as error:
        sys.exit(str(error))
    if any(c.is_integer and max(-c.lo, c.hi) > WIDEST for c in program.columns):
        print(f"with every integer variable kept within {WIDEST:,} of 0:")
    if dropped:
        print(f"with coefficients of {SMALLEST:g} or less taken as 0:")
    print(verdict(run, f"objective {run.objective:.10g}" if run.stats.solutions else None))
    for column, x in zip(program.columns, best, strict=False):
        if x:
            print(f"{column.name} = {x:.10g}")


if __name__ == "__main__":
    main()
