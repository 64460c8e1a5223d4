import itertools
import re
import shutil
import subprocess
from collections import Counter
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings

from mcp import *
from mcp.laws import models, searches

from ..support import INTERPRETERS, bits, program, queens

NASTY = ["</script><b>", '"]; a -> b \\N &lt; {{js}}', "\x1b[31m\n\x00"]


def named(name):
    return int_var(0, 1, name) >> (lambda x: base_search([x]))


def texts(svg):
    return [e.text for e in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def kinds(svg):
    return Counter(e.get("class") for e in ElementTree.fromstring(svg).iterfind(".//{*}g[@class]"))


@settings(max_examples=150)
@given(models(), searches())
def test_tracing_changes_nothing_and_draws_every_node(model, search):
    for interpret in INTERPRETERS:
        seen = trace(program(model, search), interpret, max_nodes=300)
        drawn = kinds(seen.svg(fold=False))
        assert drawn["failure"] == seen.stats.failures and drawn["pruned"] == seen.stats.pruned
        assert drawn["solution"] + drawn["best"] == seen.stats.solutions
        assert seen.html() and seen.dot()
        if "cut off" not in str(seen):
            run = interpret(program(model, search))
            assert (seen.solutions, seen.stats, seen.exhaustive) == (
                list(run),
                run.stats,
                run.exhaustive,
            )
            assert drawn.total() - drawn["phases"] == run.stats.nodes


def test_phases_and_rounds_stand_apart():
    assert str(trace(or_([pure(1), fail, restart(nodes < 2, prune)]))).splitlines()[:-1] == [
        "or_",
        "├── phase 1: solution 1",
        "├── phase 2: failure",
        "└── phase 3: restart",
        "    ├── round 1: pruned",
        "    ├── round 2: pruned",
        "    └── round 3: pruned",
    ]


def test_a_derived_combinator_has_one_box_under_its_own_name():
    assert str(trace(lds(0, pure(1) | fail))).splitlines()[:-1] == [
        "lds",
        "├── round 1: choice",
        "│   ├── solution 1",
        "│   └── pruned",
        "├── then: pruned",
        "└── round 2: pruned",
    ]


def test_the_best_solution_is_marked():
    seen = trace(int_var(0, 2, "x") >> (lambda x: maximize(x, base_search([x]))))
    assert "x != 1: best solution (2,): 2" in str(seen) and kinds(seen.svg())["best"] == 1


def forever():
    return defer(forever)


@pytest.mark.parametrize(
    ("search", "options", "words"),
    [
        (stream(itertools.count()), {"max_nodes": 50}, "cut off at max_nodes=50"),
        (restart(True, prune), {}, "cut off at max_nodes=1,000"),
        (forever(), {}, "cut off in a node"),
        (bits(), {"time_limit": 0}, "cut off at the time limit"),
    ],
)
def test_an_endless_search_is_cut_off_and_says_so(search, options, words):
    seen = trace(search, **options)
    assert not seen.exhaustive and "unexplored" in str(seen)
    assert all(words in picture for picture in (str(seen), seen.svg(), seen.dot(), seen.html()))


def test_a_search_that_just_fits_is_not_cut_off():
    assert trace(bits(), max_nodes=15).exhaustive and not trace(bits(), max_nodes=14).exhaustive


def test_deep_and_wide_trees_stay_small():
    deep = trace(stream(itertools.count()), max_nodes=6000)
    wide = trace(choose(range(50_000)), max_nodes=5)
    assert len(str(deep)) < 2_000_000 and deep.svg() and deep.html()
    assert "49,976 more" in str(wide) and len(wide.html()) < len(trace(fail).html()) + 9000


def test_a_large_picture_folds_subtrees_with_no_solution():
    seen = trace(queens(8) >> base_search)
    folded, whole = kinds(seen.svg()), kinds(seen.svg(fold=False))
    assert folded["solution"] == whole["solution"] == 92 and folded["failure"] < whole["failure"]
    assert "shape=triangle" in seen.dot()


@pytest.mark.parametrize("name", NASTY)
def test_a_name_stays_text(name):
    seen = trace(named(name))
    label = f"{name if name.isprintable() else repr(name)[1:-1]} == 0"
    assert label in str(seen) and label in texts(seen.svg())
    assert seen.html().count("</script>") == 2 and "<b>" not in seen.html() + seen._repr_html_()
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    drawn = subprocess.run(
        ["dot", "-Tsvg"], input=seen.dot().encode(), capture_output=True, check=True
    )
    assert label in texts(drawn.stdout)


def test_saving(tmp_path):
    seen = trace(bits())
    seen.save(tmp_path / "tree.SVG")
    assert (tmp_path / "tree.SVG").read_text() == seen.svg() == seen._repr_svg_()
    with pytest.raises(ValueError, match=r"\.html or \.svg"):
        seen.save(tmp_path / "tree.png")
    with pytest.raises(TypeError, match="not a run"):
        trace(dfs(fail))


@pytest.mark.parametrize(
    "loop",
    [
        lambda qs, s: lns(qs[0] - qs[7], qs, s, budget=2),
        lambda qs, s: lns(qs[0] - qs[7], qs, s, budget=2, neighbourhoods=[lambda *_: qs[3] > 2]),
        lambda qs, s: luby_restart(s, scale=1),
        lambda qs, s: geom_restart(s, start=1, nogoods=True),
    ],
)
def test_all_the_rounds_of_a_loop_are_in_one_box(loop):
    seen = trace(queens(8) >> (lambda qs: loop(qs, base_search(qs))), max_nodes=200)
    rounds = re.findall(r"^[├└]── round (\d+): (?!unexplored)", str(seen), re.M)
    assert rounds == [str(n + 1) for n in range(seen.stats.restarts + 1)] and len(rounds) > 5
    assert kinds(seen.svg(fold=False))["phases"] == 1
