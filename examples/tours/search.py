"""A neighbourhood search for the shortest tour.

A round cuts a few links of the tour, and finds the best way to join the paths that remain. It posts
a model of just those paths, so that a node costs the same however many places there are.
"""

from collections.abc import Generator, Sequence
from itertools import pairwise
from random import Random
from typing import Any

from mcp import (
    Context,
    Expr,
    Search,
    base_search,
    circuit,
    do,
    element,
    failures,
    free_search,
    guard,
    int_var,
    int_vars,
    inverse,
    lns,
    post,
    prefer,
    primitive,
    table,
)
from tours.files import Distances
from tours.visits import Tour, length_of

Paths = Sequence[Sequence[int]]


class Trip:
    """The variables: the places in visiting order, and the length. Each round relates them."""

    def __init__(self, d: Distances, order: Any, length: Expr, longest: int, solver: str) -> None:
        self.d, self.order, self.length = d, order, length
        self.longest, self.solver = longest, solver
        places = range(len(d))
        self.is_symmetric = all(d[p][q] == d[q][p] for p in places for q in range(p))
        self.nearest = [sorted(set(places) - {p}, key=d[p].__getitem__)[:8] for p in places]

    def visits(self, tour: Tour) -> Search[Any]:
        return post([x == place for x, place in zip(self.order, tour, strict=True)])


@do
def trip(d: Distances, longest: int, solver: str) -> Generator[Any, Any, Trip]:
    order = yield int_vars(len(d), 0, len(d) - 1, "order")
    return Trip(d, order, (yield int_var(0, longest, "length")), longest, solver)


def label(m: Trip, xs: Sequence[Expr], nearest: Sequence[Sequence[int]]) -> Search[Any]:
    """Try short links first. CP-SAT cannot be stepped, so it searches in its own way."""
    return free_search(xs) if m.solver == "cpsat" else base_search(xs, "dom_w_deg", prefer(nearest))


def any_tour(m: Trip) -> Search[Any]:
    """The whole problem, with no link left out. Only this search can give a proof."""
    n = len(m.d)

    def search(after: Sequence[Expr], before: Sequence[Expr]) -> Search[Any]:
        rows = [[min(far, m.longest + 1) for far in row] for row in m.d]
        model = [circuit(after), inverse(after, before)]
        # The links that leave the places and those that arrive each give a bound of their own.
        model.append(m.length == sum(map(element, rows, after)))
        model.append(m.length == sum(map(element, zip(*rows, strict=True), before)))
        if m.is_symmetric:  # one of a tour's two directions is enough
            model.append(after[0] <= before[0])
        return post(model) >> label(m, [*after, *before], m.nearest * 2)

    def follow(after: Sequence[int]) -> Search[Any]:
        tour = [0]
        while after[tour[-1]] != 0:
            tour.append(after[tour[-1]])
        return m.visits(tour)

    return int_vars(2 * n, 0, n - 1) >> (lambda xs: search(xs[:n], xs[n:])) >> follow


def cut(m: Trip, tour: Tour, size: float, random: Random) -> Paths:
    """Cut a link, go from its loose end to a place nearby, cut a long link there, and so on."""
    n, d, position = len(tour), m.d, {place: i for i, place in enumerate(tour)}
    cuts: set[int] = set()  # i stands for the link from tour[i - 1] to tour[i]
    loose = random.randrange(n)
    while len(cuts) < min(n, max(4, round(size * n))):
        noise = d[loose][m.nearest[loose][:5][-1]]
        steps = [
            (d[loose][q] - d[other][q] - random.random() * noise, link, other)
            for q in m.nearest[loose]
            for side in ([0, 1] if m.is_symmetric else [0])
            if (link := (position[q] + side) % n) not in cuts
            and abs(position[q] - position[loose]) != 1
            for other in [tour[link - 1 + side]]
        ]
        anywhere = random.randrange(n)
        _, link, loose = min(steps, default=(0, anywhere, tour[anywhere - 1]))
        cuts.add(link)
    twice = [*tour, *tour]
    return [twice[a:b] for a, b in pairwise([*sorted(cuts), min(cuts) + n])]


