"""Variables with no bounds, and falling back from Gecode."""

import itertools
from random import Random

import pytest

from mcp import *
from mcp.minizinc import load
from mcp.minizinc.builtins import BUILTINS
from mcp.minizinc.flatzinc import read_flatzinc
from mcp.minizinc.model import checked
from mcp.minizinc.solving import _Solving

from ..support import installed
from .test_builtins import arguments, holds
from .test_flatzinc import TWO, pairs

PROVED = "=========="


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize(
    ("model", "best"),
    [
        ("var int: x; constraint x = 5 \\/ x = 3000000000; solve maximize x;", 3_000_000_000),
        ("var 1..40: x; constraint pow(2, x) > 5; solve maximize x;", 40),
    ],
    ids=["disjunction", "power"],
)
def test_the_default_range_does_not_cut_off_the_optimum(mzn, each_minizinc, model, best):
    assert mzn(model) == (0, f"x = {best};\n----------\n{PROVED}\n", "")


def test_a_term_beyond_gecodes_range_proves_no_false_optimum(mzn):
    model = """var 0..3000: x; var 900000000..1000000000: y; output [show(x)];
        constraint 1000000 * x - y <= 1000000000; solve maximize x;"""
    assert mzn(model) == (0, f"2000\n----------\n{PROVED}\n", "")


X, Y = "var int: x :: output_var;", "var 1..100: y :: output_var;"


@pytest.mark.parametrize(
    ("model", "solution"),
    [
        (
            f"{X} {Y} constraint int_lin_eq([1, -1000000000], [x, y], 0); solve maximize y;",
            "y = 100",
        ),
        (f"var int: z; {Y} constraint int_pow(2, y, z); solve maximize y;", "y = 100"),
        (
            f"{X} {Y} var int: z; constraint int_times(x, x, z); constraint int_lin_eq([1, -9999], [x, y], 0); solve maximize y;",
            "y = 100",
        ),
    ],
    ids=["sum", "power", "product"],
)
def test_bounds_that_follow_from_the_model_need_no_warning(fzn, model, solution):
    printed = fzn(model)
    assert solution in printed.solutions[0] and (printed.verdict, printed.err) == (PROVED, "")


@pytest.mark.parametrize(
    ("constraints", "solutions"),
    [
        ("constraint int_le(3000000000, x); solve minimize x;", ["x = 3000000000;"]),
        (
            "var int: z; constraint int_lin_eq([1, -1000000], [z, x], 0); constraint int_le(3000, x); solve minimize x;",
            ["x = 3000;"],
        ),
        (
            "var int: z; var 1..999: y; constraint int_pow(2, y, z); constraint int_eq(x, y); solve maximize x;",
            None,
        ),
    ],
    ids=["large", "product", "power"],
)
def test_a_proof_that_rests_on_a_guess_says_so(fzn, constraints, solutions):
    printed = fzn(X + constraints)
    assert solutions in (None, printed.solutions)
    assert printed.verdict == PROVED and "has no bounds" in printed.err


def test_load_warns_of_a_guess(tmp_path):
    (tmp_path / "m.fzn").write_text(f"{X} solve satisfy;")
    with pytest.warns(UserWarning, match="x has no bounds"):
        load(tmp_path / "m.fzn")


@pytest.mark.long
def test_inferred_bounds_lose_no_solution(tmp_path):
    random, window, bounded = Random(0), range(-9, 10), 0
    builtins = [
        key
        for key, b in BUILTINS.items()
        if "b" not in b.signature.lower() and not key[0].startswith(("fzn_cum", "fzn_dis"))
    ]
    reifiable = [key for key in builtins if (f"{key[0]}_imp", key[1] + 1) in BUILTINS]

    def call(keys):
        name, arity = random.choice(keys)
        args = arguments(name, BUILTINS[name, arity].signature, random, random.random() < 0.5)
        return name, args, str(args)[1:-1].replace("'", "").replace("set()", "{}")

    def is_true(call, known):
        def known_value(a):
            if isinstance(a, list):
                return list(map(known_value, a))
            return known[a] if isinstance(a, str) else a

        return holds(call[0], known_value(call[1]))

    for _ in range(350):
        first, second, either, other = (
            call(builtins),
            call(builtins),
            call(reifiable),
            call(reifiable),
        )
        text = f"""var int: x; var int: y; var -2..3: z; var bool: a; var bool: b;
            constraint {first[0]}({first[2]}); constraint {second[0]}({second[2]});
            constraint {either[0]}_reif({either[2]}, a); constraint {other[0]}_imp({other[2]}, b);
            constraint bool_clause([a, b], []); solve satisfy;"""
        (tmp_path / "m.fzn").write_text(text)
        model = checked(read_flatzinc(tmp_path / "m.fzn"))
        bounded += model.assumption is None
        for values in itertools.product(window, window, range(-2, 4)):
            known = dict(zip("xyz", values, strict=True))
            if all(is_true(c, known) for c in (first, second)) and any(
                is_true(c, known) for c in (either, other)
            ):
                for x, found in zip(model.variables, values, strict=False):
                    assert x.domain and x.domain[0][0] <= found <= x.domain[0][1], text
    assert bounded > 50


@pytest.fixture
def gecode_gives_up(monkeypatch):
    """Gecode raises `Unsupported` after so many solutions."""
    installed("gecode")
    start = _Solving.start

    def after(count):
        def failing_start(self, strategy, **options):
            seen = itertools.count()

            def refuse(_):
                if options["solver"] == "gecode" and next(seen) == count:
                    raise Unsupported("too large")

            strategy.search = tap(refuse, strategy.search)
            return start(self, strategy, **options)

        monkeypatch.setattr(_Solving, "start", failing_start)

    return after


UP = ":: int_search([x, y], input_order, indomain_min, complete)"


@pytest.mark.parametrize("count", [0, 1, 2])
@pytest.mark.parametrize(
    ("solve", "flags", "found", "verdict"),
    [
        ("satisfy", ["-a"], ["12", "13", "23"], PROVED),
        ("satisfy", ["-n", 2], ["12", "13"], ""),
        (f"{UP} maximize x", ["-a"], ["12", "23"], PROVED),
        (f"{UP} maximize y", [], ["13"], PROVED),
    ],
)
def test_falling_back_repeats_nothing(fzn, gecode_gives_up, count, solve, flags, found, verdict):
    gecode_gives_up(count)
    printed = fzn(f"{TWO} solve {solve};", *flags)
    assert (pairs(printed), printed.verdict, printed.err) == (found, verdict, "")


def test_only_auto_falls_back(fzn, gecode_gives_up):
    gecode_gives_up(1)
    printed = fzn(f"{TWO} solve satisfy;", "-a", "--engine", "gecode")
    assert (printed.status, printed.verdict) == (1, "") and "too large" in printed.err


@pytest.mark.parametrize("flags", [[], ["-p", 2], ["--tree", "tree.html"]], ids=str)
def test_gecode_may_refuse_in_the_middle_of_a_search(mzn, flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = """var 1..3: x; var 0..1: y; output ["\\(x)\\(y)"];
        solve :: or([post(x = 1 /\\ y = 0), post(x * 3000000000 + y * 7 >= 6000000001)]) satisfy;"""
    printed = mzn(model, "-a", *flags)
    assert (sorted(printed.solutions), printed.verdict) == (["10", "21", "30", "31"], PROVED)
    assert (tmp_path / "tree.html").exists() == ("--tree" in flags)
