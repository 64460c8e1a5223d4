"""The HTML page, in a real browser."""

import shutil

import pytest

from mcp import *

from ..support import bits, queens
from .test_trace import named


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def show(browser, tmp_path):
    page = browser.new_page(offline=True)
    trouble = []
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url.startswith("file:") or trouble.append(request))

    def load(html):
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield load
    page.close()
    assert not trouble


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def rows(page, panel, run=0):
    items = page.locator("section").nth(run).locator(f".{panel} li")
    return [
        " ".join(t)
        for t in items.evaluate_all("l => l.map(i => [...i.childNodes].map(c => c.textContent))")
    ]


def canvas(page, name):
    return float(page.locator(".tree canvas").get_attribute(f"data-{name}"))


def test_a_step_shows_messages_records_domains_and_queue(show):
    page = show(trace(int_vars(2, 0, 2, "x") >> (lambda xs: once(base_search(xs)))).html())
    press(page, "Home", "ArrowRight", "ArrowRight")
    assert rows(page, "domains") == ["x[0] 0", "x[1] 0..2"]
    assert rows(page, "queue") == ["node 3 (x[1] == 0)", "node 4 (x[1] != 0)", "node 5 (x[0] != 0)"]
    press(page, "s")
    assert page.inner_text(".status") == "Step 3: node 3 (x[1] == 0) is a solution: (0, 0)"
    assert rows(page, "messages") == [
        "IfThenElse.enter → None",
        "Solutions.eval → 0",
        "Solutions.exit(SUCCESS) → 1",
    ]
    assert rows(page, "scopes") == ["IfThenElse(solutions < 1, prune) solutions record = 1"]
    page.locator("#slider").fill("4")
    assert rows(page, "messages")[0] == "IfThenElse.enter → Go(None, prune)"
    assert page.inner_text(".domains-title") == "Domains, before this node"


def test_two_interpreters_step_together(show):
    page = show(trace(bits()).html(trace(bits(), bfs)))
    page.locator("#slider").fill("7")
    assert [len(rows(page, "queue", run)) for run in (0, 1)] == [2, 8]


def test_a_requeued_node_shows_its_key(show):
    page = show(trace(priority(5, pure(1)) | pure(2), best_first).html())
    page.locator("#slider").fill("2")
    assert "back into the queue" in page.inner_text(".status")
    assert rows(page, "queue") == ["node 3", "node 2 key 5"]


def test_the_mouse_goes_to_a_node_and_folds_it(show):
    page = show(trace(bits()).html())
    page.wait_for_function("() => views[0].tree.top > 0")
    x, y = page.evaluate("() => views[0].tree.place(views[0].recording.shapes[1])")
    page.click(".tree canvas", position={"x": x, "y": y})
    assert page.inner_text("#position") == "step 2 of 15"
    press(page, "End")
    page.dblclick(".tree canvas", position={"x": x, "y": y})
    assert (canvas(page, "shapes"), page.inner_text("#position")) == (9, "step 15 of 15")


def test_20_000_nodes_fold_zoom_and_step(show):
    page = show(trace(queens(11) >> base_search, max_nodes=20_000).html())
    folded = canvas(page, "shapes")
    press(page, "u")
    whole = canvas(page, "scale")
    press(page, "+", "+", "ArrowLeft")
    assert folded < 20_000 < canvas(page, "shapes") and canvas(page, "scale") > 2 * whole
    assert page.inner_text(".status").startswith("Step 19999:") and len(rows(page, "domains")) == 11
    assert page.locator("*").count() < 300


def test_a_name_stays_text_also_in_a_notebook(show):
    seen = trace(named("</script><b>"))
    page = show(seen.html())
    assert rows(page, "domains") == ["</script><b> 1"] and page.locator("b").count() == 0
    frame = show('<meta charset="utf-8">' + seen._repr_html_()).frame_locator("iframe")
    assert "(</script><b> != 0)" in frame.locator(".status").inner_text()
