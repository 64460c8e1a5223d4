import re
from pathlib import Path

import pytest

from mcp import *
from mcp.minizinc import MiniZincError
from mcp.minizinc.precompiler import precompile

from .test_flatzinc import mutations

BITS = 'array[1..3] of var 0..1: x; output [join("", [show(b) | b in x])];\n'
T, DOWN = "int_search(x, input_order, indomain_min)", "int_search(x, input_order, assign_ub)"
COST = "x[1] + x[2] + 2 * x[3]"


def cost(xs):
    return xs[0] + xs[1] + 2 * xs[2]


TWINS = {
    "once(T)": lambda xs, t, down: once(t),
    "exh_once(T)": lambda xs, t, down: exh_once(t),
    "limit(nodes < 2 * length(x) - 1 /\\ time < 60.5, T)": lambda xs, t, down: limit(nodes < 5, t),
    "limit(not (depth div 2 > 1 \\/ -discrepancies < -1), T)": lambda xs, t, down: limit(
        discrepancies <= 1, t
    ),
    "lds(1, T)": lambda xs, t, down: lds(1, t),
    "distinct(lds(infinity, base_search(x, firstfail, max)))": lambda xs, t, down: lds(inf, down),
    "id(T)": lambda xs, t, down: iterative_deepening(t),
    "dbs(2, T)": lambda xs, t, down: dbs(2, t),
    "ir(nodes, 2, *, 2, 8, T)": lambda xs, t, down: limit(nodes <= 8, t),
    "portfolio([once(DOWN), prune, T])": lambda xs, t, down: portfolio([once(down), t]),
    "or([post(x[i] = 1, once(T)) | i in 1..3])": lambda xs, t, down: or_(
        post(x == 1, once(t)) for x in xs
    ),
    "and(i in 1..3)(once(base_search([x[i]], input_order, max)))": lambda xs, t, down: once(down),
    "hotstart(solutions < 2, DOWN, fail)": lambda xs, t, down: hotstart(solutions < 2, down, fail),
    "ifthenelse(size(x[1]) > 1, T, DOWN)": lambda xs, t, down: ifthenelse(depth < 1, t, down),
    "restart(solutions < 2, once(T))": lambda xs, t, down: once(t),
    "geom_restart(luby_restart(T))": lambda xs, t, down: t,
    "restart_flip(solutions, 1, 2, 2, T, DOWN)": lambda xs, t, down: restart_flip(
        solutions, 1, 2, 2, t, down
    ),
    "for(k, 1, 2, and([post(sum(x) = k), once(T)]))": lambda xs, t, down: for_(
        1, 2, lambda k: post(sum(xs) == k) >> once(t)
    ),
    "let(k, 2, post(sum(i in 1..3)(x[i] * k) >= max(k, 4), T))": lambda xs, t, down: post(
        sum(xs) >= 2, t
    ),
    "let { int: n = 2; svar int: k = n, ann: s = limit(solutions < k, T) } in s": lambda xs, t, down: (
        limit(solutions < 2, t)
    ),
    "if length(x) > 3 then prune elseif true then once(DOWN) else T endif": lambda xs, t, down: (
        once(down)
    ),
    f"bab({COST}, DOWN)": lambda xs, t, down: bab(cost(xs), down),
    f"restart_bab({COST}, DOWN)": lambda xs, t, down: restart_bab(cost(xs), down),
    f"dicho(DOWN, {COST}, 0, 4)": lambda xs, t, down: dicho(cost(xs), 0, 4, down),
    f"probe(solutions < 1, {COST}, DOWN, T)": lambda xs, t, down: probe(
        solutions < 1, cost(xs), down, t
    ),
    f"lns({COST}, x, DOWN)": lambda xs, t, down: bab(cost(xs), down),
    f"lns({COST}, x, T, initial: [0, 1, 0], maximize: true)": lambda xs, t, down: lns(
        cost(xs), xs, t, initial=[0, 1, 0], maximize=True
    ),
    "priority(-lb(x[1]) - lb(x[2]) - lb(x[3]) + 9 * depth, print([depth], T))": None,
    "seq_search([once(DOWN), T])": lambda xs, t, down: once(down),
}


