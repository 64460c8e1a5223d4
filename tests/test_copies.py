"""A user's combinator is as good as ours.

Each built-in transformer and strategy is copied, spelt in another way, into a package that imports
public names alone. The copies must then behave just as ours do.
"""

import ast
import importlib
import sys
from pathlib import Path
from random import Random

import pytest

import mcp
import mcp.extending
import mcp.neighbourhoods
from mcp import *
from mcp.budgets.plans import Plan

from .nests import random_nest
from .strategies.small_problems import Problem, dot
from .support import installed

PACKAGE = Path(mcp.__file__).parent
COPIED = ("transformers", "strategies", "neighbourhoods")

# The paper's combinators also check their arguments, and name themselves. The copies do without.
STAND_INS = """
from mcp import all_of, combinator as binary_combinator, post as post_here
Constraints = Linked = __import__("typing").List
constraint = require_search = require_function = ordered = Named = lambda thing, _: thing
note_place = warn_if_discarded = require_positive = current_combinator = lambda *_, **__: None
require_searches = lambda ss, _: tuple(ss)
conjunction = lambda c, _: all_of(c) if isinstance(c, list | tuple) else c
within = lambda _, function, *args: function(*args)
part_of = lambda _, function: function
def items(linked):
    while linked:
        first, linked = linked
        yield first
"""


class Respelling(ast.NodeTransformer):
    def __init__(self, part):
        self.part = part

    def visit_ImportFrom(self, node):
        if node.level != 2 or node.module.startswith(COPIED):
            return node
        return [ast.ImportFrom(self.home_of(alias.name), [alias], 0) for alias in node.names]

    def home_of(self, name):
        homes = [module.__name__ for module in (mcp, mcp.extending) if name in module.__all__]
        assert homes or self.part == "transformers", name
        return homes[0] if homes else "copies.stand_ins"

    def visit_Return(self, node):
        """`return a if c else b` becomes an `if`, and any other value goes by a variable."""
        if isinstance(node.value, ast.IfExp):
            either = [
                self.visit_Return(ast.Return(e)) for e in (node.value.body, node.value.orelse)
            ]
            return [ast.If(node.value.test, *either)]
        if node.value is None:
            return [node]
        return ast.parse(f"respelt = ({ast.unparse(node.value)})\nreturn respelt").body


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    """All the names of the copied modules."""
    root, modules = tmp_path_factory.mktemp("copies") / "copies", []
    for part in COPIED:
        (root / part).mkdir(parents=True)
        for path in sorted((PACKAGE / part).glob("*.py")):
            tree = Respelling(part).visit(ast.parse(path.read_text("utf-8")))
            (root / part / path.name).write_text(
                ast.unparse(ast.fix_missing_locations(tree)), "utf-8"
            )
            modules.append(f"copies.{part}.{path.stem}".removesuffix(".__init__"))
    (root / "stand_ins.py").write_text(STAND_INS, "utf-8")
    sys.path.insert(0, str(root.parent))
    try:
        names = {k: v for name in modules for k, v in vars(importlib.import_module(name)).items()}
    finally:
        sys.path.remove(str(root.parent))
    yield {name: names.get(name, ours) for name, ours in OURS.items()}
    for name in [name for name in sys.modules if name.partition(".")[0] == "copies"]:
        del sys.modules[name]


OURS = {
    name: getattr(module, name) for module in (mcp, mcp.neighbourhoods) for name in module.__all__
}


def test_everything_was_copied(copies):
    expected = {"limit", "bab", "failures", "lns", "free_search", "warm_start", "pareto", "window"}
    assert {name for name in OURS if copies[name] is not OURS[name]} >= expected


def mixture(copies, random):
    """Some of ours and some copies. An acceptance rule or a neighbourhood goes with its `lns`."""
    mixed = {name: random.choice([OURS[name], copies[name]]) for name in OURS}
    return mixed | {name: copies[name] for name in ("lns", *mcp.neighbourhoods.__all__)}


def outcome(problem, source, names, **options):
    def search(xs):
        first, second = dot([1, -1, 1, 1, 0], [*xs, 0, 0][:5]), -xs[1]
        known = {"xs": xs, "cost": first, "other": second, "hint": [1, None, 0, 1, 1][: len(xs)]}
        return eval(source, names | known)

    run = options.pop("queue")(problem.program(search), solver=problem.solver, **options)
    return list(run), run.exhaustive, run.objective, run.bound, run.stats


@pytest.mark.parametrize(
    ("solver", "count"), [("fd", 120), ("gecode", 120), ("cpsat", 15), ("highs", 15)]
)
def test_the_copies_give_the_same_results_and_statistics(copies, solver, count):
    for seed in range(count):
        problem = Problem(solver, seed)
        source = random_nest(problem.random).source
        options = {"queue": problem.choice([dfs, dfs, bfs, best_first])}
        options["compiled"] = problem.choice([False, True])
        expected = outcome(problem, source, OURS, **options)
        assert outcome(problem, source, copies, **options) == expected, source
        assert outcome(problem, source, mixture(copies, Random(seed)), **options) == expected, (
            source
        )


def test_the_copies_of_the_rest(copies):
    def results(names):
        runs = [
            dfs(
                eval(
                    "dbs(60, local_search(9, [lambda n, _, r: n - r.randint(0, 1)], abs))",
                    names,
                )
            ),
            eval("beam(choose([5, 1, 3]) >> (lambda n: priority(n, pure(n))), width=2)", names),
            dfs(
                eval("and_([choose('ab'), restart_flip(depth, 1, 2, 4, choose('c'), fail)])", names)
            ),
        ]
        return [(list(run), run.exhaustive, run.stats) for run in runs]

    assert results(dict(copies)) == results(dict(OURS))


def pigeons(source, names):
    def search(xs):
        return post(all_different(xs)) >> eval(source, names | {"xs": xs})

    return int_vars(12, 0, 10) >> search


@pytest.mark.parametrize("compiled", [None, True])
@pytest.mark.parametrize(
    "source",
    [
        "limit(failures < 500, base_search(xs))",
        "limit(nodes < 3000, lds(9, base_search(xs)))",
        "limit(nodes < 3000, luby_restart(base_search(xs), nogoods=True))",
        "limit((nodes < 3000) & (elapsed < 999), bab(xs[0], base_search(xs)))",
    ],
)
def test_gecode_searches_natively_under_the_copied_limits(copies, source, compiled, monkeypatch):
    natively, real = [], Plan.update_records
    monkeypatch.setattr(
        Plan, "update_records", lambda *args: (natively.append(args[2]), real(*args))
    )
    run = dfs(pigeons(source, copies), solver=installed("gecode"), compiled=compiled)
    assert list(run) == [] and sum(natively) > 0.9 * run.stats.nodes
