import re
import textwrap

import pytest
from hypothesis import given, settings

import mcp
from mcp import *
from mcp.laws import *
from mcp.transformers.portfolio import Portfolio
from mcp.transformers.priority import Priority

BY_NAME = {law.name: law for law in LAWS}


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("name", BY_NAME)
def test_the_law_holds(name):
    assert BY_NAME[name].counterexample(examples=8) is None


@pytest.mark.parametrize("claim", NON_LAWS, ids=lambda claim: claim.name)
def test_the_non_law_is_broken_by_its_case(claim):
    found = claim.at(**NON_LAWS[claim])
    assert not claim.equivalence.holds(found.left, found.right)


@pytest.mark.parametrize("claim", NON_LAWS, ids=lambda claim: claim.name)
def test_the_non_law_is_refuted_without_its_case(claim):
    found = claim.counterexample(seed=1)
    assert str(claim.at(**found.case)) == str(found)


def test_the_size_of_the_catalogue():
    assert len(BY_NAME) == len(LAWS) >= 100 and len(NON_LAWS) >= 10


def test_each_equivalence_is_weaker_than_the_one_before():
    ladder = [SAME_TREE, SAME_SEQUENCE, SAME_MULTISET, SAME_SET]
    others = [choose([1, 2]), stream([1, 2]), choose([2, 1]), choose([2, 1, 2]), choose([1])]
    for rung, other in enumerate(others):
        holds = [e.holds(observe(choose([1, 2])), observe(other)) for e in ladder]
        assert holds == [False] * rung + [True] * (4 - rung)


def test_a_counterexample_is_small_and_can_be_pasted():
    @law(SAME_SET, [dfs])
    def once_changes_nothing(s):
        return once(s), s

    with pytest.raises(Counterexample) as caught:
        once_changes_nothing.check()
    found = caught.value
    assert len(repr(found.case["s"])) < 30
    body = "\n".join(line for line in str(found).splitlines() if line.startswith("    "))
    exec(f"@do\ndef pasted():\n{body}\n    return (yield s)", names := dict(vars(mcp)))
    assert list(dfs(names["pasted"]())) == found.right.solutions != found.left.solutions


def test_the_strategies_reach_every_combinator():
    used = set()

    @settings(max_examples=500)
    @given(searches())
    def collect(term):
        used.update(re.findall(r"\w+|>>|<<|\|", repr(term)))

    collect()
    expected = """
        >> << | pure fail prune alt choose stream post base_search and_ or_ portfolio restart
        ifthenelse let assign priority distinct tap limit once exh_once dbs hotstart for_ lds
        iterative_restart iterative_deepening geom_restart luby_restart restart_flip bab maximize
        restart_bab probe dicho lns"""
    assert set(textwrap.dedent(expected).split()) <= used


def test_a_check_that_tests_nothing_does_not_pass():
    with pytest.raises(ValueError, match="nothing was tested"):
        law(when=lambda *_: False)(lambda s: (s, s)).check(examples=5)
    with pytest.raises(ValueError, match="lacked an objective"):
        law(SAME_OPTIMUM)(lambda v: (pure(v), fail)).check(examples=5)
    with pytest.raises(TypeError, match="what is tree"):
        law()(lambda tree: (tree, tree)).check()
    with pytest.raises(TypeError, match="two sides"):
        law()(lambda s: s).check()
    with pytest.raises(TypeError, match=r"@law\(SAME_TREE\)"):
        law(lambda s: (s, s))


BIND = Search.__rshift__
BROKEN_BINDS = {
    "monad right identity": lambda s, f: BIND(exh_once(s), f),
    "monad left identity": lambda s, f: BIND(s | fail, f),
    "monad associativity": lambda s, f: BIND(s, lambda v: dbs(1, f(v))),
    "bind distributes over choice": lambda s, f: BIND(distinct(s), f),
}


@pytest.mark.parametrize("name", BROKEN_BINDS)
def test_a_broken_bind_breaks_a_law(name, monkeypatch):
    sound = Search.__rshift__

    def rshift(s, f):
        is_users = callable(f) and f.__code__.co_filename.endswith(("<term>", "catalogue.py"))
        return BROKEN_BINDS[name](s, f) if is_users or f is pure else sound(s, f)

    monkeypatch.setattr(Search, "__rshift__", rshift)
    assert BY_NAME[name].counterexample() is not None


def test_a_broken_transformer_breaks_a_law(monkeypatch):
    monkeypatch.setattr(Portfolio, "end", lambda self, was_cut: self.following)
    assert BY_NAME["portfolio stops at an exhaustive search"].counterexample() is not None


def test_a_negated_key_breaks_a_promise(monkeypatch):
    monkeypatch.setattr(Priority, "enter", lambda self, r, node: Rank(r, -node.eval(self.key)))
    assert BY_NAME["priority takes a number as a key"].counterexample() is not None
