"""Tours as lists of places: how to check, read and show them."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

from common.charts import draw_loop, draw_places, in_a_ring, map_of
from common.saving import Table

from tours.files import Distances, Places

Tour = Sequence[int]  # the places in visiting order


def length_of(d: Distances, tour: Tour) -> int:
    """Checks a tour without the solver, and measures it."""
    assert sorted(tour) == list(range(len(d)))
    return sum(d[a][b] for a, b in pairwise([*tour, tour[0]]))


def ending_at(place: int, tour: list[int]) -> list[int]:
    """The same tour, from another start."""
    end = tour.index(place) + 1
    return tour[end:] + tour[:end]


def nearest_places(d: Distances) -> list[list[int]]:
    """For each place, the eight others that are nearest."""
    places = range(len(d))
    return [sorted(set(places) - {p}, key=d[p].__getitem__)[:8] for p in places]


def as_text(places: Places, tour: Tour) -> str:
    return textwrap.fill("places, counted from 0: " + " ".join(map(str, tour)), 100)


def as_table(places: Places, tour: Tour) -> Table:
    return [["place"], *([place] for place in tour)]


def as_chart(places: Places, tour: Tour) -> Element:
    """A map of the tour. Places with no coordinates stand in a ring, in visiting order."""
    title = f"Length {length_of(places.distances, tour)}"
    if not places.points:
        title += " (no coordinates: the places are in visiting order, clockwise)"
    svg, spots = map_of(places.points or in_a_ring(tour), title)
    draw_loop(svg, [spots[place] for place in tour], "steelblue")
    draw_places(svg, spots)
    return svg
