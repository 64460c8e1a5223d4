"""Annotations that guide a search: warm starts, neighbourhoods, and selections."""

import itertools
import re
from random import Random

import pytest

from mcp.minizinc.precompiler import precompile

from ..support import installed
from .test_flatzinc import HARD, TWO, pairs
from .test_precompiler import BITS, T

PROVED = "=========="
ALL_BITS = ["".join(bits) for bits in itertools.product("01", repeat=3)]
UP = "input_order, indomain_min, complete"


def statistics(printed):
    return dict(re.findall(r"mzn-stat: (\w+)=(.*)", printed.out))


@pytest.mark.parametrize(
    ("hint", "first"),
    [
        ("warm_start([x, y], [2, 3])", "23"),
        ("warm_start([y, x], [3])", "13"),
        ("warm_start([7, x, y], [1, 2, 99])", "23"),
        ("warm_start([x, y], [3, 1])", "12"),
        ("warm_start([], [])", "12"),
        ("seq_search([warm_start_array([warm_start([x], [2]), warm_start([x], [1])])])", "23"),
        ("relax_and_reconstruct([x, y], 50, [2, 3])", "23"),
    ],
)
def test_a_warm_start_changes_only_the_order(fzn, solver, hint, first):
    text = f"{TWO} solve :: {hint} :: int_search([x, y], {UP}) satisfy;"
    printed = fzn(text, "-a", "--engine", solver)
    assert pairs(printed)[0] == first and ("needs minimize" in printed.err) == ("relax" in hint)
    assert (sorted(pairs(printed)), printed.verdict) == (["12", "13", "23"], PROVED)


@pytest.mark.parametrize("flags", [[], ["-f"]], ids=str)
def test_a_warm_start_is_improved_on(fzn, solver, flags):
    text = f"{TWO} solve :: warm_start([x, y], [2, 3]) minimize y;"
    printed = fzn(text, "-a", "--engine", solver, *flags)
    assert (pairs(printed), printed.verdict, printed.err) == (["23", "12"], PROVED, "")


@pytest.mark.long(but_one_in=2)
def test_warm_starts_of_each_type(each_minizinc, mzn, tmp_path):
    model = """enum C = {red, blue}; var C: c; var bool: b; var set of 1..3: s;
        array[1..2] of var 1..9: x; output ["\\(c = blue) \\(b) \\(card(s)) \\(2 in s) \\(x[2])"];
        solve :: warm_start_array([warm_start([c], [blue]), warm_start([b], [true]),
          warm_start([s], [{2}]), warm_start(x, [<>, 7])]) satisfy;"""
    assert mzn(model) == (0, "true true 1 true 7\n----------\n", "")
    assert precompile(tmp_path / "my model.mzn") == model


def test_a_warm_start_never_makes_a_combinator_forget_its_best(mzn):
    best = f"let(v, 9, post(sum(x) < v, and([{T}, assign(v, sum(x))])))"
    printed = mzn(f"{BITS} solve :: warm_start(x, [0, 0, 0]) :: {best} satisfy;")
    assert (printed.solutions, printed.verdict) == (["000"], PROVED) and "ignored" in printed.err


@pytest.mark.parametrize(
    ("annotation", "flags"),
    [("", []), (f":: int_search([x, y], {UP})", ["-f"])],
    ids=["none", "-f"],
)
def test_free_search_does_not_climb_a_wide_objective_step_by_step(fzn, solver, annotation, flags):
    text = f"""var 0..1000000: x; var 0..1000000: y; var 0..5000000: z :: output_var;
        constraint int_lin_le([1, 1], [x, y], 1000000);
        constraint int_lin_eq([3, 2, -1], [x, y, z], 0); solve {annotation} maximize z;"""
    printed = fzn(text, "-n", 1000, "--engine", solver, *flags)
    assert (printed.solutions[-1], printed.verdict) == ("z = 3000000;", PROVED)


def knapsack(random):
    """The text, all but its solve item, and the best profit."""
    weights, profits = ([random.randint(1, 20) for _ in range(10)] for _ in "wp")
    xs = f"[{', '.join(f'x{i}' for i in range(10))}]"
    text = "".join(f"var 0..1: x{i};" for i in range(10)) + "var 0..200: p :: output_var;"
    text += f"var -200..0: c; constraint int_plus(p, c, 0); array [1..10] of var int: xs = {xs};"
    text += f"constraint int_lin_le({weights}, xs, 50); constraint int_lin_eq({profits}, xs, p);"
    packings = itertools.product((0, 1), repeat=10)
    fitting = [bits for bits in packings if sum(itertools.compress(weights, bits)) <= 50]
    return text, max(sum(itertools.compress(profits, bits)) for bits in fitting)


