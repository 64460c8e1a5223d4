"""Iterated local search for a short tour. On a small map it takes turns with a complete search."""

from functools import partial
from random import Random

from mcp import Expr, Search, int_var, limit, local_search, nodes, post, pure, taking_turns
from mcp.neighbourhoods import annealing
from tours.files import Distances, is_symmetric
from tours.model import any_tour
from tours.visits import Tour, ending_at, length_of, nearest_places

MOST_PLACES_FOR_A_PROOF = 40
SPANS = (15, 50, 150)  # a kick changes the tour within so many places


class Moves:
    def __init__(self, d: Distances) -> None:
        self.d, self.is_symmetric, self.nearest = d, is_symmetric(d), nearest_places(d)

    def shortcut(self, tour: list[int]) -> tuple[list[int], list[int]] | None:
        """A shorter tour without the link from last to first, and the ends of its new links."""
        d, a, b = self.d, tour[-1], tour[0]
        for c in self.nearest[a]:  # link a to c, which cuts out the path from b to p
            if (gain := d[a][b] - d[a][c]) <= 0:
                break
            i = tour.index(c)
            p, after_c = tour[i - 1], tour[i + 1]
            if self.is_symmetric and gain + d[c][after_c] > d[b][after_c]:  # 2-opt
                return tour[i::-1] + tour[i + 1 :], [a, b, c, after_c]
            for e in self.nearest[p]:  # put that path back in beside e, either way round
                if (rest := gain + d[p][c] - d[p][e]) <= 0:
                    break
                j = tour.index(e)
                if j > i and rest + d[q := tour[j - 1]][e] > d[q][b]:
                    return tour[i:j] + tour[:i] + tour[j:], [a, b, c, p, e, q]
                may_turn = self.is_symmetric and j >= i and e != a
                if may_turn and rest + d[e][q := tour[j + 1]] > d[b][q]:
                    return tour[i : j + 1] + tour[i - 1 :: -1] + tour[j + 1 :], [a, b, c, p, e, q]
        return None

    def kick(self, tour: list[int], size: float, random: Random) -> list[int]:
        """Swap two paths around a third, and take shortcuts wherever links have changed."""
        tour = ending_at(random.choice(tour), tour)
        i, j, k = sorted(random.choices(range(min(random.choice(SPANS), len(tour))), k=3))
        changed = {tour[cut + side] for cut in (0, i, j, k) for side in (-1, 0)}
        tour = tour[j:k] + tour[i:j] + tour[:i] + tour[k:]
        while changed:
            turned = ending_at(changed.pop(), tour)
            found = self.shortcut(turned)
            if not found and self.is_symmetric:  # try the place's other link
                found = self.shortcut(turned[-2::-1] + turned[-1:])
            if found:
                tour, ends = found
                changed.update(ends)
        return tour


def improve(d: Distances, first: Tour) -> Search[Tour]:
    moves, cost = [Moves(d).kick], partial(length_of, d)
    if len(d) > MOST_PLACES_FOR_A_PROOF:
        return local_search(list(first), moves, cost, accept=annealing())

    def by_turns(length: Expr) -> Search[Tour]:
        def briefly(best: Tour) -> Search[Tour]:
            search = local_search(list(best), moves, cost, accept=annealing(rounds=10 * len(d)))
            tours = limit(nodes < 10 * len(d), search)
            return tours >> (lambda tour: post(length == cost(tour)) >> pure(tuple(tour)))

        return taking_turns(length, first, briefly, any_tour(d, length, cost(first)), 20_000)

    return int_var(0, cost(first), "length") >> by_turns
