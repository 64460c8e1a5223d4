"""The built site, served from localhost, in a real browser."""

import functools
import http.server
import re
import shutil
import threading

import pytest
from checks.marking import mark
from checks.submission import load

from .support import command

RIGHT = "def keep(test, s):\n    return s >> (lambda v: guard(test(v)) >> pure(v))"
WRONG = RIGHT.replace(" >> pure(v)", "")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host") / "a course"
    built = command("build.py", "site", folder)
    if re.search("it needs npm|Is the network down", built.stderr):
        pytest.skip(built.stderr)
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture
def page(site):
    """A browser at the site's first page. It must meet no error, and ask no other host."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not installed")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=site.parent)
    with (
        pytest.importorskip("playwright.sync_api").sync_playwright() as playwright,
        http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server,
    ):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        home, trouble, asked = f"http://127.0.0.1:{server.server_port}/a%20course/", [], []
        page = playwright.chromium.launch(executable_path=path).new_page(color_scheme="null")
        page.set_default_timeout(180_000)
        page.on("pageerror", trouble.append)
        page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
        page.context.on("request", lambda request: asked.append(request.url))
        page.goto(home)
        yield page
        server.shutdown()
    assert not trouble and f"{home}python.zip" in asked
    assert [url for url in asked if not url.startswith((home, "blob:", "data:"))] == []


def write(cell, code):
    cell.locator(".cm-content").click()
    cell.page.keyboard.press("ControlOrMeta+a")
    cell.page.keyboard.insert_text(code)


def press(cell, label):
    """Returns the cell's output."""
    cell.get_by_role("button", name=label, exact=True).click()
    cell.page.wait_for_selector("body:not(.is-busy)")
    return cell.locator(".output").inner_text()


@pytest.mark.long
def test_a_student_fails_passes_steps_and_comes_back(page, tmp_path):
    page.locator("main").get_by_text("Trees and bind").click()
    keep, rulers = page.locator("[data-key=keep]"), page.locator("[data-key=rulers]")
    write(keep, WRONG)
    refusal = press(keep, "Check")
    assert "Not yet: wrong solutions" in refusal and "dfs(keep(" in refusal
    keep.frame_locator("iframe").get_by_text("dfs: 2 nodes, 1 solution").wait_for()
    write(keep, RIGHT)
    assert "Passed" in press(keep, "Check")

    example = page.locator(".example").nth(2)
    assert "(0, 3, 4)" in press(example, "Run")
    slider = example.frame_locator("iframe").locator("#slider")
    slider.press("Home")
    first = int(slider.input_value())
    example.frame_locator("iframe").locator("#forward").click()
    assert int(slider.input_value()) == first + 1

    write(rulers, "while True: print('<b>again</b>')")
    rulers.get_by_role("button", name="Run").click()
    rulers.get_by_text("The rest of the output is left out").wait_for()
    assert press(rulers, "Stop").endswith("Stopped.") and not rulers.locator("b").count()
    assert "Passed" in press(keep, "Check")

    page.reload()
    assert "guard(test(v)) >> pure(v)" in keep.inner_text()
    assert page.locator("nav [aria-current]").get_attribute("data-progress") == "1/2"
    rulers.get_by_role("button", name="Reset").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download my work").click()
    download.value.save_as(handed_in := tmp_path / download.value.suggested_filename)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)  # the lesson saves a picture
        names, errors = load(handed_in)
    assert handed_in.name == "lesson1.py" and not errors and mark(1, "keep", names)[0].passed


@pytest.mark.long
def test_the_playground_traces_in_either_theme_and_checks_laws(page):
    page.locator("nav").get_by_text("Playground").click()
    cell = page.locator(".cell")
    press(cell, "Run")
    is_dark = "() => matchMedia('(prefers-color-scheme: dark)').matches"
    explorer = cell.locator("iframe").element_handle().content_frame()
    explorer.wait_for_selector("#slider")
    was_dark = explorer.evaluate(is_dark)
    page.get_by_role("button", name="Light or dark").click()
    cell.locator("iframe").scroll_into_view_if_needed()
    explorer.wait_for_function(f"was => was !== ({is_dark})()", arg=was_dark, timeout=30_000)
    write(cell, "from mcp.laws import *\nlaw(SAME_TREE)(lambda v: (pure(v), fail)).check()")
    assert "not the same tree" in press(cell, "Run")


def test_each_link_leads_somewhere_and_no_answer_is_there(site):
    for page in site.glob("*.html"):
        text = page.read_text("utf-8")
        for name, anchor in re.findall(r'(?:href|src)="(?!https?:)([^"#]*)#?([^"]*)"', text):
            target = site / name if name else page
            assert target.is_file(), (page.name, name)
            assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), (page.name, anchor)
    assert b"answers/" not in (site / "python.zip").read_bytes()


def test_it_carries_the_licences(site):
    sections = re.split(r"^={80}\n", (site / "licences.txt").read_text("utf-8-sig"), flags=re.M)[1:]
    texts = dict(zip((title.split()[0] for title in sections[::2]), sections[1::2], strict=True))
    assert {"Pyodide,", "Python,", "hypothesis", "returns", "@codemirror/view"} <= set(texts)
    assert [name for name, text in texts.items() if len(text) < 200] == []