@pytest.mark.parametrize("percentage", [0, 70, 100])
def test_relax_and_reconstruct_ends_on_the_optimum(fzn, solver, percentage):
    random, rounds = Random(percentage), 0
    for restart, goal in itertools.product(
        ["", ":: restart_constant(10)", ":: restart_luby(8)"], ["maximize p", "minimize c"]
    ):
        text, best = knapsack(random)
        search = f":: int_search(xs, {UP}) :: relax_and_reconstruct(xs, {percentage}) {restart}"
        printed = fzn(f"{text} solve {search} {goal};", "-s", "-t", 30_000, "--engine", solver)
        assert printed.out.startswith(f"p = {best};\n----------\n{PROVED}") and not printed.err
        rounds += int(statistics(printed)["restarts"])
    assert rounds > 0


@pytest.mark.long(but_one_in=2)
def test_relax_and_reconstruct_keeps_most_of_the_first_solution(each_minizinc, mzn):
    model = """array[1..40] of var 0..1: x; output [show(sum(x))];
        solve :: int_search(x, input_order, indomain_min) :: restart_constant(50)
          :: relax_and_reconstruct(x, 80, [1 | i in 1..40]) minimize sum(x);"""
    printed = mzn(model, "-a")
    first, second, *_, last = map(int, printed.solutions)
    assert (first, last, printed.verdict, printed.err) == (40, 0, PROVED, "") and second > 20


@pytest.mark.parametrize(
    ("select", "order"),
    [
        *[("input_order", "abc"), ("smallest", "bca"), ("largest", "bac"), ("first_fail", "cab")],
        *[("anti_first_fail", "bac"), ("smallest_largest", "cab"), ("largest_smallest", "acb")],
        *[("max_regret", "abc"), ("most_constrained", "cab"), ("dom_w_deg", "cab")],
    ],
)
def test_priority_search_runs_the_searches_in_the_order_of_their_variables(
    fzn, solver, select, order
):
    text = "".join(f"var 0..1: {name} :: output_var;" for name in "abc")
    searches = ", ".join(f"int_search([{name}], {UP})" for name in "abc")
    text += f"""var {{5, 7}}: u; var 0..9: v;
        solve :: priority_search([u, v, 3], [{searches}], {select}, complete) satisfy;"""
    printed = fzn(text, "-a", "--engine", solver)
    expected = ["".join(bits[order.index(name)] for name in "abc") for bits in ALL_BITS]
    assert (pairs(printed), printed.verdict, printed.err) == (expected, PROVED, "")


DECLARATION = "annotation priority_search(array[int] of var int, array[int] of ann, ann, ann);"


@pytest.mark.parametrize("declaration", ["", 'include "chuffed.mzn";', DECLARATION])
def test_priority_search_selects_anew_after_each_search(mzn, declaration):
    model = f"""{declaration} include "alldifferent.mzn"; output [show(s)];
        array[1..3] of var 0..9: s; constraint s[1] >= 1 /\\ s[2] >= 2 /\\ alldifferent(s);
        constraint s[3] = 9 -> s[1] >= 3;
        solve :: priority_search(s, [int_search([v], input_order, indomain_max) | v in s],
          smallest, complete) satisfy;"""
    assert mzn(model) == (0, "[7, 8, 9]\n----------\n", "")


@pytest.mark.long
def test_the_newest_minizinc_takes_a_declaration_of_priority_search(newest_minizinc, mzn):
    test_priority_search_selects_anew_after_each_search(mzn, DECLARATION)


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize(
    ("annotation", "first"),
    [
        ("int_search(x, least([3, 2, 1]), indomain_min)", ["000", "100", "010"]),
        (
            "int_search(x, least([size(v) / weight(v) | v in x], [2, 1, 3]), max)",
            ["111", "110", "011"],
        ),
        ("int_search(x ++ [5], least([-weight(v) | v in x ++ [5]]), indomain_min)", ["000"]),
        ("int_search(x, input_order, prefer([1, <>, ub(x[1])]))", ["101", "100", "111"]),
        ("int_search(x, input_order, prefer([7, 0, 7], prefer([0, 1, 9], max)))", ["001"]),
        ("int_search(x, input_order, prefer([1, 7, 7], outdomain_max))", ["100", "101"]),
        (f"warm_start(x, [1, <>, 1], {T})", ["101", "111", "000"]),
        ("priority_search(x, [base_search([v]) | v in x], least([3, 2, 1]))", ["000", "100"]),
        ("warm_start(x, [0, 1, 1], free_search(x))", ["011"]),
        ("base_search(x, dom_w_deg, max, last_conflict: true)", ["111"]),
        (
            "let(guide, [], and([assign(guide, [0, 1, 0]), base_search(x, val: prefer(guide))]))",
            ["010"],
        ),
    ],
)
def test_heuristics_as_expressions(mzn, annotation, first):
    printed = mzn(f"{BITS} solve :: {annotation} satisfy;", "-a")
    assert printed.solutions[: len(first)] == first and not printed.err
    assert (sorted(printed.solutions), printed.verdict) == (ALL_BITS, PROVED)


