"""What the built-in primitives use, a user's can use."""

import warnings

import pytest

from mcp import *
from mcp.solvers.fd.state import FdState

from .support import installed


def test_a_primitive_reads_domains_after_its_own_posts():
    def narrowed(x):
        def step(node):
            before = x.lb, x.ub, x.size
            node.post(x != 3)
            return pure((before, x.ranges(), node.consult().size(x.index), x.kind))

        return primitive(step)

    assert list(dfs(int_var(1, 5) >> narrowed)) == [((1, 5, 5), ((1, 2), (4, 5)), 4, int)]


def test_a_primitive_that_reads_an_inconsistent_node_fails():
    def step(node):
        [x] = node.new_variables(0, 1, bool, ["x"])
        node.post(x > 1)
        return pure(x.lb)

    assert list(run := dfs(primitive(step))) == [] and run.exhaustive


@pytest.mark.parametrize("arguments", [(0.5, 1, int), (0, 1, str), (0, nodes, float)])
def test_new_variables_checks_its_arguments(arguments):
    with pytest.raises(TypeError):
        list(dfs(primitive(lambda node: pure(node.new_variables(*arguments, [None])))))


@pytest.mark.parametrize("solver", ["fd", "gecode"])
def test_a_labelling_by_the_solvers_picker_is_base_search(solver):
    def own(xs):
        def step(node):
            return labelling(xs, node.consult().picker([x.index for x in xs], "first_fail", "max"))

        return primitive(step)

    model = int_vars(5, 0, 4) >> (lambda xs: post(all_different(xs)) >> pure(xs))
    searches = own, lambda xs: base_search(xs, "first_fail", "max")
    ours, theirs = (dfs(model >> s, solver=installed(solver), compiled=True) for s in searches)
    assert list(ours) == list(theirs) and ours.stats == theirs.stats


def test_one_labelling_may_start_at_many_nodes():
    def twice(xs):
        def pick(state, position):
            for at in range(position, len(xs)):
                if state.size(x := xs[at].index) > 1:
                    return at, (x, "==", 0), (x, "!=", 0)
            return None

        label = labelling(xs[:2], Picker(pick))
        return base_search(xs[::-1][:2]) >> (label | label)

    assert len(list(dfs(bool_vars(3) >> twice))) == 16


def test_a_declared_objective_is_reported():
    def declare(x):
        def step(node):
            node.declare_objective(-x, is_negated=True)
            return base_search([x])

        return primitive(step)

    run = dfs(int_var(2, 4) >> declare)
    assert [run.objective for _ in run] == [2, 3, 4]


def test_an_observer_is_told_of_everything_and_changes_nothing():
    class Log(Observer):
        def __init__(self):
            self.events = []

        def reached(self, node, outcome, value):
            self.events.append((repr(node.chosen.value_or("root")), outcome, value))
            if len(self.events) == 4:
                self.stop()

        def stopped(self, waiting):
            self.events.append([repr(node.chosen.unwrap()) for node in waiting])

    run = dfs(int_vars(2, 0, 1, "x") >> base_search, observer=(log := Log()))
    assert list(run) == [(0, 0)] and not run.exhaustive
    assert log.events == [
        ("'root'", "choice", None),
        ("x[0] == 0", "choice", None),
        ("x[1] == 0", "solution", (0, 0)),
        ("x[1] != 0", "solution", (0, 1)),
        ["x[0] != 0"],
    ]


@pytest.mark.parametrize("scoped", [lambda k, s: priority(k, s), lambda k, s: post(True, s)])
def test_a_deep_recursion_through_a_constant_scope_enters_each_once(scoped):
    class Entries(Observer):
        count = 0

        def send(self, scope, transformer, message, arguments):
            self.count += message == "enter"
            return super().send(scope, transformer, message, arguments)

    def walk(k):
        return pure(k) if k == 300 else scoped(k, defer(lambda: walk(k + 1) | fail))

    assert list(best_first(walk(0), observer=(entries := Entries()))) == [300]
    assert entries.count <= 600


@pytest.mark.parametrize(
    "optimiser",
    [
        lambda obj, xs, s: bab(obj, s),
        lambda obj, xs, s: maximize(obj, s),
        lambda obj, xs, s: restart_bab(obj, s),
        lambda obj, xs, s: dicho(obj, 0, 99, s),
        lambda obj, xs, s: probe(nodes < 9, obj, s, s),
        lambda obj, xs, s: limit(nodes < 200, lns(obj, xs, s, budget=2)),
    ],
)
def test_an_optimiser_flattens_its_objective_once(optimiser, monkeypatch):
    posted, real_post = [], FdState.post
    monkeypatch.setattr(FdState, "post", lambda s, c: (posted.append(c.name), real_post(s, c)))

    def search(xs):
        return optimiser(sum(element([5, 9, 3, 7, 1], x) for x in xs), xs, base_search(xs))

    assert len(list(dfs(int_vars(3, 0, 4) >> search))) > 1
    assert posted.count("array_int_element") == 3


def test_a_search_that_a_do_body_throws_away_is_reported():
    @do
    def rule(x):
        yield post(x > 0)

    @do
    def forgetful():
        x = yield int_var(0, 1)
        post(x == 1)
        guard(False)
        rule(x)
        return (yield base_search([x]))

    @do
    def careful():
        x = yield int_var(0, 1)
        kept = post(x == 1)
        yield kept >> rule(x)
        yield guard(True)
        return (yield base_search([x]))

    with pytest.warns(UserWarning, match="put yield before it") as caught:
        assert dfs(forgetful()).first().unwrap() == (0,)
    assert [str(w.message).split("(")[0] for w in caught] == ["post", "guard", "rule"]
    assert {w.filename for w in caught} == {__file__}
    with warnings.catch_warnings(action="error"):
        assert list(dfs(careful())) == [(1,)]


def test_a_run_says_how_far_it_is():
    run = dfs(choose([1, 2]))
    next(run)
    assert repr(run) == "<Run: 1 solution so far; iterate, or call first or last>"
    run.last()
    assert repr(run) == "<Run: finished with 2 solutions, exhaustive>"
