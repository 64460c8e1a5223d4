"""Ruin and recreate, after the string removals of Christiaens and Vanden Berghe (2020)."""

from bisect import bisect_left, bisect_right
from math import inf
from random import Random

from mcp import Search, limit, local_search, nodes
from mcp.neighbourhoods import annealing
from routes.files import Deliveries
from routes.plans import Plan, route_through, with_customer, without


def ruined(m: Deliveries, plan: Plan, nearby: list[int], count: float, random: Random) -> Plan:
    """Take up to ten customers in a row out of each route nearby, until enough are out."""
    route_of = {place: route.places for route in plan.routes for place in route.places}
    removed = set[int]()
    for c in nearby:
        if c in route_of and removed.isdisjoint(route_of[c]):
            customers, length = route_of[c][1:-1], random.randint(1, 10)
            start = customers.index(c) - random.randrange(length)
            removed.update(customers[max(start, 0) : start + length])
            if len(removed) >= count:
                break
    return without(m, plan, removed)


def recreated(m: Deliveries, plan: Plan, random: Random) -> Plan:
    """Insert each unserved customer where it adds least. Now and then a link is passed over."""
    d, routes, unserved, empty = m.distances, list(plan.routes), [], route_through(m, [0, 0])
    for c in plan.unserved:
        if len(routes) < m.vehicles and empty not in routes[-1:]:
            routes.append(empty)
        opens, closes, service = m.opens[c], m.closes[c], m.services[c]
        room, from_c, least, best = m.capacity - m.demands[c], d[c], inf, None
        for r, (places, load, _, departures, deadlines, _) in enumerate(routes):
            if load > room:
                continue
            for i in range(bisect_left(deadlines, opens), bisect_right(departures, closes)):
                from_before, after = d[places[i]], places[i + 1]
                if (detour := from_before[c] + from_c[after] - from_before[after]) < least:
                    start = max(departures[i] + from_before[c], opens)
                    fits = start <= closes and start + service + from_c[after] <= deadlines[i]
                    if fits and (best is None or random.random() > 0.01):
                        least, best = detour, (r, i)
        if best:
            routes[best[0]] = with_customer(m, routes[best[0]], best[1], c)
        else:
            unserved.append(c)
    return Plan([route for route in routes if route is not empty], unserved)


def shorter_plans(m: Deliveries, first: Plan) -> Search[Plan]:
    d, spans = m.distances, [end - start for start, end in zip(m.opens, m.closes, strict=True)]
    nearest = [sorted(m.customers, key=row.__getitem__) for row in d]
    penalty = 2 * len(d) * max(map(max, d)) + 1  # for an unserved customer: above any total length

    def ruin_and_recreate(plan: Plan, size: float, random: Random) -> Plan:
        count = random.uniform(0, 2) * min(size * len(d), 8)  # many small rounds do best
        routes, removed = ruined(m, plan, random.choice(nearest), count, random)
        order = random.sample(removed, len(removed))
        if keys := random.choice([None, None, m.demands, d[0], spans]):
            order.sort(key=keys.__getitem__, reverse=keys is not spans)  # the awkward ones first
        # A new route is seldom the cheapest place for its first customer, so it needs a push.
        if len(routes) < m.vehicles and random.random() < 0.1:
            pushed = recreated(m, Plan([], order[:1]), random)
            routes, order = [*routes, *pushed.routes], [*order[1:], *pushed.unserved]
        return recreated(m, Plan(routes, order), random)

    def cost(plan: Plan) -> float:
        lengths = [route.length for route in plan.routes]
        return m.in_units(sum(lengths) + penalty * len(plan.unserved))

    if len(m.customers) > 30:
        return local_search(first, [ruin_and_recreate], cost, accept=annealing())
    rounds = 100 * len(m.customers)  # a small problem gets two coolings, and then ends by itself
    search = local_search(first, [ruin_and_recreate], cost, accept=annealing(rounds=rounds))
    return limit(nodes < 3 * rounds, search)
