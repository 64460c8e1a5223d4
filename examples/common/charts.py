"""Draws charts in SVG."""

from collections.abc import Sequence
from math import cos, sin, tau
from typing import NamedTuple
from xml.etree import ElementTree

_WIDTH, _MARGIN, _ROW = 960, 90, 24

Spot = tuple[float, float]


class Bar(NamedTuple):
    row: str
    start: int
    duration: int
    group: int  # decides its colour
    name: str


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


def map_of(
    points: Sequence[Sequence[float]], title: str, side: int = 720, margin: int = 50
) -> tuple[ElementTree.Element, list[Spot]]:
    """An empty map that holds the points, given as (east, north), and the spot of each on it."""
    xs, ys = zip(*points, strict=True)
    west, north, width, height = min(xs), max(ys), max(xs) - min(xs), max(ys) - min(ys)
    scale = side / (max(width, height) or 1)
    spots = [(margin + (x - west) * scale, margin + (north - y) * scale) for x, y in points]
    return canvas(side + 2 * margin, round(height * scale) + 2 * margin, title), spots


def in_a_ring(places: Sequence[int]) -> list[Spot]:
    """A point for each place from 0, such that they stand clockwise in the given order."""
    angles = {place: tau * i / len(places) for i, place in enumerate(places)}
    return [(sin(angles[place]), cos(angles[place])) for place in range(len(places))]


def draw_loop(svg: ElementTree.Element, spots: Sequence[Spot], colour: str) -> ElementTree.Element:
    corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in spots)
    return draw(svg, "polygon", points=corners, fill="none", stroke=colour, stroke_width=1.5)


def draw_places(svg: ElementTree.Element, spots: Sequence[Spot]) -> None:
    for place, (x, y) in enumerate(spots):
        dot = draw(svg, "circle", cx=x, cy=y, r=3, fill="black" if place else "crimson")
        draw(dot, "title", f"place {place}")
        if len(spots) <= 101:
            draw(svg, "text", str(place), x=x + 5, y=y - 5, font_size=10)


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
