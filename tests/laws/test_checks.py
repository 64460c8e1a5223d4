import random
import sys
from operator import add

import pytest

from mcp import *
from mcp.laws import Counterexample, check_solver, check_transformer
from mcp.solvers.fd.linear import AtMost as LinearAtMost
from mcp.solvers.fd.state import FdState
from mcp.transformers.restart import Restart
from mcp.transformers.statistics import Nodes

from ..compiler.test_users_transformers import AtMost, left_turns

SOUND = {
    "a transformer": AtMost(2),
    "a statistic": limit(left_turns < 2),
    "the counts": limit((nodes < 30) & (failures < 3) & (solutions < 4) & (elapsed < 600)),
    "restart and portfolio": iterative_restart(depth + discrepancies, 0, add, 3, 6),
    "or_": lambda s: or_([s, s]),
    "post": lambda s: post(nodes >= 0, s),
    "priority": priority(depth),
}


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("sound", SOUND.values(), ids=SOUND)
def test_a_sound_transformer_passes(sound):
    assert check_transformer(sound, examples=10) is None


def test_one_that_drops_solutions_must_say_so():
    with pytest.raises(Counterexample, match="not honest"):
        check_transformer(exh_once, examples=10)
    assert check_transformer(distinct, filters=True, examples=10) is None


class ChangesItself(Transformer):
    def __init__(self):
        self.count = 0

    def enter(self, record, node):
        self.count += 1


class ChangesItsRecord(Transformer):
    def start(self, node):
        return []

    def enter(self, seen, node):
        seen.append(node.depth)
        return seen


class Gambles(Transformer):
    def enter(self, record, node):
        return random.random()


class FailsWhereItShouldPrune(Transformer):
    def enter(self, record, node):
        return record if node.depth < 2 else Go(record, fail)


class SwallowsPrunes(Transformer):
    exits = (PRUNED,)

    def exit(self, record, node, status, value):
        return Stop(record)


class KnowsItsCaller(Transformer):
    def enter(self, record, node):
        return Go(record, prune) if sys._getframe().f_code.co_name == "fused" else record


@pytest.mark.parametrize(
    ("broken", "complaint"),
    [
        (ChangesItself, "ChangesItself.enter changed"),
        (ChangesItsRecord, "in place"),
        (Gambles, "two replies"),
        (FailsWhereItShouldPrune, "not honest"),
        (SwallowsPrunes, "not honest"),
        (KnowsItsCaller, "dynamic and compiled"),
    ],
)
def test_a_broken_transformer_is_caught(broken, complaint):
    with pytest.raises(Counterexample, match=complaint):
        check_transformer(broken(), examples=10)


@pytest.mark.parametrize("c", [failures < 1, depth < 6, nodes < 100], ids=repr)
def test_a_cut_off_that_fails_is_caught(c):
    with pytest.raises(Counterexample, match="not honest") as caught:
        check_transformer(lambda s: ifthenelse(c, s, fail), examples=20)
    assert caught.value.left.exhaustive and len(caught.value.traces) == 2


def test_the_built_in_transformers_and_statistics_are_audited(monkeypatch):
    def remembering(self, count, node):
        self.latest = node.depth
        return count + 1

    with monkeypatch.context() as patch:
        patch.setattr(Nodes, "latest", None, raising=False)
        patch.setattr(Nodes, "enter", remembering)
        with pytest.raises(Counterexample, match=r"Nodes\.enter changed"):
            check_transformer(limit(statistic(Nodes()) < 5))
    monkeypatch.setattr(Restart, "exit", lambda *_: Stop(1 + random.random()))
    with pytest.raises(Counterexample, match=r"Restart\.exit gave two replies"):
        check_transformer(lds(1))


def test_a_class_is_not_a_transformer():
    with pytest.raises(TypeError, match=r"such as Skip\(2\)"):
        check_transformer(Gambles)


@pytest.mark.parametrize(
    ("owner", "method", "broken"),
    [
        (FdState, "copy", lambda state: state),
        (FdState, "post", lambda state, constraint: None),
        (LinearAtMost, "is_refuted", lambda self, store: self.slack(store) <= 0),
    ],
)
def test_a_broken_solver_is_caught(monkeypatch, owner, method, broken):
    monkeypatch.setattr(owner, method, broken)
    with pytest.raises(Counterexample, match="brute force"):
        check_solver("fd")
