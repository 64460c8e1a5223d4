"""The code in the README and the manual runs, and prints what they say."""

import contextlib
import doctest
import io
import re
import shutil
import sys
import types
from pathlib import Path

import pytest

import mcp
import mcp.extending
import mcp.laws
import mcp.minizinc
import mcp.neighbourhoods

from .support import installed

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PICTURES = ROOT / "docs" / "pictures"
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```\n(?:```text\n(.*?)^```\n)?", re.S | re.M)
MODULES = mcp, mcp.extending, mcp.neighbourhoods, mcp.laws, mcp.minizinc
PUBLIC_NAMES = [name for module in MODULES for name in module.__all__]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_its_code(page, tmp_path, monkeypatch, request):
    if page.name == "solvers.md":
        installed("highs")
    if page.name == "extending.md":
        installed("cpsat")
    if page.name == "semantics.md":
        installed("gecode")
    if page.name == "parallel.md":
        pytest.importorskip("distributed", reason="this needs the extra `dask`")
    if page.name == "minizinc.md" and not shutil.which("minizinc"):
        pytest.skip("minizinc is not installed")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "page", module := types.ModuleType("page"))
    if page.name == "parallel.md":
        monkeypatch.setattr(module, "__name__", "__main__")  # for the guard in its example
    for number, (language, code, expected) in enumerate(BLOCK.findall(page.read_text("utf-8"))):
        if language == "pycon":
            session = doctest.DocTestParser().get_doctest(code, {}, page.name, str(page), 0)
            session.globs = vars(module)
            assert not doctest.DocTestRunner().run(session, clear_globs=False).failed
            continue
        source = tmp_path / f"block{number}.py"  # a real file, as the reader would have
        source.write_text(code, "utf-8")
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(code, source, "exec"), vars(module))
        assert printed.getvalue() == expected
    for drawn in tmp_path.glob("*.svg"):
        kept = PICTURES / drawn.name
        if request.config.getoption("--redraw"):
            kept.write_bytes(drawn.read_bytes())
        assert kept.read_text("utf-8") == drawn.read_text("utf-8"), "to update it: pytest --redraw"


@each_page
def test_its_links(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in PUBLIC_NAMES if not re.search(rf"`@?{name}\b", manual)] == []


def test_minizinc_in_the_manual_is_from_an_example_that_is_tested():
    examples = "".join(path.read_text() for path in (ROOT / "examples" / "minizinc").glob("*.mzn"))
    blocks = [
        b
        for page in PAGES
        for b in re.findall(r"```minizinc\n(.*?)```", page.read_text("utf-8"), re.S)
    ]
    assert blocks and all(block in examples for block in blocks)
