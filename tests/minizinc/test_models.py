"""Whole models: against Gecode's own FlatZinc solver, and against known optima."""

import re
import subprocess
from pathlib import Path

import jobshop
import pytest

from mcp.minizinc.commands import monadic_cp

from .conftest import Printed

EXAMPLES = Path(__file__).parents[2] / "examples" / "minizinc"
X3, X4 = "array[1..3] of var 1..3: x;", "array[1..4] of var 0..3: x;"

MODELS = {
    "queens": """array[1..6] of var 1..6: q; constraint alldifferent(q) /\\
        alldifferent(i in 1..6)(q[i] + i) /\\ alldifferent(i in 1..6)(q[i] - i) :: domain;""",
    "pigeons": "array[1..4] of var 1..3: x; constraint alldifferent(x);",
    "no variables": "int: n = 3;",
    "false": "var 1..3: x; constraint false;",
    "empty array": "array[1..0] of var 1..3: x; var bool: b; constraint alldifferent(x);",
    "empty domain": "var 3..1: x;",
    "aliases": "var 1..4: x; var 2..9: y; array[1..3] of var int: v = [x, y, 7]; constraint x = y;",
    "constants": f"{X3} constraint x[2] = 2; var 5..5: k;",
    "holes": "var {-7, 0, 3, 1000000}: x; var {0, 3, 4}: y; constraint x != y;",
    "magic square": """array[1..3, 1..3] of var 1..9: m; constraint alldifferent(m) /\\
        forall(i in 1..3)(sum(m[i, ..]) = 15 /\\ sum(m[.., i]) = 15) /\\ m[2, 2] = 5 /\\ m[1, 1] < 4;""",
    "three dimensions": "array[0..1, -1..0, 2..3] of var bool: b; constraint sum(b) = 1;",
    "enum": "enum C = {red, green, blue}; array[1..3] of var C: c; constraint c[1] < c[2] /\\ c[3] != red;",
    "division": "var -5..5: x; var -3..3: y; constraint x div y = -1 \\/ x mod y = -2;",
    "power": "var -2..3: x; var 0..3: y; var -9..30: z; constraint z = x * x * x - abs(x - y);",
    "logic": "var bool: a; var bool: b; var 0..2: x; constraint (a -> x > 0) xor (b <-> x = 1);",
    "element": f"{X3} var 0..4: i; constraint x[i] = 3 -> [4, 2, 4][x[1]] = i;",
    "matrix element": "array[1..2, 1..2] of var 0..1: m; var 1..2: i; constraint m[i, 3 - i] > m[1, 1];",
    "if": "var 0..4: x; var 0..9: y; constraint y = if x < 2 then x + 5 else max(x, 3) endif;",
    "sets": "var set of 1..3: s; var set of 2..4: t; constraint card(s) = 2 /\\ card(s intersect t) = 1;",
    "set member": "var set of 1..3: s; var 1..4: x; constraint x in s /\\ not (2 in s);",
    "optional": "var opt 1..2: x; var opt 1..2: y; constraint occurs(x) -> absent(y);",
    "table": f"{X3} constraint table(x, [|1, 2, 3|3, 3, 1|2, 0, 2|]);",
    "reified global": f"{X3} var bool: b; constraint b <-> alldifferent(x);",
    "subcircuit": "array[3..6] of var 0..9: x; constraint subcircuit(x);",
    "circuit": "array[3..6] of var 0..9: x; constraint circuit(x);",
    "inverse": "array[0..2] of var 0..9: f; array[4..6] of var 0..9: g; constraint inverse(f, g);",
    "lex": f"{X4} constraint lex_less(x[1..2], x[3..4]) /\\ x[1] > 1;",
    "count": f"{X4} var 2..3: v; constraint count(x, v, x[1]) /\\ x[2] < 2;",
    "cardinality": f"{X4} constraint global_cardinality(x, [0, 1], [2, 1]);",
    "regular": "array[1..4] of var 1..2: x; constraint regular(x, 2, 2, [|1, 2|1, 0|], 1, {1, 2});",
    "disjunctive": f"{X4} constraint disjunctive(x, [2, 1, 0, 1]);",
    "strict disjunctive": f"{X3} var 0..1: d; constraint disjunctive_strict(x, [2, d, 0]);",
    "cumulative": f"{X4} constraint cumulative(x, [2, 2, 3, 1], [2, 1, 1, 2], 3);",
    "variable cumulative": f"{X3} var 0..2: d; constraint cumulative(x, [d, 2, 1], [1, d, 2], 2);",
    "all different except": f"{X4} constraint alldifferent_except_0(x) /\\ alldifferent_except(x, {{0, 2}});",
    "among": f"{X3} var int: n; constraint among(n, x, {{1, 3}}) /\\ at_most(2, x, 1) /\\ at_least(1, x, 2);",
    "counts": f"{X4} constraint count_lt(x, 1, x[1]) /\\ count_gt(x, x[2], 3) /\\ count_geq(x, 0, 1);",
    "places": """array[-1..1] of var 0..2: x; array[3..4] of var bool: b;
        constraint arg_max(x) + arg_min(b) > arg_min(x) + arg_max(b);""",
    "bins": """array[1..3] of var 1..4: b; array[2..3] of var int: load; constraint bin_packing(5, b, [2, 3, 1])
        /\\ bin_packing_load(load, b, [1, 0, 2]) /\\ bin_packing_capa(array1d(2..3, [2, 9]), b, [1, 1, 1]);""",
    "rectangles": f"{X3} var -1..2: w; var 0..1: h; constraint diffn(x, [1, 0, 1], [2, w, 1], [1, 2, h]);",
    "optional tasks": """array[1..3] of var opt 0..2: s; var 0..1: d;
        constraint disjunctive_strict(s, [2, d, 1]) /\\ cumulative(s, [3, 2, 1], [1, 1, 2], 2);""",
    "cardinality ranges": f"""{X4} var int: n; constraint global_cardinality_closed(x, [0, 2, 3], [n, x[1], 1])
        /\\ global_cardinality(x, [0, 2], [0, 1], [1, 3]);""",
    "orders": f"""{X3} array[1..3] of var 1..3: y; array[1..4] of var bool: b; constraint sort(x, y)
        /\\ decreasing(b) /\\ lex_lesseq(b[3..4], b[1..2]) /\\ value_precede(2, 3, x) /\\ lex_lesseq(y, x);""",
    "values": f"{X3} constraint nvalue(x) = x[1] /\\ member(x, 2) /\\ increasing(x[2..3]);",
    "more tables": f"""{X3} array[1..2] of var bool: b; constraint table(b, [|true, false|false, false|])
        /\\ (b[1] <-> table(x, [|1, 2, 3|3, 3, 1|]));""",
    "reified members": f"""{X3} array[1..3] of var bool: b;
        constraint (b[1] <-> member(x[1..2], x[3])) /\\ (x[1] = 1 <-> member(b[1..2], b[3]));""",
    "negated globals": f"""{X3} constraint not increasing(x) /\\ not member(x, 3) \\/ among(2, x, {{1}})
        /\\ (nvalue(x[1], x) \\/ lex_lesseq(x, [1, 2, 1]) \\/ count_leq(x, 3, 1));""",
    "unbounded": "var int: x; var int: y; constraint x + y = 7 /\\ x * y = 12 /\\ x in 0..9;",
    "restarts": f"{X3} constraint sum(x) = 6; solve :: restart_luby(1) minimize x[1] * x[2] - x[3];",
    "knapsack": """array[1..5] of var 0..2: n; constraint sum(i in 1..5)([3, 4, 5, 7, 9][i] * n[i]) <= 20;
        solve maximize sum(i in 1..5)([4, 5, 7, 9, 13][i] * n[i]);""",
    "tour": """array[1..5] of var 1..5: s; constraint circuit(s);
        solve :: int_search(s, first_fail, indomain_max) minimize sum(i in 1..5)(abs(s[i] * s[i] - 7 * i));""",
    "hopeless optimum": "array[1..3] of var 1..2: x; constraint alldifferent(x); solve minimize x[1];",
    "constant objective": "var 1..2: x; solve maximize 5;",
}


