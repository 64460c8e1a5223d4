"""The site: a page for each page of the course and of the manual, and what those pages load."""

from __future__ import annotations

import hashlib
import json
import re
import shutil
from html import escape
from itertools import pairwise
from pathlib import Path
from string import Template

from markdown_it import MarkdownIt

from .sources import COURSE, Cell, Page, lessons, read_page, relinked
from .third_party import copy_third_party

_HERE = Path(__file__).parent
_MANUAL = COURSE.parent
_PROGRAMS = shutil.ignore_patterns("*.py", "__pycache__")
_MARKDOWN = MarkdownIt(options_update={"html": False}).enable("table")


def is_site(folder: Path) -> bool:
    return all((folder / name).is_file() for name in ("python.zip", "licences.txt", "course.js"))


def write_site(folder: Path) -> None:
    shutil.copytree(_HERE / "static", folder)
    shutil.copytree(_MANUAL / "pictures", folder / "pictures", ignore=_PROGRAMS)
    imports = json.dumps({"imports": copy_third_party(folder)})
    template = Template((_HERE / "page.html").read_text("utf-8"))
    more = [
        (read_page(COURSE / "playground.md"), "Playground"),
        (read_page(COURSE / "haskell.md"), "For Haskell readers"),
        (read_page(_MANUAL / "api.md"), "API"),
    ]
    numbered = [(page, page.title) for page in lessons()]
    for page in map(read_page, [*COURSE.glob("*.md"), *_MANUAL.glob("*.md")]):
        text = template.substitute(
            title=escape(page.title),
            imports=imports,
            lesson=page.lesson or "",
            lessons=_menu(numbered, page),
            more=_menu(more, page),
            content="\n".join(_html(part, page) for part in page.parts),
        )
        (folder / str(_address_of(page.path))).write_text(text, "utf-8")


def _address_of(path: Path) -> str | None:
    if path.parent == _MANUAL / "pictures" and path.suffix != ".py":
        return f"pictures/{path.name}"
    if path.suffix == ".md" and path.parent == COURSE:
        return "index.html" if path.stem == "README" else f"{path.stem}.html"
    if path.suffix == ".md" and path.parent == _MANUAL:
        return f"manual-{path.stem}.html"
    return None


def _menu(entries: list[tuple[Page, str]], current: Page) -> str:
    items = []
    for page, title in entries:
        here = ' aria-current="page"' if page.path == current.path else ""
        exercises = f'data-exercises="{" ".join(page.exercises)}"'
        items.append(f'<a href="{_address_of(page.path)}" {exercises}{here}>{escape(title)}</a>')
    return "\n".join(items)


def _html(part: str | Cell, page: Page) -> str:
    if isinstance(part, str):
        return _prose(part, page)
    output = f"<pre>{escape(part.output)}</pre>" if part.output else ""
    output += _prose(part.pictures, page)
    # Work is saved under this key, so it stays with its cell when a lesson gains or loses one.
    key = part.exercise or hashlib.sha256(part.code.encode()).hexdigest()[:12]
    kind = "listing" if page.path.parent == _MANUAL else "exercise" if part.exercise else "example"
    return (
        f'<div class="cell {kind}" data-key="{key}"><pre class="source">{escape(part.code)}</pre>'
        f'<div class="output" aria-live="polite">{output}</div></div>'
    )


def _prose(markdown: str, page: Page) -> str:
    tokens = _MARKDOWN.parse(relinked(markdown, page.path, _address_of))
    for token, inside in pairwise(tokens):
        if token.type == "heading_open":  # the anchors that GitHub gives
            token.attrSet("id", re.sub(r"[^\w -]", "", inside.content).lower().replace(" ", "-"))
    return str(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))
