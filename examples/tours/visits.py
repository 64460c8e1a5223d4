"""Checks a tour, and shows it."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from math import cos, sin, tau
from xml.etree.ElementTree import Element

from common.charts import canvas, draw
from common.saving import Table

from tours.files import Distances, Places

Tour = Sequence[int]  # the places in visiting order


def length_of(d: Distances, tour: Tour) -> int:
    """Checks a tour without the solver, and measures it."""
    assert sorted(tour) == list(range(len(d)))
    return sum(d[a][b] for a, b in pairwise([*tour, tour[0]]))


def as_text(places: Places, tour: Tour) -> str:
    return textwrap.fill("places, counted from 0: " + " ".join(map(str, tour)), 100)


def as_table(places: Places, tour: Tour) -> Table:
    return [["place"], *([place] for place in tour)]


def as_chart(places: Places, tour: Tour, side: int = 720, margin: int = 50) -> Element:
    """A map of the tour. Places with no coordinates stand in a ring, in visiting order."""
    title = f"Length {length_of(places.distances, tour)}"
    if places.points:
        points = [places.points[place] for place in tour]
    else:
        points = [(sin(tau * i / len(tour)), cos(tau * i / len(tour))) for i in range(len(tour))]
        title += " (no coordinates: the places are in visiting order, clockwise)"
    xs, ys = zip(*points, strict=True)
    west, north, width, height = min(xs), max(ys), max(xs) - min(xs), max(ys) - min(ys)
    scale = side / (max(width, height) or 1)
    spots = [(margin + (x - west) * scale, margin + (north - y) * scale) for x, y in points]
    svg = canvas(side + 2 * margin, round(height * scale) + 2 * margin, title)
    corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in spots)
    draw(svg, "polygon", points=corners, fill="none", stroke="steelblue", stroke_width=1.5)
    for place, (x, y) in zip(tour, spots, strict=True):
        dot = draw(svg, "circle", cx=x, cy=y, r=3, fill="black" if place else "crimson")
        draw(dot, "title", f"place {place}")
        if len(tour) <= 100:
            draw(svg, "text", str(place), x=x + 5, y=y - 5, font_size=10)
    return svg
