"""Inside a combinator, an expression means what it means to MiniZinc in a constraint."""

# ruff: noqa: RUF001 (the symbol for "or" is not meant as a letter)

import random
import re

import pytest

from mcp.minizinc import MiniZincError
from mcp.minizinc.precompiler import precompile

from .test_precompiler import BITS, DOWN, T

MODEL = """
var -1..2: y; var opt 0..1: o; array[1..2] of int: a = [5, 1];
array[1..2] of var int: v = [y, 1 - y]; enum E = {A, B, C};
"""
LABEL = "int_search([y, occurs(o), o default 0], input_order, indomain_min)"

ON_BOTH = [
    *("y ≤ k - 1 ∧ y ≥ 0 ∨ y ≠ k → ¬(k = y)", "y < k ↔ y > 0 ← k = 2", "y < k xor y > 0"),
    *("∀(i ∈ 1..2)(v[i] < k)", "∃([y = k, y = -1])", "k < ∞", "0x2 = k /\\ 0o2 = k"),
    *("y in 0..<k", "y in 0<..k", "y in -1<..<k", "y + k in 1..<3", "k - y in {0, 3}"),
    *("y in {k, 0}", "y in {k - i | i in 1..2}", "k in {1} union {2}", "k in 1..2 = (y > 0)"),
    *("y `max` k - 1 = 1", "k `min` y `max` 0 * 2 = 2", "'+'(k, y) = 3", "'<'(y, k)", "'-'(k) < y"),
    *("(y + k) ^ 2 = 9", "2 ^ k ^ 2 = 16", "2 * 3 ^ k = 18", "pow(k, 3) = 8", "k ^ 0 = 1"),
    *("-7 div k * 2 = -6", "-7 mod k = y", "12 div -k * 2 = -12", "product([k, 3]) = 6"),
    *("a[y] > k", "not (a[y] > k)", "a[y] > k \\/ y = 0", "4 div y = k", "max(a[y], k) = 2"),
    *("sum([a[y], k]) != 3", "v[1] + k = 3", "a[y] default k = 2", "o default k = 2"),
    *("o default k + 1 = 3", "k default 5 = 2", "a[y] default o default k = 1"),
    *("o < k - 1", "o >= k", "o = k - 2", "o != k - 2", "o ~= k - 1", "o + k = 2", "o * k = 2"),
    *("o ~+ k = 2", "o ~* k < 1", "k ~- y = 1", "k - o = 2", "sum([o, k]) = 2"),
    *("[k, y] = [2, 1]", "[k, y] != v", "sum([k] ++ v ++ []) = 3", "[k, y][2] = 1"),
    *("sum([3: k, 4: y]) = 3", "[0: k, y][0] = 2", "sum([i: i * k | i in 2..3]) = 10"),
    *("[| k, 1 | y, 0 |][2, 1] = 1", "[| 1: 2: | 5: k, y |][5, 2] = 1", "max([k, y,],) = 2"),
    *(
        "sum(i in 1..2, d = i * k)(d) = 6",
        "exists(e in [k, 0])(y = e)",
        "[B, C][y] in {A, B} \\/ k < y",
        "sum([k, 0.5]) > 2.2",
        "k * 1.5 > a[2] + 1.5",
    ),
    *("sum(i in 1..2, k = i)(k) + k = 5", "forall(i in 1..2, depth = 1)(v[i] + k > depth)"),
    *("(y < k) :: domain", "4 = 1 + let { var int: d = k * y } in d + 1"),
    *("let { any: d = k + y; any: ds = [d, k] } in ds[1] > length(ds)",),
    *("if a[1] > 9 then y > k endif", "if a[1] < 9 then y < k endif", "y /* k */ < % k\n k"),
]
ON_NEWEST = [
    *("-k ^ 2 = -4", "2 ^ -y ^ 0 < k \\/ true", "k ^ -1 = 0", "o ~!= k - 1", "k ~div 2 = y"),
    *("r.time + k = 3", "t.1 < k", "t.2.1 = k", "rs[1].depth = k", "N^-1(n) + k = 3"),
    *("N⁻¹(n) = k", "(k, y).1 = 2", "(nodes: k, time: y).time = 1", "o div k = 0", "o - k = -2"),
    *("let { any: p = (lo: k, i: 1) } in v[p.i] < p.lo", "sum(p in [(k, 1), (k + y, 2)])(p.1) = 5"),
    *("let { tuple(var int, int): p = (k, 1) } in p.1 > y", "twice(by: 1, e: y) < k"),
    *("let { Number: d = k } in d > y", "twice(y) = k", "k in {2} union {3} intersect {4}"),
]
NEWEST_MODEL = """
record(var int: time): r = (time: y); any: t = (y, (2, 3)); any: rs = [(depth: y)];
enum F = N(-1..2); var F: n = N(y); type Number = var int;
function var int: twice(var int: e, int: by = 2) = by * e;
"""


