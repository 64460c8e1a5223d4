"""Plans that simple rules build, and the reasons for which there can be none."""

from collections.abc import Iterator, Sequence
from math import inf
from random import Random

from routes.files import Deliveries
from routes.plans import Plan, route_through
from routes.search import recreated


def first_plans(deliveries: Deliveries) -> Iterator[Plan]:
    """Insert each customer where it adds least: the farthest first, the largest, the most urgent.

    Then try savings. If there are few vehicles, a plan may leave some unserved.
    """
    far, large = ([-x for x in xs] for xs in (deliveries.distances[0], deliveries.demands))
    for keys in (far, large, deliveries.closes):
        customers = sorted(deliveries.customers, key=keys.__getitem__)
        yield recreated(deliveries, Plan([], customers), Random(0))
    yield by_savings(deliveries)


def by_savings(deliveries: Deliveries) -> Plan:
    """Clarke and Wright: give each customer a route, and join routes where that saves most."""
    d, customers = deliveries.distances, deliveries.customers
    alone = {c: route_through(deliveries, [0, c, 0]) for c in customers}
    starting = {c: r for c, r in alone.items() if r.is_on_time and r.load <= deliveries.capacity}
    ending = dict(starting)  # the same routes, by their last customer
    links = [(a, b) for a in customers for b in sorted(customers, key=d[a].__getitem__)[:100]]
    for loss, a, b in sorted((d[a][b] - d[a][0] - d[0][b], a, b) for a, b in links):
        if loss <= 0 and a in ending and b in starting and ending[a] is not starting[b]:
            joined = route_through(deliveries, ending[a].places[:-1] + starting[b].places[1:])
            if joined.is_on_time and joined.load <= deliveries.capacity:
                del ending[a], starting[b]
                starting[joined.places[1]] = ending[joined.places[-2]] = joined
    routes = sorted(starting.values(), key=lambda route: -len(route.places))[: deliveries.vehicles]
    served = {place for route in routes for place in route.places}
    return Plan(routes, [c for c in customers if c not in served])


def obstacle(deliveries: Deliveries) -> str | None:
    """What proves that no plan serves everyone, if that is easy to see."""
    d, demands, capacity, vehicles, opens, closes, services, _, _ = deliveries
    # Rounding, or a matrix, can make a detour quicker than the direct way.
    out, back = _quickest(d, services), _quickest(list(zip(*d, strict=True)), services)
    for c in deliveries.customers:
        start = max(opens[0] + out[c], opens[c])
        if demands[c] > capacity:
            return f"place {c} needs {demands[c]}, but the capacity is {capacity}"
        if start > closes[c]:
            return f"no vehicle can reach place {c} before its time window closes"
        if start + services[c] + back[c] > closes[0]:
            return f"no vehicle can serve place {c} and be back before the depot closes"
    if vehicles == 0 or sum(demands) > vehicles * capacity:
        return f"{vehicles} vehicles of capacity {capacity} cannot deliver {sum(demands)} in all"
    return None


def _quickest(d: Sequence[Sequence[int]], services: Sequence[int]) -> dict[int, float]:
    """Dijkstra's least times from the depot, with a service at each place on the way."""
    settled, others = dict[int, float](), dict.fromkeys(range(len(d)), inf) | {0: 0}
    while others:
        p = min(others, key=others.__getitem__)
        settled[p] = others.pop(p)
        leaving, row = settled[p] + services[p], d[p]
        others.update({q: leaving + row[q] for q, t in others.items() if leaving + row[q] < t})
    return settled
