"""Solve a mixed-integer program by textbook branch and bound. HiGHS solves only the LPs.

python examples/mip.py [FILE]

The file is in the MPS format.
"""

import argparse
import sys
import tempfile
from collections.abc import Generator, Sequence
from math import ceil, floor, isclose
from pathlib import Path
from typing import Any, NamedTuple

import highspy
from number_files import BadFile, read_text
from reporting import add_run_options, improvements, run_options, verdict

from mcp import (
    Unsupported,
    all_of,
    bab,
    best_first,
    branch_fractional,
    do,
    int_var,
    lb,
    maximize,
    post,
    priority,
    real_var,
)

WIDEST = 10**9  # an integer variable needs finite bounds
MAX_BYTES = 50_000_000


class Column(NamedTuple):
    name: str
    lo: float
    hi: float
    is_integer: bool
    cost: float


class Row(NamedTuple):
    lo: float
    hi: float
    terms: list[tuple[float, int]]  # coefficients, and the numbers of their columns


class Program(NamedTuple):
    columns: list[Column]
    rows: list[Row]
    offset: float
    is_maximizing: bool


def read_program(path: Path) -> Program:
    highs, complaints = highspy.Highs(), list[str]()
    highs.setOptionValue("log_to_console", False)
    highs.cbLogging.subscribe(lambda event: complaints.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        clean = Path(folder, "model.mps")  # HiGHS reads only plain text, and goes by the suffix
        clean.write_text(read_text(path, MAX_BYTES), encoding="utf-8")
        status = highs.readModel(str(clean))
    lp = highs.getLp()
    # HiGHS only warns of a line that it skips, and the answer would be to another problem.
    causes = [" ".join(c.split()[1:]) for c in complaints if c.startswith(("WARNING", "ERROR"))]
    if status != highspy.HighsStatus.kOk or causes or not lp.num_col_:
        cause = "; ".join(causes[:3]).replace(str(clean), path.name) or "it has no columns"
        raise BadFile(f"{path}: not a valid MPS file: {cause}")
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * lp.num_col_
    if not set(kinds) <= {"kContinuous", "kInteger"} or highs.getHessianNumNz():
        raise BadFile(f"{path}: quadratic terms and semi-continuous columns are not supported")
    whole = [kind == "kInteger" for kind in kinds]
    columns = list(map(Column, lp.col_names_, lp.col_lower_, lp.col_upper_, whole, lp.col_cost_))
    rows = [Row(lo, hi, []) for lo, hi in zip(lp.row_lower_, lp.row_upper_, strict=True)]
    start, index, value = lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_
    for column in range(lp.num_col_):
        for entry in range(start[column], start[column + 1]):
            rows[index[entry]].terms.append((value[entry], column))
    return Program(columns, rows, lp.offset_, lp.sense_ == highspy.ObjSense.kMaximize)


@do
def solve(program: Program) -> Generator[Any, Any, Any]:
    xs = []
    for name, lo, hi, is_integer, _ in program.columns:
        if is_integer:
            xs.append((yield int_var(ceil(max(lo, -WIDEST)), floor(min(hi, WIDEST)), name)))
        else:
            xs.append((yield real_var(lo, hi, name)))
    sums = [(lo, sum(a * xs[j] for a, j in terms), hi) for lo, hi, terms in program.rows]
    yield post(
        all_of(c for lo, e, hi in sums for c in ([e == lo] if lo == hi else [lo <= e, e <= hi]))
    )
    obj = objective_of(program, xs)
    if program.is_maximizing:
        return (yield maximize(obj, priority(lb(-obj), branch_fractional(xs))))
    return (yield bab(obj, priority(lb(obj), branch_fractional(xs))))


def objective_of(program: Program, xs: Sequence[Any]) -> Any:
    costs = [int(c.cost) if c.cost % 1 == 0 else c.cost for c in program.columns]
    offset = int(program.offset) if program.offset % 1 == 0 else program.offset
    return offset + sum(cost * x for cost, x in zip(costs, xs, strict=True) if cost)


def is_feasible(program: Program, point: Sequence[float]) -> bool:
    """Checks a solution without the solver."""
    ranges = [(c.lo, x, c.hi) for c, x in zip(program.columns, point, strict=True)]
    ranges += [(lo, sum(a * point[j] for a, j in terms), hi) for lo, hi, terms in program.rows]
    whole = all(x % 1 == 0 for c, x in zip(program.columns, point, strict=True) if c.is_integer)
    return whole and all(max(lo - x, x - hi) <= 1e-6 * max(1, abs(x)) for lo, x, hi in ranges)


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve a mixed-integer program in an MPS file.")
    default = Path(__file__).parent / "data" / "bakery.mps"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    add_run_options(parser, solvers=["highs"])
    options = parser.parse_args()
    try:
        program = read_program(options.file)
        run = best_first(solve(program), **run_options(options))
        best: Sequence[float] = ()
        for best in improvements(run):
            assert is_feasible(program, best)
            assert isclose(objective_of(program, best), run.objective, abs_tol=1e-6)
            print(f"objective {run.objective:.10g}", flush=True)
    except (BadFile, Unsupported, ArithmeticError) as error:
        sys.exit(str(error))
    if any(c.is_integer and max(-c.lo, c.hi) > WIDEST for c in program.columns):
        print(f"with every integer variable kept within {WIDEST:,} of 0:")
    print(verdict(run, f"objective {run.objective or 0:.10g}"))
    for column, x in zip(program.columns, best, strict=False):
        if x:
            print(f"{column.name} = {x:.10g}")


if __name__ == "__main__":
    main()