@pytest.mark.long(but_one_in=9)
@pytest.mark.parametrize("name", MODELS)
def test_agrees_with_fzn_gecode(name, mzn, solver, tmp_path):
    is_optimising = "solve" in MODELS[name]
    model = f'include "globals.mzn"; {MODELS[name]}'
    if is_optimising:
        model = re.sub(
            r"(m..imize) (.*);$", r"\1 goal; var int: goal = \2; output [show(goal)];", model
        )
    ours = mzn(model, "--engine", solver, *["-a"] * (not is_optimising))
    reference = [
        "minizinc",
        "--solver",
        "gecode",
        "-Gstd",
        *["-a"] * (not is_optimising),
        tmp_path / "my model.mzn",
    ]
    theirs = Printed(0, subprocess.run(reference, capture_output=True, text=True).stdout, "")
    assert ours.status == 0 and theirs.verdict in ("==========", "=====UNSATISFIABLE=====")
    assert (sorted(ours.solutions), ours.verdict) == (sorted(theirs.solutions), theirs.verdict)


def test_a_reified_table_of_booleans(mzn):  # which MiniZinc's own library refuses
    printed = mzn(
        """include "table.mzn"; array[1..2] of var bool: b; output [show(b)];
        constraint not table(b, [|true, false|false, false|]);""",
        "-a",
    )
    assert sorted(printed.solutions) == ["[false, true]", "[true, true]"]