def test_several_objectives(mzn):
    model = f"{BITS} constraint sum(x) >= 2;"
    best = mzn(f"{model} solve :: lexicographic([x[3], x[1]], {T}) satisfy;", "-s")
    assert "110\n----------\n" + PROVED in best.out and "objective" not in statistics(best)
    front = mzn(f"{model} solve :: pareto([x[1] + 2 * x[2], x[3]], {T}) satisfy;")
    assert (front.solutions, front.verdict, front.err) == (["101", "110"], PROVED, "")


def test_visit_once_lets_one_node_through_for_each_key(mzn):
    printed = mzn(f"{BITS} solve :: and([{T}, visit_once([x[1], x[2] + x[3]])]) satisfy;", "-a")
    assert printed.solutions == ["000", "001", "011", "100", "101", "111"]


@pytest.mark.long(but_one_in=2)
def test_a_heuristic_alone_stops_at_the_first_solution(each_minizinc, mzn):
    search = "int_search(x, least([-ub(v) | v in x]), prefer([<>, 1, 0]))"
    printed = mzn(f"{BITS} solve :: warm_start(x, [1, <>, <>], {search}) satisfy;")
    assert printed == (0, "110\n----------\n", "")


def test_last_conflict_and_nogoods_reach_the_combinators(mzn):
    model = """array[1..4] of var 0..1: free; array[1..4] of var 1..3: p;
        constraint forall(i, j in 1..4 where i < j)(p[i] != p[j]);"""

    def failures(annotation):
        printed = mzn(f"{model} solve :: {annotation} satisfy;", "-s")
        assert "UNSATISFIABLE" in printed.out
        return int(statistics(printed)["failures"])

    s = "base_search(free ++ p)"
    plain = failures(s)
    assert failures("base_search(free ++ p, input_order, min, true)") < plain
    for restarts in (f"luby_restart({s}, 4, nogoods: true)", f"geom_restart({s}, 4, 1.1, true)"):
        assert failures(restarts) <= plain


@pytest.mark.parametrize(
    ("annotation", "message"),
    [
        ("warm_start([x], [y])", "one of whole numbers"),
        ("relax_and_reconstruct([x], 101)", "from 0 to 100"),
        ("relax_and_reconstruct([x], 1) :: relax_and_reconstruct([y], 1)", "only once"),
        (f"priority_search([x, y], [int_search([x], {UP})], smallest)", "as many variables"),
    ],
)
def test_a_malformed_annotation_is_named(fzn, annotation, message):
    printed = fzn(f"{TWO} solve :: {annotation} minimize x;")
    assert printed.status == 1 and message in printed.err


@pytest.mark.parametrize(("goal", "bound"), [("minimize y", "2"), ("maximize x", "2")])
def test_the_bound_meets_a_proved_optimum(fzn, solver, goal, bound):
    figures = statistics(fzn(f"{TWO} solve {goal};", "-s", "--engine", solver))
    assert figures["objective"] == figures["objectiveBound"] == bound


def test_only_a_proved_bound_is_printed(fzn):
    assert (
        1
        <= int(statistics(fzn(f"{HARD} solve minimize top;", "-s", "-t", 700))["objectiveBound"])
        < 30
    )
    guessed = "var int: x :: output_var; constraint int_le(0, x); solve maximize x;"
    for text in (guessed, f"{TWO} solve satisfy;"):
        assert {"nodes", "objectiveBound"} & set(statistics(fzn(text, "-s"))) == {"nodes"}


def test_cpsat_proves_an_optimum_and_lists_each_solution_once(fzn):
    engine = "--engine", installed("cpsat")
    text, best = knapsack(Random(0))
    printed = fzn(f"{text} solve :: warm_start(xs, [0, 0]) maximize p;", "-s", *engine)
    assert printed.out.startswith(f"p = {best};\n----------\n{PROVED}") and not printed.err
    assert statistics(printed)["objectiveBound"] == str(best)
    printed = fzn(f"var 1..3: hidden; {TWO} solve satisfy;", "-a", *engine)
    assert (sorted(pairs(printed)), printed.verdict) == (["12", "13", "23"], PROVED)
