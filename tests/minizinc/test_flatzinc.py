import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from random import Random

import pytest

from mcp.minizinc.solving import _Printer

TWO = "var 1..3: x :: output_var; var 1..3: y :: output_var; constraint int_lt(x, y);\n"
NAMES = [f"p{i}" for i in range(30)]
# Easy while the last pigeon may fly anywhere, and hopeless to improve after that.
HARD = (
    "".join(f"var 1..30: {p};" for p in NAMES)
    + f"var 1..30: top :: output_var; constraint array_int_maximum(top, [{', '.join(NAMES)}]);"
    + f"constraint fzn_all_different_int([{', '.join(NAMES)}]) :: value_propagation;"
)


def pairs(printed):
    return ["".join(filter(str.isdigit, solution)) for solution in printed.solutions]


@pytest.mark.parametrize(
    ("solve", "flags", "found", "verdict"),
    [
        ("satisfy", [], ["12"], ""),
        ("satisfy", ["-a"], ["12", "13", "23"], "=========="),
        ("satisfy", ["-n", 2, "-p", 1, "-r", 5], ["12", "13"], ""),
        ("satisfy", ["-n", 9], ["12", "13", "23"], "=========="),
        ("satisfy", ["-a", "-f"], ["12", "13", "23"], "=========="),
        ("maximize x", [], ["23"], "=========="),
        (
            ":: int_search([x, y], input_order, indomain_min, complete) maximize x",
            ["-i"],
            ["12", "23"],
            "==========",
        ),
    ],
)
def test_the_standard_flags(fzn, solver, solve, flags, found, verdict):
    printed = fzn(f"{TWO} solve {solve};", "--engine", solver, *flags)
    assert (pairs(printed), printed.verdict, printed.err) == (found, verdict, "")


def test_the_form_of_the_output(fzn):
    text = """var bool: b :: output_var = true; var 0x10..0o20: k :: output_var;
        array [1..2] of var bool: m :: output_array([0..0, 3..4]) = [b, false];
        array [1..0] of var int: e :: output_array([1..0]) = []; solve satisfy;"""
    lines = fzn(text, "-s").out.splitlines()
    assert lines[:5] == [
        "b = true;",
        "k = 16;",
        "m = array2d(0..0, 3..4, [true, false]);",
        "e = array1d(1..0, []);",
        "----------",
    ]
    assert (lines[5], lines[-1]) == ("%%%mzn-stat: nodes=1", "%%%mzn-stat-end")


@pytest.mark.parametrize(
    "annotation",
    [
        "",
        ":: int_search([h], input_order, indomain_max, complete)",
        ":: restart_luby(1)",
        ":: restart_linear(1)",
        ":: restart_geometric(1.5, 1)",
        ":: restart_constant(9)",
        ":: restart_none",
    ],
)
def test_no_solution_is_printed_twice(fzn, annotation):
    printed = fzn(f"var 1..3: h; {TWO} solve {annotation} satisfy;", "-a")
    assert (sorted(pairs(printed)), printed.verdict) == (["12", "13", "23"], "==========")


def test_a_leaf_counts_only_once_the_rest_is_labelled(fzn):
    text = """var 2..3: x :: output_var; var 1..3: a; var 1..3: b; var 1..3: c;
        constraint fzn_all_different_int([a, b, c]);
        constraint int_le(a, x); constraint int_le(b, x); constraint int_le(c, x);
        solve :: int_search([x], input_order, indomain_min, complete) minimize x;"""
    assert fzn(text, "-a").out == "x = 3;\n----------\n==========\n"


@pytest.mark.parametrize(
    ("val", "order"),
    [
        *[
            (val, "1239")
            for val in ("indomain", "indomain_split", "indomain_interval", "outdomain_max")
        ],
        *[(val, "9321") for val in ("indomain_max", "indomain_reverse_split", "outdomain_min")],
        ("indomain_middle", "3219"),
        ("indomain_median", "2319"),
        ("outdomain_median", "9132"),
        *[(val, None) for val in ("indomain_random", "outdomain_random", "indomain_split_random")],
    ],
)
def test_value_selections(fzn, val, order):
    printed = fzn(
        f"var {{1, 2, 3, 9}}: x :: output_var; solve :: int_search([x], input_order, {val}, complete) satisfy;",
        "-a",
    )
    found = "".join(pairs(printed))
    assert not printed.err and (found == order if order else sorted(found) == list("1239"))


@pytest.mark.parametrize("var", ["occurrence", "most_constrained", "max_regret", "largest"])
def test_variable_selections(fzn, var):
    text = f"""var 1..2: x :: output_var; var {{1, 5}}: y :: output_var; constraint int_le(y, 7);
        solve :: seq_search([int_search([x, 3, y], {var}, indomain_min, complete)]) satisfy;"""
    assert pairs(fzn(text, "-a")) == ["11", "21", "15", "25"]


def test_an_unknown_annotation_is_a_warning(fzn):
    printed = fzn(
        f"{TWO} solve :: hunch(x) :: int_search([x], lucky, indomain_min, complete) satisfy;"
    )
    assert pairs(printed) == ["12"] and "hunch" in printed.err and "lucky" in printed.err


def test_a_time_limit_gives_the_best_so_far_and_no_proof(fzn, solver):
    assert (
        fzn(f"{HARD} solve minimize top;", "-t", 700, "--engine", solver).out
        == "top = 30;\n----------\n"
    )
    hopeless = f"{HARD} constraint int_le(top, 29); solve satisfy;"
    assert fzn(hopeless, "-t", 100, "--engine", solver).out == "=====UNKNOWN=====\n"


either_signal = pytest.mark.parametrize(
    "number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"]
)

