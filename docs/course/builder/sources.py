"""What the site and the kit are made of: the pages, and the Python files that students get.

A page is prose and cells. A cell is a `python` block, with the `text` block and the pictures that
follow it as its output. Under a heading of the third level that is just a name, it is the exercise
that defines that name.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from markdown_it import MarkdownIt

COURSE = Path(__file__).resolve().parents[1]
ROOT = COURSE.parents[1]

_PICTURES = re.compile(r"(!\[[^\]]*\]\([^)]*\)\s*)+")
_LINK = re.compile(r"(!?)\[((?:[^\[\]]|\[[^\[\]]*\])*)\]\(([^)#\s]*)(#[^)\s]*)?\)")


@dataclass
class Cell:
    code: str
    exercise: str | None = None
    output: str = ""
    pictures: str = ""
    """As Markdown."""


@dataclass
class Page:
    path: Path
    title: str
    parts: list[str | Cell] = field(default_factory=list)

    @property
    def lesson(self) -> int | None:
        number = re.match(r"\d+", self.path.name)
        return int(number[0]) if number else None

    @property
    def exercises(self) -> list[str]:
        return [part.exercise for part in self.parts if isinstance(part, Cell) and part.exercise]


def read_page(path: Path) -> Page:
    text = path.read_text("utf-8-sig")
    lines = text.split("\n")
    page, exercise = Page(path, lines[0].lstrip("# ")), None
    for block in MarkdownIt().enable("table").parse(text):
        if block.level or not block.map:
            continue
        source = "\n".join(lines[slice(*block.map)]).strip("\n")
        last = page.parts[-1] if page.parts else None
        if block.type == "heading_open":
            named = re.fullmatch(r"### `(\w+)`", source)
            exercise = named[1] if named and page.lesson else None
        if block.type == "fence" and block.info == "python":
            page.parts.append(Cell(block.content.rstrip("\n"), exercise))
        elif isinstance(last, Cell) and block.type == "fence" and block.info == "text":
            last.output = block.content
        elif isinstance(last, Cell) and _PICTURES.fullmatch(source):
            last.pictures += source
        elif isinstance(last, str) and block.type != "heading_open":
            page.parts[-1] = f"{last}\n\n{source}"
        else:
            page.parts.append(source)
    return page


def lessons() -> list[Page]:
    return sorted(map(read_page, COURSE.glob("[0-9]*.md")), key=lambda page: page.lesson or 0)


def relinked(markdown: str, source: Path, address_of: Callable[[Path], str | None]) -> str:
    """Point each link at the new address of its file. If there is none, only its words remain."""

    def replace(link: re.Match[str]) -> str:
        mark, words, target, anchor = link.groups("")
        path = (source.parent / target).resolve()
        if not target or not path.exists():
            return link[0]
        address = address_of(path)
        return f"{mark}[{words}]({address}{anchor})" if address else words

    return _LINK.sub(replace, markdown)


def students_files() -> Iterator[tuple[str, Path]]:
    """The library without its compiled part, and the checks, each with its name in a copy."""
    for package in (ROOT / "mcp", COURSE / "checks"):
        for path in sorted(package.rglob("*")):
            is_compiled = path.suffix in (".so", ".pyd", ".pyc", ".cpp", ".hpp")
            if path.is_file() and not is_compiled:
                yield path.relative_to(package.parent).as_posix(), path
