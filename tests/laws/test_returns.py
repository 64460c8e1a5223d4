"""`returns`' own laws, on branching trees."""

import sys
import types

import pytest
from returns.contrib.hypothesis.laws import check_all_laws

from mcp import *
from mcp.laws import Comparable, comparable_searches

check_all_laws(
    Comparable,
    container_strategy=lambda _: comparable_searches(),
    settings_kwargs={"max_examples": 40},
)


class Greedy(Comparable):
    """Its bind forgets all but the first solution, which `pure` alone never shows."""

    def bind(self, function):
        return Greedy(exh_once(self.search).bind(lambda v: function(v).search))


def right_identity_test(monkeypatch, **options):
    # check_all_laws adds its tests to the module that calls it.
    module = types.ModuleType("scratch")
    module.__file__ = "scratch.py"
    monkeypatch.setitem(sys.modules, "scratch", module)
    vars(module).update(check_all_laws=check_all_laws, Greedy=Greedy, options=options)
    exec(compile("check_all_laws(Greedy, **options)", "scratch.py", "exec"), vars(module))
    return module.test_greedy_containern_right_identity_law


def test_only_branching_trees_expose_a_broken_bind(monkeypatch):
    right_identity_test(monkeypatch)()
    with pytest.raises(AssertionError):
        right_identity_test(monkeypatch, container_strategy=lambda _: comparable_searches(Greedy))()