@pytest.mark.long(but_one_in=5)
@pytest.mark.parametrize("annotation", TWINS)
def test_an_annotation_means_what_its_python_twin_does(mzn, annotation):
    written = re.sub(r"\bT\b", T, annotation).replace("DOWN", DOWN)
    printed = mzn(f"{BITS} solve :: ({written}) satisfy;", "-a")
    if TWINS[annotation] is None:
        assert len(printed.solutions) == printed.err.count("% (3,)") == 8, printed
        return

    def twin(xs):
        return TWINS[annotation](xs, base_search(xs), base_search(xs, val="max")) >> value(xs)

    run = dfs(distinct(int_vars(3, 0, 1) >> twin))
    assert printed.solutions == ["".join(map(str, xs)) for xs in run], printed
    assert (printed.verdict == "==========") == run.exhaustive and not printed.err


def test_the_papers_listing_as_printed(mzn, data):
    paper = data.parent / "paper" / "search-combinators.tex"
    listing = re.search(r"annotation limit\(.*?satisfy;", paper.read_text(), re.S)[0]
    declarations = (
        "array[1..2] of var 0..2: y; var 0..9: x = 6 - y[1] - 2 * y[2]; output [show(x)];"
    )
    printed = mzn(f"{declarations}\n{listing}", "-a")
    assert (printed.solutions, printed.verdict) == (["6", "4", "2", "1", "0"], "==========")


DEFINITIONS = f"""{BITS}
annotation capped(int: n, var int: cap, array[int] of ann: rest) =   % a comment; with (brackets
  if n = 0 then and(rest)
  else let {{ svar int: own = cap + 1 }} in capped(n - 1, own, [post(x[n] < own - cap)] ++ rest) endif;
function ann: go() = capped(2, 0, [{T}]);
ann: chosen = go();
solve :: chosen satisfy"""


def test_recursive_definitions_keep_their_search_variables_apart(mzn):
    assert mzn(DEFINITIONS, "-a").solutions == ["000", "001"]


def test_the_models_own_names_win(mzn):
    model = f"""{BITS} int: nodes = 2; predicate once(var int: v) = v = 1; constraint once(x[1]);
        solve :: limit(solutions < nodes, and([int_search([x[depth]], input_order, indomain_min) | depth in 1..3])) satisfy;"""
    assert mzn(model, "-a").solutions == ["100", "101"]


def test_only_the_last_solution_is_printed_without_a(mzn):
    printed = mzn(f"{BITS} solve :: lds(9, {T}) satisfy;")
    assert (printed.solutions, printed.verdict) == (["111"], "==========")


def test_an_objective_is_still_optimised_under_a_combinator(mzn):
    printed = mzn(f"{BITS} solve :: lds(9, base_search([x[1]])) maximize x[2] - x[1] + x[3];")
    assert (printed.solutions, printed.verdict) == (["011"], "==========")


def test_a_leaf_with_no_completion_withdraws_the_proof(mzn):
    model = """var 2..3: top; array[1..3] of var 1..3: p;
        constraint p[1] != p[2] /\\ p[2] != p[3] /\\ p[3] != p[1] /\\ forall(v in p)(v <= top);
        solve :: bab(top, base_search([top])) satisfy;"""
    printed = mzn(model)
    assert printed.verdict == "=====UNKNOWN=====" and "no completion" in printed.err


@pytest.fixture
def precompiled(tmp_path):
    def run(text):
        (tmp_path / "m.mzn").write_text(text, encoding="utf-8")
        return precompile(tmp_path / "m.mzn")

    return run


def test_a_standard_model_is_left_as_it_is(precompiled):
    model = f"""{BITS} string: s = "solve :: once(\\("a;" ++ "\\(1)")) /*"; % solve :: once
        annotation mine(var int: v) = int_search([v], first_fail, indomain_min);
        solve :: seq_search([mine(x[1])]) :: restart_luby(10) minimize max(x[1], x[2]);"""
    assert precompiled(model) == model


def test_lines_keep_their_numbers(precompiled, mzn):
    model = f"{DEFINITIONS};\nconstraint x[1] = missing;"
    assert precompiled(model).split("\n")[model.count("\n")] == "constraint x[1] = missing;"
    assert re.search(r"my model.mzn:9\b", mzn(model).err)
    assert re.search(
        r"my model.mzn:4\b", mzn(f"{BITS}solve :: limit(\n nodes <\n missing, {T}) satisfy;").err
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solve ::\n  once(prune]) satisfy;", "m.mzn:2:13: syntax error"),
        ("solve :: limit(prune) satisfy;", "m.mzn:1:10: limit takes 2 arguments, not 1"),
        ("solve :: limti(nodes < 3, prune) satisfy;", "limti is no combinator"),
        ("solve :: (if nodes < 3 then prune else fail endif) satisfy;", "ifthenelse"),
        ("annotation f(int: n) = dbs(n, prune); solve :: f(depth) satisfy;", "not a var int"),
        ("solve :: (let { svar int: v } in prune) satisfy;", "needs a first value"),
        ('string: s = "open;\nsolve satisfy;', "m.mzn:1:13: this string is not closed"),
        ("solve :: " + "once(" * 5000 + "prune" + ")" * 5000 + " satisfy;", "nested more than 100"),
        ("solve :: limit(" + "not " * 5000 + "true, prune) satisfy;", "nested more than 100"),
    ],
    ids=lambda text: text[:40],
)
def test_an_error_names_its_place(precompiled, text, message):
    with pytest.raises(MiniZincError, match=message):
        precompiled(text)