def proved(printed):
    assert printed.verdict == "==========", printed
    return printed.solutions[-1]


@pytest.mark.long
def test_golomb(command, minizinc, solver):
    printed = command(
        monadic_cp, "solve", EXAMPLES / "golomb.mzn", "-D", "n = 8", "--engine", solver
    )
    assert proved(printed).startswith("length 34:") and len(printed.solutions) == 1


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize(
    ("name", "optimum"), [("ft06", 55), ("la01", 666), ("la04", 590), ("la05", 593)]
)
def test_job_shop(command, minizinc, data, name, optimum):
    jobs, machines, durations = zip(*jobshop.read_tasks(data / f"jobshop/{name}.txt"), strict=True)
    given = f"jobs = {jobs[-1] + 1}; machines = {max(machines) + 1}; machine = {list(machines)}; duration = {list(durations)}"
    assert (
        proved(command(monadic_cp, "solve", EXAMPLES / "jobshop.mzn", "-D", given))
        == f"makespan {optimum}"
    )


@pytest.mark.long(but_one_in=5)
@pytest.mark.parametrize(
    ("number", "beam_time", "shapes"),
    [(1, 14, 6), (2, 14, 5), (3, 15, 6), (4, 17, 7), (5, 16, 6), (6, 17, 6)],
)
def test_radiotherapy(command, minizinc, data, number, beam_time, shapes):
    printed = command(
        monadic_cp, "solve", EXAMPLES / "radiotherapy.mzn", data / f"radiation/0{number}.dzn"
    )
    assert proved(printed) == f"beam time {beam_time} with {shapes} shapes"


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize(
    ("model", "given", "expected"),
    [
        ("jobshop", "workshop", "makespan 36"),
        ("radiotherapy", "intensities", "beam time 10 with 5 shapes"),
    ],
)
def test_the_examples_agree_with_their_python_twins(command, each_minizinc, model, given, expected):
    assert (
        proved(
            command(monadic_cp, "solve", EXAMPLES / f"{model}.mzn", "-a", EXAMPLES / f"{given}.dzn")
        )
        == expected
    )
