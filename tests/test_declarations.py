"""A transformer that declares nothing is never wrong, and one that declares is held to it."""

import warnings
from dataclasses import dataclass
from random import Random

import pytest

from mcp import *
from mcp.extending import Declaration, Detour, SolverSearch
from mcp.laws import Counterexample, check_transformer

from .support import installed, queens


@dataclass(frozen=True, eq=False)
class While(Transformer):
    condition: object

    def enter(self, record, node):
        if node.eval(self.condition):
            return record
        return Go(record, prune)


@dataclass(frozen=True)
class FailuresBelow(Transformer[int]):
    most: int
    exits = (FAILURE,)

    def start(self, node):
        return 0

    def enter(self, seen, node):
        return seen if seen < self.most else Go(seen, prune)

    def exit(self, seen, node, status, value):
        return seen + 1


class Misses(Statistic):
    exits = (FAILURE,)

    def start(self, node):
        return 0

    def exit(self, count, node, status, value):
        return 1 + count


@dataclass(frozen=True)
class SecondsBelow(Transformer):
    most: float

    def start(self, node):
        return node.now()

    def enter(self, began, node):
        return began if node.now() - began < self.most else Go(began, prune)


@do
def hard(around):
    """It has no solution, and no solver can prove that soon."""
    random, xs = Random(1), (yield bool_vars(60))
    for _ in range(6):
        weights = [random.randrange(100) for _ in xs]
        yield post(sum(w * x for w, x in zip(weights, xs, strict=True)) == sum(weights) // 2)
    return (yield around(free_search(xs)))


@pytest.mark.parametrize("name", ["cpsat", "highs"])
@pytest.mark.parametrize(
    "around",
    [While(failures < 20), FailuresBelow(20), limit(statistic(Misses()) < 20), SecondsBelow(0.2)],
)
def test_a_limit_that_declares_nothing_stops_a_solvers_own_search(around, name):
    run = dfs(hard(around), solver=installed(name))
    assert (list(run), run.exhaustive, run.stats.pruned) == ([], False, 1)
    assert isinstance(around, SecondsBelow) or 20 <= run.stats.failures < 400


class Counting(Transformer[int]):
    def start(self, node):
        return 0

    def enter(self, count, node):
        return count + 1


def declaring(kind, **declared):
    return type(kind.__name__, (kind,), {"declare": lambda self: Declaration(**declared)})


def with_nogoods(transformer):
    def search(qs):
        return luby_restart(transformer(base_search(qs)), scale=1, nogoods=True)

    return list(dfs(queens(6) >> search))


@pytest.mark.parametrize("declared", [{"keeps_tree": True}, {"counts": "nodes"}])
def test_one_that_only_watches_keeps_the_nogoods(declared):
    with warnings.catch_warnings(action="error"):
        assert len(with_nogoods(declaring(Counting, **declared)())) == 4


def test_nogoods_that_cannot_be_kept_are_warned_of():
    with pytest.warns(RuntimeWarning, match="does not declare keeps_tree"):
        assert len(set(with_nogoods(Counting()))) == 4


def test_a_subclass_that_changes_a_message_inherits_no_promise():
    class Stricter(declaring(Counting, counts="nodes")):
        def enter(self, count, node):
            return count + 1 if count < 50 else Go(count, prune)

    search = queens(8) >> (lambda qs: Stricter()(base_search(qs)))
    fast, plain = (dfs(search, solver=installed("gecode"), compiled=c) for c in (True, False))
    assert list(fast) == list(plain) and fast.stats == plain.stats and not fast.exhaustive


@dataclass(frozen=True, eq=False)
class Thrice(Transformer):
    search: Search

    def end(self, record):
        return Again(self.search)

    def start(self, node):
        return Go(None, fail) if node.stats.restarts >= 2 else None


def test_again_counts_a_restart_once():
    def counted(node):
        node.count_restart()
        return pure(2)

    for later in (pure(2), primitive(counted)):
        run = dfs(Thrice(later)(pure(1)))
        assert (list(run), run.stats.restarts) == ([1, 2, 2], 2)


@pytest.mark.parametrize("name", ["cpsat", "highs", "sat"])
def test_a_solvers_own_search_can_be_traced_under_a_priority(name):
    search = bool_vars(2) >> (lambda xs: priority(depth, free_search(xs)))
    assert len(trace(search, best_first, solver=installed(name)).solutions) == 4


class AtMost(FailuresBelow):
    """The same limit, on solutions."""

    exits = (SUCCESS,)


def test_one_that_reads_only_its_record_is_searched_natively(solver):
    search = queens(8) >> (lambda qs: declaring(AtMost, reads_only_record=True)(3)(base_search(qs)))
    fast, plain = (dfs(search, solver=solver, compiled=c) for c in (True, False))
    assert list(fast) == list(plain) and fast.stats == plain.stats
    assert "search_subtree(loop, node, search)" in fast.code


class Keeps(Transformer):
    exits = (PRUNED,)

    def exit(self, record, node, status, value):
        return record


class Deep(Transformer):
    def init(self, local, node, index):
        return node.depth


class Level(Statistic):
    def eval(self, record, node):
        return node.discrepancies


SHALLOW = depth < 2


@pytest.mark.parametrize(
    ("field", "liar"),
    [
        ("tests", declaring(While, tests=True)(SHALLOW)),
        ("tests", declaring(While, tests=SHALLOW, otherwise=fail)(SHALLOW)),
        ("posts", declaring(While, posts=True)(SHALLOW)),
        ("reads_only_record", declaring(While, reads_only_record=True)(SHALLOW)),
        ("reads_only_record", declaring(Counting, reads_only_record=True)()),
        ("counts", declaring(AtMost, counts="nodes")(2)),
        ("counts", declaring(type("Deaf", (Keeps,), {"exits": (FAILURE,)}), counts="failures")()),
        ("measures", limit(statistic(declaring(Level, measures="depth")()) < 9)),
        ("stops_prunes", declaring(Keeps, stops_prunes=True)()),
        ("follows_decisions", declaring(Deep, follows_decisions=True)()),
        ("keeps_tree", declaring(AtMost, keeps_tree=True)(1)),
    ],
)
def test_a_false_declaration_is_caught(field, liar):
    with pytest.raises(Counterexample, match=f"breaks `{field}`"):
        check_transformer(liar, examples=10)


def test_true_declarations_pass():
    def around(s):
        counted = declaring(Counting, counts="nodes", keeps_tree=True)()(s)
        limited = declaring(AtMost, reads_only_record=True)(2)(counted)
        return declaring(While, tests=SHALLOW, otherwise=prune)(SHALLOW)(limited)

    assert check_transformer(around, examples=10) is None


@pytest.mark.parametrize("name", ["on_enter", "onExit", "Enter", "strat", "ends", "handle_end"])
def test_a_misspelt_message_is_warned_of(name):
    with pytest.warns(UserWarning, match=f"{name} is no message"):
        type("Typo", (Transformer,), {name: lambda self, *_: None})


def test_helpers_are_not_taken_for_misspelt_messages():
    methods = dict.fromkeys(
        ["enter", "on_enter", "send", "limit", "entered_twice"], lambda *_: None
    )
    with warnings.catch_warnings(action="error"):
        assert issubclass(type("Fine", (Transformer,), methods), Transformer)


def test_a_message_can_still_be_passed_its_arguments_by_name():
    assert Transformer().enter(record=3, node=None) == 3


def test_a_detour_gets_all_that_follows_in_the_scope():
    class Twice(Transformer):
        root_local = False

        def before_branching(self, is_done, node, labels):
            return is_done or Detour(True, lambda s, then: or_([s >> then, s >> then]))

    assert list(dfs(Twice()(choose("ab").map(str.upper)))) == list("ABAB")


@pytest.mark.parametrize(
    ("name", "expected"),
    [("fd", (True, False, False)), ("cpsat", (True, True, False)), ("highs", (False, True, True))],
)
def test_a_primitive_can_ask_what_the_solver_can_do(name, expected):
    asking = primitive(lambda node: pure(node.capabilities))
    assert list(dfs(asking, solver=installed(name))) == [expected]


def test_a_solver_without_a_search_of_its_own_says_so():
    with pytest.raises(Unsupported, match="no search of its own"):
        list(dfs(primitive(lambda node: SolverSearch(node, []))))
