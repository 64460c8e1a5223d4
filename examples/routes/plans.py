"""Routes, with the figures that tell at once whether a customer fits in."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from routes.files import Deliveries


class Route(NamedTuple):
    """Link `i` leads from `places[i]` to `places[i + 1]`. Both lists of times are in order."""

    places: list[int]  # in visiting order, with the depot at both ends
    load: int
    length: int
    departures: list[int]  # for each link, the earliest time to set out
    deadlines: list[float]  # and the latest time to arrive, for the rest to be on time
    is_on_time: bool


class Plan(NamedTuple):
    routes: Sequence[Route]
    unserved: Sequence[int]  # the customers that no vehicle had room or time for


def route_through(deliveries: Deliveries, places: list[int]) -> Route:
    d, demands, _, _, opens, closes, services, _, _ = deliveries
    time, load, length, departures, is_on_time = opens[0], 0, 0, [], True
    for here, there in pairwise(places):
        departures.append(time)
        load += demands[there]
        length += d[here][there]
        time += d[here][there]
        if time < opens[there]:
            time = opens[there]
        elif time > closes[there]:
            is_on_time = False
        time += services[there]
    deadline, deadlines = closes[0], []
    for there, here in pairwise(reversed(places)):
        deadlines.append(deadline)
        deadline -= d[here][there] + services[here]
        if deadline > closes[here]:
            deadline = closes[here]
    return Route(places, load, length, departures, deadlines[::-1], is_on_time)


def with_customer(deliveries: Deliveries, route: Route, link: int, customer: int) -> Route:
    """The customer must fit into that link. The times are worked out only as far as they change."""
    d, demands, _, _, opens, closes, services, _, _ = deliveries
    places, departures, deadlines = route.places[:], route.departures[:], route.deadlines[:]
    before, after = places[link], places[link + 1]
    places.insert(link + 1, customer)
    departures.insert(link + 1, -1)
    deadlines.insert(link, -1)
    for i in range(link + 1, len(departures)):
        place = places[i]
        arrival = departures[i - 1] + d[places[i - 1]][place]
        departure = (arrival if arrival > opens[place] else opens[place]) + services[place]
        if departure == departures[i]:
            break
        departures[i] = departure
    for i in range(link, -1, -1):
        place = places[i + 1]
        latest = deadlines[i + 1] - d[place][places[i + 2]] - services[place]
        deadline = latest if latest < closes[place] else closes[place]
        if deadline == deadlines[i]:
            break
        deadlines[i] = deadline
    length = route.length + d[before][customer] + d[customer][after] - d[before][after]
    return Route(places, route.load + demands[customer], length, departures, deadlines, True)


def without(deliveries: Deliveries, plan: Plan, customers: set[int]) -> Plan:
    """The plan in which those customers are unserved too."""
    routes, unserved = [], [*plan.unserved, *customers]
    for route in plan.routes:
        if not customers.isdisjoint(route.places):
            route = route_through(deliveries, [p for p in route.places if p not in customers])
        if not route.is_on_time:  # the direct way is slower than the detour was
            unserved += route.places[1:-1]
        elif len(route.places) > 2:
            routes.append(route)
    return Plan(routes, unserved)
