"""The HTML page, in a real browser."""

import itertools
import shutil

import pytest

from mcp import *

from ..support import bits, queens
from .test_trace import NASTY, named


@pytest.fixture(scope="module")
def tab():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser.new_page(offline=True, viewport={"width": 1366, "height": 768})


@pytest.fixture
def show(tab, tmp_path):
    """Opens a page, which must raise no error and ask for nothing outside itself."""
    trouble = []
    listeners = {
        "pageerror": lambda error: trouble.append(error),
        "request": lambda sent: sent.url.startswith(("file:", "data:")) or trouble.append(sent),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def load(html):
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        tab.goto((tmp_path / "page.html").as_uri())
        return tab

    yield load
    painted(tab)
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not trouble


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def go(page, step):
    page.locator("#slider").fill(str(step))


def rows(page, panel, run=0):
    items = page.locator("section").nth(run).locator(f".{panel} :is(li, tbody tr)")
    texts = items.evaluate_all("l => l.map(i => [...i.childNodes].map(c => c.textContent))")
    return [" ".join(t).strip() for t in texts]


def told(page, run=0):
    return " ".join(page.locator(".status").nth(run).inner_text().split())


def panels(page):
    return page.locator("details:visible").evaluate_all("l => l.map(d => d.classList[0])")


def painted(page):
    page.evaluate("() => new Promise(f => requestAnimationFrame(() => requestAnimationFrame(f)))")


def tree(page, expression, run=0):
    painted(page)
    return page.evaluate(f"() => panes[{run}].tree.{expression}")


def labels(page, *styles, run=0):
    return [label["text"] for label in tree(page, "labels", run) if label["style"] in styles]


def inked(frame, canvas):
    """How many pixels of the canvas are not blank."""
    painted(frame)
    pixels = "c.getContext('2d').getImageData(0, 0, c.width, c.height).data"
    return frame.locator(canvas).evaluate(f"c => {pixels}.filter((v, i) => i % 4 == 3 && v).length")


def test_a_step_is_told_in_the_users_words_with_the_raw_messages_a_click_away(show):
    page = show(trace(int_vars(2, 0, 2, "x") >> (lambda xs: once(base_search(xs)))).html())
    press(page, "Home")
    assert panels(page) == ["queue"]
    press(page, "ArrowRight", "ArrowRight")
    assert rows(page, "domains") == ["x[0] 0", "x[1] 0..2"]
    assert rows(page, "queue") == ["LL x[1] == 0", "LR x[1] != 0", "R x[0] != 0"]
    assert sorted(labels(page, "queued")) == ["LL", "LR", "R"]
    press(page, "s")
    assert told(page) == "Step 3: node LL (x[1] == 0) It is a solution: (0, 0)."
    assert rows(page, "combinators") == ["once solutions = 1"]
    go(page, 4)
    assert "once prunes it, because solutions < 1 does not hold" in told(page)
    assert page.inner_text(".domains summary") == "Parent's domains"
    assert page.inner_text("h1 .active") == "once" and "IfThenElse" not in page.inner_text("body")
    page.click(".messages summary")
    assert "IfThenElse.enter → Go(None, prune)" in page.inner_text("body")


def test_63_nodes_have_all_their_labels_and_a_large_tree_has_those_of_the_path(show):
    page = show(trace(int_vars(5, 0, 1, "x") >> base_search).html())
    assert len(labels(page, "edge", "path")) == 62
    page = show(trace(queens(8) >> base_search).html())
    for step in (30, 400, 700):
        go(page, step)
        path = page.evaluate("() => pathOf(panes[0].tree.current).map(shape => shape.label)")
        tight = [label.replace(" == ", "=").replace(" != ", "≠") for label in path[:-1]]
        assert labels(page, "path") == tight and len(path) > 5


def test_no_two_shapes_overlap_and_children_keep_their_order(show):
    page = show(trace(queens(6) >> (lambda qs: lds(3, base_search(qs)))).html())
    places = tree(page, "shapes.map(shape => [shape.level, shape.x])")
    assert len(places) > 80
    assert all(a[0] < b[0] or b[1] - a[1] > 0.999 for a, b in itertools.pairwise(places))


def test_side_by_side_the_names_agree_and_the_first_difference_is_marked(show):
    page = show(trace(bits()).html(trace(bits(once), bfs)))
    first, second = page.locator("h1").all_inner_texts()
    assert "base_search" in first and "once" not in first and "once(base_search" in second
    go(page, 2)
    assert [[row.split()[0] for row in rows(page, "queue", run)] for run in (0, 1)] == [
        ["LL", "LR", "R"],
        ["R", "LL", "LR"],
    ]
    press(page, "d")
    assert told(page, 0).startswith("Step 3: node LL") and "first difference" in told(page, 0)
    assert told(page, 1).startswith("Step 3: node R ")
    assert labels(page, "difference", run=1) == ["first difference"]
    press(page, "End")
    assert page.locator(".solutions .different").all_inner_texts() == ["'001'"]
    assert show(trace(bits()).html(trace(bits()))).inner_text("#difference") == "No step differs"


def test_a_requeued_node_shows_its_key(show):
    page = show(trace(priority(5, pure(1)) | pure(2), best_first).html())
    go(page, 2)
    assert "priority raises its key to 5, so it goes back into the queue" in told(page)
    assert rows(page, "queue") == ["R", "L key 5"]


def test_play_runs_to_the_end_and_the_objective_is_charted(show):
    page = show(trace(int_var(0, 3, "x") >> (lambda x: maximize(x, base_search([x])))).html())
    points = page.evaluate("() => timeline.curves[0].map(point => [point.number, point.value])")
    assert points == [[2, 0], [4, 1], [6, 2], [7, 3]] and inked(page, "#timeline canvas") > 5000
    page.select_option("#speed", "20")
    started = page.evaluate("() => { byId('play').click(); return [step, byId('play').innerText] }")
    assert started == [0, "Pause"]
    page.wait_for_selector("#play:text('Play')")
    assert page.inner_text("#position") == "step 7 of 7"


def test_rounds_are_listed_and_shown_one_at_a_time(show):
    page = show(trace(bits(lambda s: lds(inf, s))).html())
    assert page.inner_text(".rounds summary") == "Rounds of lds (4)"
    assert rows(page, "rounds") == [
        *("1 v = 0 8 1 ◆", "2 v = 1 14 4 ◆", "3 v = 2 16 7 ◆", "4 v = 3 15 8 ◆")
    ]
    page.click("#round")
    page.locator(".rounds tbody tr").nth(1).click()
    assert told(page).startswith("Step 9: node #2 lds begins round 2.")
    assert tree(page, "shapes.length") == 14 + 1


def test_a_round_of_lns_shows_which_variables_are_free(show):
    def search(qs):
        return lns(sum(i * q for i, q in enumerate(qs)), qs, base_search(qs), keep=0.3, budget=5)

    page = show(trace(queens(10) >> search, max_nodes=400).html())
    assert page.get_attribute("#round", "aria-pressed") == "true"
    row = page.locator(".rounds tbody tr:has(.free span)").nth(3)
    free = int(row.locator(".free").inner_text())
    row.click()
    assert 0 < free == sum(not row.split()[1].isdigit() for row in rows(page, "domains"))


def test_the_mouse_goes_to_a_node_and_folds_it(show):
    page = show(trace(bits()).html())
    x, y = tree(page, "place(recordings[0].shapes[1])")
    page.click(".tree canvas", position={"x": x, "y": y})
    assert page.inner_text("#position") == "step 2 of 15"
    press(page, "End")
    page.dblclick(".tree canvas", position={"x": x, "y": y})
    assert (tree(page, "shapes.length"), page.inner_text("#position")) == (9, "step 15 of 15")


@pytest.mark.long
def test_20_000_nodes_fold_zoom_and_step(show):
    page = show(trace(queens(11) >> base_search, max_nodes=20_000).html())
    folded = tree(page, "shapes.length")
    press(page, "u", "+", "+", "ArrowLeft")
    assert folded < 20_000 < tree(page, "shapes.length") and tree(page, "scale") > 2
    assert told(page).startswith("Step 19999:") and len(rows(page, "domains")) == 11
    assert page.locator("*").count() < 600


@pytest.mark.parametrize(
    "seen",
    [
        lambda: trace(fail),
        lambda: trace(bits(), time_limit=0),
        lambda: trace(stream(itertools.count()), max_nodes=3000),
        lambda: trace(choose(range(5000)), max_nodes=30),
        lambda: trace(restart(True, prune), max_nodes=500),
        lambda: trace(objective(inf, pure(1)) | objective(10**400, pure(2))),
        lambda: trace(bits(lambda s: or_([lds(1, s), dbs(1, s)])), beam, width=1),
    ],
    ids=["one node", "no step", "deep", "wide", "empty rounds", "infinite", "dropped"],
)
def test_an_odd_run_takes_every_key(show, seen):
    page = show(seen().html(trace(pure(1))))
    for key in ("Home", "ArrowRight", "s", "d", "r", "f", "+", "End", "r", "u", "-", "0"):
        press(page, key)
    assert inked(page, "section:first-child .tree canvas") > 50


def test_a_drawing_follows_the_steps(show):
    def ruler(domains):
        return f'<svg viewBox="0 0 9 1"><rect width="{len(domains["x"])}" height="1"/></svg>'

    page = show(trace(int_var(0, 8, "x") >> (lambda x: base_search([x])), draw=ruler).html())
    for step, width in [(1, 9), (2, 1), (3, 8)]:
        go(page, step)
        image = page.locator(".drawing img")
        image.evaluate("image => image.decode()")
        assert f"width%3D%22{width}%22" in image.get_attribute("src")


@pytest.mark.parametrize(
    ("drawn", "text"),
    [
        ("</pre></script><b>\ud800", "</pre></script><b>?"),
        ("<svg><g></svg>", "This is not well-formed SVG"),
        ("<svg onload='document.title = 1'><style>* {display: none}</style></svg>", None),
        ("<svg width='90000' height='90000'><script>document.title = 1</script></svg>", None),
    ],
)
def test_a_drawing_cannot_break_the_page(show, drawn, text):
    page = show(trace(named("x"), draw=lambda _: drawn).html())
    if text:
        assert page.inner_text(".drawing pre").startswith(text)
    else:
        page.locator(".drawing img").evaluate("image => image.decode()")
    assert page.title().startswith("int_var") and page.locator("b, svg").count() == 0
    assert page.locator(".drawing").bounding_box()["height"] < 260 and page.is_visible("#play")


@pytest.mark.parametrize("name", [*NASTY, "{} \ud800"])
def test_a_name_stays_text(show, name):
    page = show(trace(int_var(0, 1, name) >> (lambda x: bab(x, base_search([x])))).html())
    shown = name if name.isprintable() else repr(name)[1:-1]
    assert f"({shown} != 0)" in told(page) and f"bab({shown}," in page.inner_text("h1")
    assert page.inner_text("h1 .active") == "bab" and page.locator("b").count() == 0


def test_in_a_notebook_it_is_drawn_when_its_cell_first_shows(show):
    """A notebook lays out an output while that is hidden, and so has no width."""
    output = trace(named("</script><b>"))._repr_html_()
    page = show(f'<meta charset="utf-8"><div hidden style="width: 900px">{output}</div>')
    page.locator("div").evaluate("cell => cell.hidden = false")
    frame = page.frames[1]
    frame.click("#back")
    press(page, "ArrowRight")
    assert "(</script><b> != 0)" in frame.inner_text(".status")
    assert inked(frame, ".tree canvas") > 1000 and inked(frame, "#timeline canvas") > 1000
    assert frame.locator("#legend li:visible").count() == 8
    assert frame.evaluate("() => document.documentElement.scrollHeight <= innerHeight")


def test_it_follows_a_change_to_dark(show):
    page = show(trace(bits()).html())
    pictures = []
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        painted(page)
        painted(page)
        ground = page.evaluate("() => getComputedStyle(document.body).backgroundColor")
        pictures.append((ground, page.locator(".tree canvas").evaluate("c => c.toDataURL()")))
    assert all(dark != light for dark, light in zip(*pictures, strict=True))
