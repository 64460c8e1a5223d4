"""Count the models of a formula, with a SAT solver.

python examples/sat.py [FILE]

The file is in the DIMACS CNF format.
"""

import argparse
import re
from collections.abc import Generator
from pathlib import Path
from typing import Any

from common.files import BadFile, read_text
from common.options import add_run_options, parse_options, run_options
from common.stopping import Stop, stoppable
from pysat.formula import CNF

from mcp import all_of, any_of, bool_vars, dfs, do, free_search, post

MAX_BYTES = 20_000_000
MAX_VARIABLES = 1_000_000


def read_formula(path: Path) -> CNF:
    """PySAT wants one clause on each line, and misreads the rest: so check and tidy first."""
    header: re.Match[str] | None = None
    tidy = []
    for number, line in enumerate(read_text(path, MAX_BYTES).split("\n"), 1):
        place, line = f"{path}, line {number}", line.strip()
        if line == "%":  # SATLIB's end of file
            break
        if not line or line.startswith("c"):
            continue
        if header is None:
            header = re.fullmatch(r"p\s+cnf\s+([0-9]{1,9})\s+([0-9]{1,9})", line)
            if header is None or int(header[1]) > MAX_VARIABLES:
                raise BadFile(
                    f"{place}: expected `p cnf VARIABLES CLAUSES`, up to {MAX_VARIABLES:,}"
                )
            continue
        for word in line.split():
            if not re.fullmatch(r"-?[0-9]{1,9}", word) or abs(int(word)) > int(header[1]):
                raise BadFile(f"{place}: {word[:20]!r} is not one of the {header[1]} variables")
            tidy.append(f"{word} " if int(word) else "0\n")
    if header is None:
        raise BadFile(f"{path}, line 1: the file has no line `p cnf VARIABLES CLAUSES`")
    if tidy and tidy[-1] != "0\n":
        tidy.append("0\n")  # the last 0 is often left out
    formula = CNF(from_string="".join(tidy))
    if len(formula.clauses) != int(header[2]):
        raise BadFile(
            f"{place}: it ends after {len(formula.clauses)} clauses, but announced {header[2]}"
        )
    formula.nv = int(header[1])  # also those in no clause: each doubles the count
    return formula


@do
def variables_of(formula: CNF) -> Generator[Any, Any, Any]:
    xs = yield bool_vars(formula.nv, "x")
    literal = {sign * (i + 1): x if sign > 0 else ~x for i, x in enumerate(xs) for sign in (1, -1)}
    for begin in range(0, len(formula.clauses), 5000):  # a time limit can act between two posts
        clauses = formula.clauses[begin : begin + 5000]
        yield post(all_of(any_of(literal[n] for n in clause) for clause in clauses))
    return xs


@stoppable
def main(stop: Stop) -> None:
    parser = argparse.ArgumentParser(description="Count the models of a DIMACS CNF file.")
    default = Path(__file__).parent / "data" / "seating.cnf"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    add_run_options(parser, solvers=["sat", "fd", "gecode", "cpsat"])
    options = parse_options(parser, stop)
    formula = stop.prepare(lambda: read_formula(options.file))

    run = dfs(variables_of(formula) >> free_search, **run_options(options, stop))
    for model in stop.solutions(run):
        # Checks the model without the solver.
        assert all(any(model[abs(n) - 1] == (n > 0) for n in clause) for clause in formula.clauses)
    print(f"{'' if run.exhaustive else 'at least '}{run.stats.solutions} models")


if __name__ == "__main__":
    main()