def disagreements(mzn, expressions, more=""):
    """The expressions whose truth, for some y and o, changes when k is a search variable."""
    count = len(expressions)
    printed = mzn(
        f"""{MODEL} {more} array[1..{count}] of var bool: ours;
        array[1..{count}] of var bool: theirs;
        constraint let {{ int: k = 2 }} in
          forall([{", ".join(f"theirs[{i + 1}] <-> ({e})" for i, e in enumerate(expressions))}]);
        solve :: let {{ svar int: k = 2 }} in and([{LABEL},
          {", ".join(f"post(ours[{i + 1}] <-> ({e}))" for i, e in enumerate(expressions))}]) satisfy;
        output ["\\(y) \\(o):"] ++ [" \\(i)" | i in 1..{count} where fix(ours[i] != theirs[i])];""",
        "-a",
    )
    assert (len(printed.solutions), printed.verdict) == (4 * 3, "=========="), printed.err
    cases = [line.split(":") for line in printed.solutions]
    return {expressions[int(i) - 1]: values for values, wrong in cases for i in wrong.split()}


@pytest.mark.long(but_one_in=2)
def test_expressions_of_every_version(each_minizinc, mzn):
    assert disagreements(mzn, ON_BOTH) == {}


@pytest.mark.long
def test_expressions_of_the_newest_version(newest_minizinc, mzn):
    assert disagreements(mzn, ON_NEWEST, NEWEST_MODEL) == {}


@pytest.mark.long
def test_precedence_in_random_expressions_with_no_brackets(newest_minizinc, mzn):
    pick = random.Random(0).choice

    def chain(operand, operators, length):
        return operand() + "".join(f" {pick(operators)} {operand()}" for _ in range(length))

    def factor():
        return pick(["", "", "-"]) + pick(["k", "3", "k ^ 2", "k `max` 3", "k default 1"])

    def number():
        return chain(factor, ["+", "-", "*", "div", "mod"], 2) + pick([" + y", " * y"])

    def truth():
        return pick(
            [
                f"{number()} {pick(['<', '≥', '!='])} {factor()}",
                f"{number()} in -k..<{factor()} + 9",
                "not (y < k) = (y > 0)",
            ]
        )

    connectives = ["/\\", "\\/", "xor", "->", "<-", "<->"]
    assert disagreements(mzn, [chain(truth, connectives, pick([0, 2, 3])) for _ in range(40)]) == {}


def test_an_assignment_generator_hides_our_names(mzn):
    model = f"{BITS} solve :: once(and([post(x[i] >= depth) | i in 1..3, depth = 1])) satisfy;"
    assert mzn(model).solutions == ["111"]


def test_an_undefined_operand_loses_no_solution(mzn):
    model = """array[1..2] of int: a = [5, 6]; var 0..2: y;
        solve :: and([post(a[y] > depth + 5 \\/ y = 0), base_search([y])]) satisfy;"""
    printed = mzn(model, "-a")
    assert (printed.solutions, printed.verdict) == (["y = 0;", "y = 2;"], "==========")


def solutions_in_turn(mzn, definitions, searches):
    """Each search is one branch of an `or`, so that one run of MiniZinc serves them all."""
    branches = ", ".join(f"post(turn = {i}, {s})" for i, s in enumerate(searches))
    model = f"{BITS} var 0..99: turn; output [' \\(turn)']; {definitions}".replace("'", '"')
    model += f"solve :: or([{branches}]) satisfy;"
    printed = mzn(re.sub(r"\bT\b", T, model).replace("DOWN", DOWN), "-a")
    assert (printed.status, printed.err) == (0, ""), printed
    found = [line.split() for line in printed.solutions]
    return {s: " ".join(x for x, turn in found if int(turn) == i) for i, s in enumerate(searches)}