# The command, which also says when it has found a solution that it holds back.
TELLING = """
import sys
from mcp.minizinc import commands, solving
offer = solving._Printer.offer
def telling(*arguments, **options):
    offer(*arguments, **options)
    print("found", file=sys.stderr)
solving._Printer.offer = telling
sys.exit(commands.fzn_mcp())
"""


@contextmanager
def started(*arguments):
    command = [sys.executable, "-c", TELLING, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


@either_signal
def test_a_signal_gives_the_best_so_far(tmp_path, solver, number):
    (tmp_path / "hard.fzn").write_text(f"{HARD} solve minimize top;")
    with started(tmp_path / "hard.fzn", "--engine", solver) as process:
        assert process.stderr.readline() == "found\n"
        process.send_signal(number)
        assert process.communicate() == ("top = 30;\n----------\n", "")
    assert process.returncode == 0


@either_signal
def test_a_signal_ends_the_reading_of_a_file(tmp_path, number):
    os.mkfifo(endless := tmp_path / "endless.fzn")
    with started(endless) as process, endless.open("w"):
        process.send_signal(number)
        assert process.communicate() == ("=====UNKNOWN=====\n", "")
    assert process.returncode == 0


@either_signal
@pytest.mark.parametrize(
    ("flags", "found", "verdict"), [([], ["23"], "=" * 10), (["-i"], ["12"], "")]
)
def test_a_signal_in_every_write_loses_nothing(fzn, monkeypatch, number, flags, found, verdict):
    write = _Printer.write
    monkeypatch.setattr(_Printer, "write", lambda *a: (signal.raise_signal(number), write(*a)))
    search = "int_search([x, y], input_order, indomain_min, complete)"
    printed = fzn(f"{TWO} solve :: {search} maximize x;", *flags)
    assert (printed.status, pairs(printed), printed.verdict) == (0, found, verdict)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_the_command_runs_off_the_main_thread(fzn):
    with ThreadPoolExecutor() as thread:
        printed = thread.submit(fzn, f"{TWO} solve maximize x;", "-t", 600_000).result()
    assert (pairs(printed), printed.verdict) == (["23"], "=" * 10)


def test_integers_beyond_gecode_fall_back_on_the_built_in_solver(fzn):
    assert fzn("var 0..9999999999: x :: output_var; solve maximize x;").solutions == [
        "x = 9999999999;"
    ]


def test_a_proof_over_an_unbounded_variable_says_what_it_assumed(fzn):
    printed = fzn("var int: x :: output_var; constraint int_le(3, x); solve minimize x;")
    assert printed.solutions == ["x = 3;"] and "x has no bounds" in printed.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_files_as_people_save_them(fzn, encoding):
    assert pairs(fzn(f"% caf\xe9\r\n\r\n\t{TWO}\r\nsolve satisfy;\r\n".encode(encoding))) == ["12"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "model.fzn:1:1: expected a solve item"),
        ("% note\nvar 1..3: x\nsolve satisfy;", "model.fzn:3:1: expected ';'"),
        ("var 1..3: x;\n  constraint int_le(x, w);", "model.fzn:2:24: w is not declared"),
        ("var float: f; solve satisfy;", "1:5: f: float variables are not supported"),
        ("var set of 1..3: s; solve satisfy;", "our MiniZinc library"),
        (f"{TWO}constraint int_lq(x, y); solve satisfy;", "2:12: unknown constraint 'int_lq'"),
        (f"{TWO}constraint int_le(x); solve satisfy;", "does not take 1 arguments"),
        (
            f"{TWO}constraint bool_or(x, y); solve satisfy;",
            "argument 1 of bool_or must be one Boolean",
        ),
        (f"{TWO}constraint int_lin_le([1], [x, y], 2); solve satisfy;", "do not fit each other"),
        (f"{TWO}solve :: " + "f(" * 5000, "nested more than 250 deep"),
    ],
    ids=lambda text: text[-30:],
)
def test_an_error_names_its_place(fzn, text, message):
    printed = fzn(text)
    assert (printed.status, printed.out) == (1, "") and message in printed.err


def mutations(text, count):
    random, words = Random(0), text.split(" ")
    noise = [*words, *"[](){};:,=\"'\\%|\x01", "::", "..", "/*", "-", "9" * 30, "1.5", "[]", "\xe9"]
    for _ in range(count):
        changed = words[:]
        for _ in range(random.randint(1, 3)):
            start = random.randrange(len(changed))
            changed[start : start + random.randint(0, 1)] = random.sample(
                noise, random.randint(0, 1)
            )
        yield " ".join(changed)


FUZZED = """predicate p ( var int : x ) ; array [ 1 .. 2 ] of int : c = [ 1 , -2 ] ; var bool : b ;
 var { 1 , 3 } : x :: output_var ; var 0 .. 2 : y = x ; set of int : s = 1 .. 2 ;
 array [ 1 .. 2 ] of var int : v :: output_array ( [ 1 .. 2 ] ) = [ x , y ] ;
 constraint int_lin_le_reif ( c , v , 0 , b ) :: domain ; constraint set_in ( v [ 1 ] , s ) ;
 solve :: restart_luby ( 2 ) :: mcp_call ( "once" , [ seq_search ( [ int_search ( v , first_fail ,
 indomain_min , complete ) ] ) ] ) minimize x ;"""


@pytest.mark.long
def test_fuzzing_finds_no_crash(fzn):
    assert fzn(FUZZED).solutions
    for text in mutations(FUZZED, 2000):
        printed = fzn(text, "-t", 200, "--engine", "fd")
        assert printed.status == 0 or "model.fzn:" in printed.err, text
