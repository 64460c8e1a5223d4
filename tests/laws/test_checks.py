import random
import sys

import pytest

from mcp import *
from mcp.laws import Counterexample, check_solver, check_transformer
from mcp.solvers.fd.linear import AtMost as LinearAtMost
from mcp.solvers.fd.state import FdState

from ..compiler.test_users_transformers import AtMost, left_turns


@pytest.mark.parametrize("sound", [AtMost(2), once, lds(1), limit(left_turns < 2)])
def test_a_sound_transformer_passes(sound):
    assert check_transformer(sound, examples=30) is None


def test_one_that_drops_solutions_must_say_so():
    with pytest.raises(Counterexample, match="not honest"):
        check_transformer(exh_once)
    assert check_transformer(distinct, filters=True, examples=30) is None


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
        check_transformer(broken())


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