@pytest.mark.long(but_one_in=2)
def test_ways_to_hold_searches(each_minizinc, mzn):
    definitions = """int: limit = 2; any: top = once(DOWN); any: both = [once(T), top];
        function array[int] of ann: twice(ann: s,) = [once(s), once(s)];
        ann: short(int: n) = limit(solutions < n, T);
        array[int] of var opt int: maybe = [x[i] | i in 1..3 where x[1] >= x[i] - 1];
        annotation on(var int: v) = once(base_search([v], input_order, max));
        annotation on(array[int] of var int: vs) = once(base_search(vs, input_order, max));"""
    expected = {
        "top": "111",
        "or(both)": "000 111",
        "and(twice(DOWN))": "111",
        "short(2)": "000 001",
        "limit(solutions < limit, T)": "000 001",
        "2 `lds` once(T)": "000",
        "let { any: s = once(DOWN) } in s": "111",
        "let { any: ss = [once(T), once(DOWN)] } in ss[length(ss)]": "111",
        "and(reverse([once(T), once(DOWN)]))": "111",
        "and([once(s) | s in [DOWN, T]])": "111",
        "and([0: once(DOWN), 1: T,])": "111",
        "and([if limit > 9 then prune endif, once(T)])": "000",
        "once(base_search(maybe, input_order, max))": "111",
        "once(int_search(maybe, input_order, assign_ub))": "111",
        "and([on(x[1]), on([x[2]]), once(T)])": "110",
        "for(i, 0, 1, limit(solutions < 2 ^ i, post(x[1] = i, T)))": "000 100 101",
        "limit(nodes < 2 ^ depth + 99, once(T))": "000",
    }
    assert solutions_in_turn(mzn, definitions, expected) == expected


@pytest.mark.long
def test_named_arguments_defaults_and_records(newest_minizinc, mzn):
    definitions = """type Search = ann; type Cap = var int;
        function Search: first(Cap: n = 1, Search: s = T, var int: of_what = solutions) =
          limit(of_what < n, s);
        function ann: plain(int: unused = 0, ann: s = T) = s;
        any: plan = (start: once(DOWN), n: 1);"""
    expected = {
        "first()": "000",
        "first(2)": "000 001",
        "first(s: DOWN,\n n: 1 + 1)": "111 110",
        "plain(s: once(DOWN))": "111",
        "limit(s: T, c: solutions < 1)": "000",
        "once(geom_restart(DOWN, factor: 2))": "111",
        "once(base_search(x, val: max))": "111",
        "once(int_search(x, choice: assign_ub, select: input_order))": "111",
        "plan.start": "111",
        "and([p.s | p in [(s: once(DOWN), n: 1), (s: T, n: 2)] where p.n = 1])": "111",
    }
    assert solutions_in_turn(mzn, definitions, expected) == expected


@pytest.mark.long(but_one_in=2)
def test_optional_variables_are_labelled_and_printed(each_minizinc, mzn):
    model = """array[1..1] of var opt 1..2: o; array[1..1] of var opt bool: b; output [show(o)];
        constraint absent(b[1]); solve :: print(o, and([base_search(o), base_search(b)])) satisfy;"""
    printed = mzn(model, "-a")
    assert (printed.solutions, printed.verdict) == (["[<>]", "[1]", "[2]"], "==========")
    assert printed.err.split("\n")[:3] == ["% (None,)", "% (1,)", "% (2,)"]


@pytest.mark.parametrize(
    ("search", "message"),
    [
        ("post(x[depth] = 1)", "depth is known only during the search, but an index"),
        ("and([prune | i in 1..depth])", "depth is known only during the search"),
        ("and([prune | i in 1..3 where i < nodes])", "nodes is known only during the search"),
        ("post(1 in {depth} union {2})", "union cannot be used"),
        ("post((1 div depth) default 0 = 1)", "default cannot catch"),
        ("limit(prune, cond: true)", "limit takes c, s, once each, and here is given cond"),
        ("geom_restart(factor: 2)", "geom_restart needs the argument s"),
    ],
)
def test_what_the_search_cannot_work_out_is_refused(tmp_path, search, message):
    (tmp_path / "m.mzn").write_text(f"{BITS} solve :: {search} satisfy;")
    with pytest.raises(MiniZincError, match=message):
        precompile(tmp_path / "m.mzn")


@pytest.mark.long(but_one_in=2)
def test_enums_need_no_coercion(each_minizinc, mzn):
    model = """enum E = {A, B, C}; array[1..1] of var E: e; array[1..1] of var opt E: o;
        constraint absent(o[1]); output [show(e[1])];
        solve :: for(i, 2, 3, and([post(e[1] = i /\\ i in {A, B}), base_search(e), base_search(o)])) satisfy;"""
    printed = mzn(model, "-a")
    assert (printed.solutions, printed.verdict, printed.err) == (["B"], "==========", "")