def test_nesting_up_to_the_limit_works_and_endless_recursion_is_refused(mzn):
    deep = f"{BITS} annotation f(int: n) = if n = 0 then {T} else once(f(n - 1)) endif; solve :: f(99) satisfy;"
    assert mzn(deep).solutions == ["000"]
    assert mzn(f"{BITS} solve :: {'once(' * 98}{T}{')' * 98} satisfy;").solutions == ["000"]
    printed = mzn("annotation f(int: n) = seq_search([f(n), f(n)]); solve :: f(1) satisfy;")
    assert printed.status == 1 and "more than 100 deep" in printed.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_files_as_people_save_them(mzn, tmp_path, encoding):
    (tmp_path / "n.dzn").write_bytes("% \xe9\r\nn = 2;\r\n".encode(encoding))
    model = f"% caf\xe9\r\nint: n;\r\n{BITS}solve :: limit(solutions < n, {T}) satisfy;\r\n"
    assert mzn(model.encode(encoding), tmp_path / "n.dzn").solutions == ["001"]


def test_fuzzing_finds_no_crash(precompiled):
    sources = [DEFINITIONS, *(f"{BITS} solve :: ({a}) satisfy;" for a in list(TWINS)[3::4])]
    sources.append((Path(__file__).parents[2] / "examples/minizinc/radiotherapy.mzn").read_text())
    for source in sources:
        for text in mutations(re.sub(r"([()\[\],;])", r" \1 ", source), 60):
            try:
                assert precompiled(text).count("\n") >= text.count("\n")
            except MiniZincError as error:
                assert re.search(r"m\.mzn:\d+:\d+: ", str(error)), text


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (f"solve :: let {{ svar int: k = 2 }} in limit(solutions < k, {T}) satisfy;", "001"),
        (f"ann: s; s = once({DOWN}); solve :: s satisfy;", "111"),
        (
            "solve :: int_search(sort_by(x, [ub(b) | b in x]), input_order, indomain_max) :: restart_luby(ub(x[1])) satisfy;",
            "111",
        ),
        (
            "solve :: once(int_search(reverse([b - lb(b) | b in x]), input_order, indomain_max)) satisfy;",
            "111",
        ),
        (
            """function ann: f(var int: v, int: i) =
              if i = 0 then int_search([x[v]], input_order, indomain_max) else f(v, i - 1) endif;
            ann: s; s = f(2, 3); solve :: s satisfy;""",
            "010",
        ),
    ],
)
def test_more_ways_to_write_an_annotation(mzn, model, expected):
    assert mzn(BITS + model)[:3:2] == (0, "") and mzn(BITS + model).solutions == [expected]


def test_a_search_variable_in_an_index_is_refused_not_misread(precompiled):
    with pytest.raises(MiniZincError, match="i is known only during the search"):
        precompiled(f"{BITS} int: i = 3; solve :: for(i, 1, 1, post(x[i] = 1, {T})) satisfy;")


def test_all_solutions_include_what_the_annotation_leaves_open(mzn):
    printed = mzn(f"{BITS} solve :: dbs(9, base_search([x[1]])) satisfy;", "-a")
    assert (len(set(printed.solutions)), printed.verdict) == (8, "==========")


def test_names_from_the_other_files_are_the_models_own(mzn, tmp_path):
    (tmp_path / "more.mzn").write_text("var 1..3: time; enum E;")
    (tmp_path / "e.dzn").write_text("E = {nodes, depth};")
    model = "solve :: dbs(depth, int_search([time], input_order, indomain_max)) satisfy;"
    assert mzn(model, tmp_path / "more.mzn", tmp_path / "e.dzn", "-a").solutions == [
        "time = 3;",
        "time = 2;",
        "time = 1;",
    ]
