"""Writes a result as a table (.csv) or a chart (.svg)."""

import argparse
import csv
import io
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

_WIDTH, _MARGIN, _ROW = 960, 90, 24


class Bar(NamedTuple):
    row: str
    start: int
    duration: int
    group: int  # decides its colour
    name: str


def add_save_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--save", type=_target, metavar="FILE", help="write a chart (.svg) or a table (.csv)"
    )


def _target(text: str) -> Path:
    """Checked before the search, so that a slip does not cost its result."""
    path = Path(text)
    if path.suffix.lower() not in (".csv", ".svg"):
        raise argparse.ArgumentTypeError(f"{text} must end in .svg or .csv")
    if path.is_dir() or not path.parent.is_dir():
        cause = "is a folder" if path.is_dir() else "is in a folder that does not exist"
        raise argparse.ArgumentTypeError(f"{text} {cause}")
    return path


def refuse_overwriting(options: argparse.Namespace) -> None:
    paths = [path for path in (options.save, options.file) if path and path.exists()]
    if len(paths) == 2 and paths[0].samefile(paths[1]):
        sys.exit(f"--save {options.save} would overwrite the input: choose another name")


def save(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[int]], chart: ElementTree.Element
) -> None:
    if path.suffix.lower() == ".svg":
        text = ElementTree.tostring(chart, encoding="unicode") + "\n"
    else:
        csv.writer(table := io.StringIO(), lineterminator="\n").writerows([header, *rows])
        text = table.getvalue()
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        print(text, end="")
        sys.exit(f"cannot write {path}: {error.strerror}. Its text is printed above.")


def canvas(width: int, height: int, title: str) -> ElementTree.Element:
    svg = ElementTree.Element("svg", xmlns="http://www.w3.org/2000/svg")
    svg.attrib |= {
        "viewBox": f"0 0 {width} {height}",
        "font-family": "sans-serif",
        "font-size": "12",
    }
    draw(svg, "rect", width=width, height=height, fill="white")
    draw(svg, "text", title, x=12, y=22, font_size=15)
    return svg


def draw(
    parent: ElementTree.Element, tag: str, text: str | None = None, **attributes: object
) -> ElementTree.Element:
    shown = {
        k.replace("_", "-"): f"{v:.1f}" if type(v) is float else str(v)
        for k, v in attributes.items()
    }
    element = ElementTree.SubElement(parent, tag, shown)
    element.text = text
    return element


def gantt(bars: Sequence[Bar], title: str) -> ElementTree.Element:
    """The rows come in the order of their first bars."""
    rows = {row: place for place, row in enumerate(dict.fromkeys(bar.row for bar in bars))}
    end = max([1, *(bar.start + bar.duration for bar in bars)])
    scale, bottom = (_WIDTH - _MARGIN - 30) / end, 36 + _ROW * len(rows)
    svg = canvas(_WIDTH, bottom + 26, title)
    for row, place in rows.items():
        draw(svg, "text", row, x=12, y=36 + _ROW * place + 15)
    for bar in bars:
        corner = {"x": _MARGIN + bar.start * scale, "y": 36 + _ROW * rows[bar.row]}
        size = {"width": bar.duration * scale, "height": _ROW - 4}
        colour = f"hsl({bar.group * 137 % 360}, 60%, {55 + bar.group % 3 * 10}%)"
        box = draw(
            svg, "rect", None, **corner, **size, fill=colour, stroke="white", stroke_width=0.5
        )
        draw(box, "title", f"{bar.name}: {bar.start} to {bar.start + bar.duration}")
    for time in sorted({end * quarter // 4 for quarter in range(5)}):
        draw(svg, "text", str(time), x=_MARGIN + time * scale, y=bottom + 14, text_anchor="middle")
    return svg
