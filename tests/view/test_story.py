"""What the explorer says of each step, and what it marks in the search."""

import json
import re
from dataclasses import dataclass

import pytest

from mcp import *

from ..support import bits, installed, queens


def column(seen, number):
    [run] = json.loads(re.search(r'application/json">(.*?)</script>', seen.html())[1])["runs"]
    return [run["table"][step[number]] for step in run["steps"]]


def stories(search, *args, **options):
    steps = column(trace(search, *args, **options), 4)
    return [" ".join("".join(sentence) for sentence in story) for story in steps]


def marked(search):
    """At each step, with the active combinator as «name» and the others around it as [name]."""
    forms = {"": "{}", "around": "[{}]", "active": "«{}»"}
    return [
        " ↳ ".join("".join(forms[mark].format(text) for text, mark in line) for line in lines)
        for lines in column(trace(search), 3)
    ]


def over(n, search):
    return int_var(0, n, "x") >> (lambda x: search(x, base_search([x])))


def test_branch_and_bound():
    assert stories(over(1, bab)) == [
        "It branches into x == 0 and x != 0.",
        "It is a solution: (0,), with objective 0, the best so far. bab now has best = 0.",
        "bab adds 0 > x. It fails: 0 > x, which bab added, cannot hold.",
    ]
    assert stories(over(2, maximize))[3:] == [
        "It is a solution: (1,), with objective 1, the best so far. maximize now has best = 1.",
        "maximize adds x > 1. It is a solution: (2,), with objective 2, the best so far. "
        "maximize now has best = 2.",
    ]


def test_rounds():
    assert stories(lds(1, pure("a") | pure("b")))[:5] == [
        "It branches into 2 nodes.",
        "It is a solution: 'a'.",
        "lds prunes it, because discrepancies <= v does not hold with discrepancies = 1, v = 0.",
        "lds takes the next step of its own definition. It is pruned. lds now has v = 1. "
        "lds queues round 2.",
        "lds begins round 2. It branches into 2 nodes.",
    ]


@dataclass(frozen=True)
class Never(Transformer):
    condition: object = True

    def enter(self, record, node):
        return Go(record, prune)


@pytest.mark.parametrize(
    ("search", "last"),
    [
        (Never()(pure(1)), "Never prunes it."),
        (distinct(choose([1, 1])), "distinct rejects its value."),
        (guard(False), "It fails: it has reached fail, or a false guard."),
        (or_([fail, pure(1)]), "or_ begins phase 2. It is a solution: 1."),
        (
            ifthenelse(depth < 1, alt(fail), pure(2)),
            "ifthenelse switches to pure(2), because depth < 1 does not hold with depth = 1. "
            "It is a solution: 2.",
        ),
    ],
)
def test_other_deeds(search, last):
    assert stories(search)[-1] == last


@pytest.mark.parametrize(
    "wrap",
    [
        *(bab, maximize, restart_bab),
        lambda x, s: lds(1, once(s)),
        lambda x, s: dicho(x, 0, 3, s),
        lambda x, s: luby_restart(post(x > nodes, s), scale=1),
        lambda x, s: lns(-x, [x], s, budget=1, keep=0.9),
    ],
)
def test_no_transformer_of_the_library_is_named(wrap):
    search = over(3, wrap)
    shown = " ".join([*stories(search), *marked(search), str(trace(search))])
    assert not re.search(
        r"PostEach|Restart|Portfolio|IfThenElse|\bOr\b|Round|portfolio|limit", shown
    )


def test_a_failure_names_the_constraint_and_its_line_or_else_nothing():
    assert re.fullmatch(
        r"It fails: all_different\(\[q\[0\] \+ 0, .*\]\) \(line \d+ of support.py\) cannot hold.",
        stories(queens(4) >> base_search)[2],
    )
    assert stories(queens(4) >> base_search, solver=installed("gecode"))[2] == (
        "It fails: the solver finds that the constraints cannot all hold."
    )


def test_of_two_calls_that_read_alike_the_right_one_is_marked():
    assert marked(limit(True, once(fail) | once(fail))) == [
        "«limit»(True, once(fail) | once(fail))",
        "[limit](True, «once»(fail) | once(fail))",
        "[limit](True, once(fail) | «once»(fail))",
    ]


def test_what_a_function_hides_gets_a_line_of_its_own():
    @do
    def body():
        return (yield dbs(1, Never()(fail)))

    assert marked(body()) == ["body() ↳ [dbs](1, «Never»(True)(fail))"]
    assert marked(limit(True, queens(4) >> (lambda qs: base_search(qs, val="max"))))[0] == (
        "«limit»(True, queens(4) >> <lambda>) ↳ base_search([q[0], ..., q[3]], val='max')"
    )
    assert marked(queens(4) >> base_search)[0] == "queens(4) >> base_search"
    assert marked(queens(4) >> (lambda qs: pure(qs)))[0].endswith("↳ pure((q[0], ..., q[3]))")


def test_draw_gets_the_domains_of_each_propagated_node():
    calls = []
    trace(queens(4) >> (lambda qs: once(base_search(qs))), draw=calls.append)
    assert calls[0] == {f"q[{i}]": [0, 1, 2, 3] for i in range(4)}
    assert calls[1]["q"] == [[0], [2, 3], [1, 3], [1, 2]]
    assert calls[-1]["q"] == [[1], [3], [0], [2]]


def test_draw_takes_huge_domains_and_variables_of_one_name():
    calls = []
    model = int_var(0, 1, "x") >> int_var(0, 10**12, "x") >> (lambda x: post(x != 1))
    trace(model, draw=calls.append)
    values = calls[0]["x (2)"]
    assert (len(values), values[:2], values[-1], 1 in values) == (10**12, [0, 2], 10**12, False)


def test_a_mistake_in_draw_is_named():
    with pytest.raises(TypeError, match="draw takes a function"):
        trace(fail, draw="<svg/>")
    with pytest.raises(TypeError, match="draw must return SVG or plain text, not"):
        trace(bits(), draw=list)
    with pytest.raises(KeyError, match="no variable is named 'queen'"):
        trace(queens(4), draw=lambda domains: domains["queen"])
    page = trace(bits(), draw=lambda _: "x" * 300_000).html()
    assert "a drawing may have 200,000 characters" in page and len(page) < 300_000
