"""Find the shortest tour of some places.

python examples/tour.py [FILE] [--time-limit 10] [--save chart.svg]

The file is in the layout of TSPLIB: see tour_files.py. The search is in tour_search.py.
"""

import argparse
import sys
import textwrap
from functools import partial
from math import cos, sin, tau
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from number_files import BadFile
from reporting import add_search_options, best_installed, report_best, start_run
from saving import add_save_option, canvas, draw, refuse_overwriting, save
from tour_files import Distances, Places
from tour_files import read_places as read_places
from tour_search import Tour, first_tour, improve, trip
from tour_search import length_of as length_of

from mcp import Search


def shorter_tours(distances: Distances, solver: str = "fd") -> Search[Any]:
    """Yields shorter and shorter tours, each as its places in visiting order from place 0."""
    first = first_tour(distances)
    model = trip(distances, length_of(distances, first), solver)
    search = model >> (lambda m: improve(m, first))
    return search.map(lambda tour: tour[tour.index(0) :] + tour[: tour.index(0)])


def chart(places: Places, tour: Tour, side: int = 720, margin: int = 50) -> ElementTree.Element:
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


def main() -> None:
    parser = argparse.ArgumentParser(description="Find the shortest tour of some places.")
    default = Path(__file__).parent / "data" / "deliveries.tsp"
    parser.add_argument("file", nargs="?", type=Path, default=default)
    add_search_options(parser, ["gecode", "cpsat", "fd"])
    add_save_option(parser)
    options = parser.parse_args()
    refuse_overwriting(options)
    options.solver = options.solver or best_installed(options.preferred)
    try:
        places = read_places(options.file)
    except BadFile as error:
        sys.exit(str(error))

    run = start_run(shorter_tours(places.distances, options.solver), options)
    best = report_best(run, "length", partial(length_of, places.distances))
    if best:
        print(textwrap.fill("places, counted from 0: " + " ".join(map(str, best)), 100))
        if options.save:
            save(options.save, ["place"], [[place] for place in best], chart(places, best))


if __name__ == "__main__":
    main()
