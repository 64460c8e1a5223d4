"""Users' own transformers and statistics mean the same whether they are inlined or called."""

import importlib.util
import math
from dataclasses import dataclass
from typing import NamedTuple

import pytest

from mcp import *

from ..support import EIGHT, INTERPRETERS, bits, queens

LOG = []
threshold = 0


class Seen(NamedTuple):
    count: int


@dataclass(frozen=True)
class AtMost(Transformer):
    cutoff: int

    def start(self, node):
        return Seen(count=0)

    def enter(self, seen, node):
        return seen if seen.count < self.cutoff else Go(seen, prune)

    def exit(self, seen, node, status, value):
        return Seen(seen.count + (status == SUCCESS))


class LeftTurns(Statistic):
    root_local = 0

    def init(self, turns, node, index):
        return turns + (index == 0)

    def eval(self, record, node):
        return node.local


left_turns = statistic(LeftTurns())


@dataclass(frozen=True)
class Awkward(Transformer):
    """Uses the fused loop's own names, `is`, `isinstance`, early returns and odd text."""

    otherwise: Search

    def start(me, node):
        return 0

    def enter(me, loop, queue):
        """A docstring."""
        search = depth = loop + math.isqrt(queue.depth)
        if isinstance(search, int) and depth is search:
            if search % 7 == 3:
                return Go(search + len("$self {constants} @x\n'"), me.otherwise)
            search += 1
        return search

    def exit(me, loop, queue, status, value):
        if status is FAILURE:
            return loop + 2
        return Go(loop, pure((value, loop))) if status is SUCCESS else Stop(loop)


class Logging(Transformer):
    def enter(self, record, node):
        global threshold
        threshold += 1
        LOG.append(("enter", node.depth, node.local))

    def init(self, local, node, index):
        return (local, index)

    def exit(self, record, node, status, value):
        LOG.append((status, node.local))


class ReadsAGlobal(Transformer):
    def enter(self, record, node):
        return record if threshold % 9 else Go(record, fail)


class Inherits(AtMost):
    def enter(self, seen, node):
        return super().enter(seen, node)


@dataclass(frozen=True, eq=False)
class Tighten(Transformer):
    x: Expr
    when: Expr

    def enter(self, record, node):
        return Post(record, self.x != node.depth) if node.eval(self.when) else record


def with_closure(bound):
    class Closure(Transformer):
        def enter(self, record, node):
            return record if node.depth < bound else Go(record, prune)

    return Closure()


STACKS = {
    "AtMost": lambda qs: AtMost(2),
    "statistic": lambda qs: lambda s: limit(left_turns < 4, limit(left_turns + nodes < 30, s)),
    "Awkward": lambda qs: Awkward(pure("taken")),
    "side effects": lambda qs: lambda s: Logging()(ReadsAGlobal()(s)),
    "super": lambda qs: Inherits(1),
    "conditional post": lambda qs: Tighten(qs[5], (nodes % 2 == 0) & (size(qs[5]) > 2)),
    "closure": lambda qs: with_closure(5),
}


@pytest.mark.parametrize("interpret", INTERPRETERS)
@pytest.mark.parametrize("name", STACKS)
def test_the_same_compiled_and_not(name, interpret):
    def outcome(compiled):
        global threshold
        threshold = 0
        LOG.clear()
        run = interpret(
            queens(6) >> (lambda qs: STACKS[name](qs)(base_search(qs))), compiled=compiled
        )
        return list(run), run.exhaustive, run.stats, LOG[:], bool(run.code) == compiled

    dynamic = outcome(False)
    assert dynamic == outcome(True)
    assert dynamic[2] != dfs_stats_of_plain_queens()


def dfs_stats_of_plain_queens():
    run = dfs(queens(6) >> base_search)
    run.last()
    return run.stats


def test_they_do_what_they_say(compiled):
    assert list(dfs(bits(AtMost(3)), compiled=compiled)) == EIGHT[:3]
    two_scopes = bits(limit(left_turns < 2)) >> bits(limit(left_turns < 1))
    assert list(dfs(two_scopes, compiled=compiled)) == ["111"] * 4


def code_of(search):
    run = dfs(search, compiled=True)
    run.last()
    return run.code


def test_simple_methods_are_inlined():
    code = code_of(bits(lambda t: AtMost(3)(Awkward(fail)(limit(nodes < 99, t)))))
    assert "# AtMost.enter" in code and ".cutoff" in code and ".isqrt(node.depth)" in code
    assert ".enter(" not in code and "evaluate(" not in code


def test_the_code_depends_on_the_shape_alone():
    def search(name, bound):
        return int_var(0, 3, name) >> (lambda x: post(x != bound, dbs(bound, base_search([x]))))

    code = code_of(search("'); import os #", 123456))
    assert code == code_of(search("x", 7)) and "123456" not in code and "import" not in code


def test_source_that_changed_on_disk_or_was_never_there(tmp_path):
    source = """
from mcp import *
class T(Transformer):
    def enter(self, record, node):
        return record if node.depth < 9 else Go(record, prune)
"""
    path = tmp_path / "edited.py"
    path.write_text(source)
    spec = importlib.util.spec_from_file_location("edited", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    path.write_text(source.replace("9", "1"))
    exec(source, typed_in := {})
    for kind in (module.T, typed_in["T"]):
        assert list(dfs(bits(kind()), compiled=True)) == EIGHT


def test_only_a_long_run_is_compiled_by_default():
    tiny, long = dfs(bits()), dfs(bool_vars(12) >> base_search)
    assert tiny.last() != long.last() and not tiny.code and long.code


class Confused(Transformer):
    def exit(self, record, node, status, value):
        return Stop(record)


class Hides(Transformer):
    def enter(self, record, node):
        return node.eval(nodes)


def test_a_misuse_of_the_protocol_is_named(compiled):
    with pytest.raises(TypeError, match="Confused replied Stop to exit on failure"):
        list(dfs(queens(3) >> (lambda qs: Confused()(base_search(qs))), compiled=compiled))
    with pytest.raises(ValueError, match=r"Hides reads nodes.*fields"):
        list(dfs(Hides()(fail), compiled=compiled))
    with pytest.raises(ValueError, match="of_run"):
        list(dfs(value(left_turns)))


def is_allowed(depth):
    return depth < 1


class AsksAHelper(Transformer):
    def enter(self, record, node):
        return record if is_allowed(node.depth) else Go(record, prune)


def test_a_redefined_helper_is_noticed(monkeypatch):
    assert list(dfs(bits(AsksAHelper()), compiled=True)) == []
    monkeypatch.setitem(globals(), "is_allowed", lambda depth: True)
    assert list(dfs(bits(AsksAHelper()), compiled=True)) == EIGHT


def test_new_combinators_at_every_node_are_not_compiled_at_every_node():
    def down(k):
        return limit(nodes < 10**6 + k, choose([0, 1]) >> (lambda _: down(k - 1))) if k else fail

    run = dfs(down(11))
    run.last()
    assert run.stats.nodes == 4095 and run.code.count("def bind") <= 2
