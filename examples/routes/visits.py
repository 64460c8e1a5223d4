"""Checks routes, and shows them."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

from common.charts import draw, draw_loop, draw_places, in_a_ring, map_of
from common.saving import Table

from routes.files import Deliveries

Routes = Sequence[Sequence[int]]  # each vehicle's places in visiting order, from 0 and back to 0


def distance_of(deliveries: Deliveries, routes: Routes) -> float:
    """Checks routes with none of the search's code, and measures them in the unit of the file."""
    assert len(routes) <= deliveries.vehicles
    assert sorted(place for route in routes for place in route[1:-1]) == list(deliveries.customers)
    total = 0
    for route in routes:
        assert route[0] == route[-1] == 0
        assert sum(deliveries.demands[place] for place in route) <= deliveries.capacity
        time = deliveries.opens[0]
        for here, there in pairwise(route):
            far = deliveries.distances[here][there]
            time = max(time + deliveries.services[here] + far, deliveries.opens[there])
            assert time <= deliveries.closes[there]
            total += far
    return deliveries.in_units(total)


def as_text(deliveries: Deliveries, routes: Routes) -> str:
    lines = [f"vehicle {v}: {' '.join(map(str, route))}" for v, route in enumerate(routes)]
    return "\n".join(textwrap.fill(line, 100, subsequent_indent="    ") for line in lines)


def as_table(deliveries: Deliveries, routes: Routes) -> Table:
    rows = [[vehicle, place] for vehicle, route in enumerate(routes) for place in route]
    return [["vehicle", "place"], *rows]


def as_chart(deliveries: Deliveries, routes: Routes) -> Element:
    """A map of the routes. Places with no coordinates stand in a ring around the depot."""
    title, points = f"Distance {distance_of(deliveries, routes)}", deliveries.points
    if not points:
        points = [(0, 0), *in_a_ring([place - 1 for route in routes for place in route[1:-1]])]
        title += " (no coordinates: the places are in visiting order, clockwise)"
    svg, spots = map_of(points, title)
    for vehicle, route in enumerate(routes):
        colour = f"hsl({vehicle * 137 % 360}, 60%, 45%)"
        loop = draw_loop(svg, [spots[place] for place in route[:-1]], colour)
        draw(loop, "title", f"vehicle {vehicle}")
    draw_places(svg, spots)
    return svg