def short_links(m: Trip, paths: Paths) -> list[list[tuple[int, int]]]:
    """For each end of a path, the ends that it may join and their distances, nearest first.

    Path i begins at end 2i and stops at end 2i + 1, so `e ^ 1` is the other end of the same path.
    """
    place = [path[i] for path in paths for i in (0, -1)]
    ends = range(len(place))
    links = [
        sorted(
            (m.d[place[e]][place[f]] if e % 2 else m.d[place[f]][place[e]], f)
            for f in ends
            if e // 2 != f // 2 and (m.is_symmetric or e % 2 != f % 2)
        )
        for e in ends
    ]
    # An end reaches its six nearest, and as far as the link that was cut there.
    reach = dict.fromkeys(place, 0)
    for e in ends:
        old = m.d[place[e]][place[(e + 1) % len(ends)]] if e % 2 else m.d[place[e - 1]][place[e]]
        reach[place[e]] = max(reach[place[e]], old, min(links[e][:6][-1][0], m.longest))
    return [
        [(f, far) for far, f in links[e] if far <= max(reach[place[e]], reach[place[f]])]
        for e in ends
    ]


def rejoin(m: Trip, paths: Paths) -> Search[Any]:
    """Join the paths into another tour. End `e` is linked to `mate[e]`, which is `far[e]` away."""
    links, ends = short_links(m, paths), range(2 * len(paths))
    within = sum(m.d[a][b] for path in paths for a, b in pairwise(path))

    def search(mate: Sequence[Expr], far: Sequence[Expr]) -> Search[Any]:
        model = [
            *(table([mate[e], far[e]], links[e]) for e in ends),
            inverse(mate, mate),
            # To walk round the tour, turn at the first path and walk back is one circuit of ends.
            circuit([mate[e ^ 1 if e > 1 else e] for e in ends]),
            2 * m.length == 2 * within + sum(far),
        ]
        if m.is_symmetric:  # to turn a path of one place changes nothing
            model += [mate[e] < mate[e + 1] for e in ends[::2] if len(paths[e // 2]) == 1]
        return post(model) >> label(m, mate, [[f for f, _ in near] for near in links])

    def follow(mate: Sequence[int]) -> Search[Any]:
        tour, e = list[int](), 0
        for _ in paths:
            tour += paths[e // 2][:: -1 if e % 2 else 1]
            e = mate[e ^ 1]
        return guard(tour != [place for path in paths for place in path]) >> m.visits(tour)

    mates, distances = int_vars(len(ends), 0, ends[-1]), int_vars(len(ends), 0, m.longest)
    return mates >> (lambda mate: distances >> (lambda far: search(mate, far))) >> follow


def improve(m: Trip, initial: Tour) -> Search[Any]:
    def neighbourhood(tour: Tour, size: float, random: Random) -> Search[Any] | list[Expr]:
        # The fewer the places, the more often a round keeps nothing and so tries for a proof.
        if len(tour) <= 40 and random.random() < (10 / len(tour)) ** 3:
            return []
        return rejoin(m, cut(m, tour, size, random))

    def the_rest(node: Context) -> Search[Any]:
        if all(x.size == 1 for x in m.order):
            return post(m.length == length_of(m.d, [x.lb for x in m.order]))
        return any_tour(m)

    search: Search[Any] = lns(
        m.length,
        m.order,
        primitive(the_rest) >> base_search(m.order),
        neighbourhoods=[neighbourhood],
        initial=initial,
        keep=max(0, 1 - 10 / len(initial)),
        # A failure is slow on the built-in solver. A longer run can afford larger neighbourhoods.
        budget=(30 if m.solver == "fd" else 100) + failures // 200,
    )
    return search
