"""Constraints on a list as a whole: tours, inverses, order and counts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...expressions import ranges as sets
from ...support.polling import polled
from . import domain
from .store import Conflict, Propagator, Store, Watchers


class _OnChange(Propagator):
    __slots__ = ()

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_change[x] for x in self.variables]


class NoSubtour(Propagator):
    """With all-different, a circuit: a path of fixed successors may close only when it is whole."""

    __slots__ = ()

    def __init__(self, successors: Sequence[int]) -> None:
        self.variables = successors

    def watches(self, store: Store) -> Iterable[Watchers]:
        return [store.on_fixed[x] for x in self.variables]

    def propagate(self, store: Store) -> None:
        places = len(self.variables)
        following = {}
        for place, x in enumerate(self.variables):
            store.between(x, 0, places - 1)
            if store.domains[x][0] == store.domains[x][1]:
                following[place] = store.domains[x][0]
        reached = set(following.values())
        if len(reached) < len(following):
            raise Conflict
        for first in [*(place for place in range(places) if place not in reached), *following]:
            if first in reached and first not in following:
                continue  # walked already
            last, length = first, 1
            while last in following and following[last] != first:
                last, length = following.pop(last), length + 1
            following.pop(last, None)
            if length < places:
                store.remove(self.variables[last], first)


class OneTour(_OnChange):
    """With all-different, a subcircuit.

    A path of fixed successors may close only if it holds every place that must be in the tour.
    Once one has closed, all other places are left out.
    """

    __slots__ = ()

    def __init__(self, successors: Sequence[int]) -> None:
        self.variables = successors

    def propagate(self, store: Store) -> None:
        domains, places = store.domains, len(self.variables)
        following, in_tour = {}, set()
        for place, x in enumerate(self.variables):
            store.between(x, 0, places - 1)
            if not domain.contains(domains[x], place):
                in_tour.add(place)
                if domains[x][0] == domains[x][1]:
                    following[place] = domains[x][0]
        reached = set(following.values())
        if len(reached) < len(following):
            raise Conflict
        in_tour |= reached
        for first in [place for place in following if place not in reached]:
            last, length = first, 1
            while last in following:
                last, length = following.pop(last), length + 1
            if length < len(in_tour):
                store.remove(self.variables[last], first)
        if following:  # the walks have erased the paths, so these steps lie on cycles
            self.leave_out_the_rest(store, following)

    def leave_out_the_rest(self, store: Store, following: dict[int, int]) -> None:
        place, tour = min(following), set()
        while place not in tour:
            tour.add(place)
            place = following[place]
        for place, x in enumerate(self.variables):
            if place not in tour:
                store.fix(x, place)


class Inverse(_OnChange):
    __slots__ = ("xs", "ys")

    def __init__(self, xs: Sequence[int], ys: Sequence[int]) -> None:
        self.xs, self.ys, self.variables = xs, ys, [*xs, *ys]

    def propagate(self, store: Store) -> None:
        domains = store.domains
        for these, those in ((self.xs, self.ys), (self.ys, self.xs)):
            for i, x in enumerate(polled(these, store.poll)):
                store.between(x, 0, len(those) - 1)
                left = [
                    j for j in domain.values(domains[x]) if domain.contains(domains[those[j]], i)
                ]
                store.restrict(x, sets.of_values(left))
                if len(left) == 1:
                    store.fix(those[left[0]], i)


class LexLess(Propagator):
    __slots__ = ("pairs", "may_tie")

    def __init__(self, xs: Sequence[int], ys: Sequence[int]) -> None:
        self.variables = [*xs, *ys]
        self.pairs = [(x, y) for x, y in zip(xs, ys, strict=False) if x != y]
        self.may_tie = len(xs) < len(ys)

    def watches(self, store: Store) -> Iterable[Watchers]:
        return store.on_bounds(self.variables)

    def propagate(self, store: Store) -> None:
        domains = store.domains
        for position, (x, y) in enumerate(self.pairs):
            if domains[x][0] == domains[x][1] == domains[y][0] == domains[y][1]:
                continue
            # The first pair that may differ. It must, if the rest cannot come out less.
            rest = self.pairs[position + 1 :]
            least, greatest = [domains[a][0] for a, _ in rest], [domains[b][1] for _, b in rest]
            gap = 0 if least < greatest or (least == greatest and self.may_tie) else 1
            store.at_most(x, domains[y][1] - gap)
            store.at_least(y, domains[x][0] + gap)
            return
        if not self.may_tie:
            raise Conflict


class Count(_OnChange):
    """`total` of the `xs` equal `y`."""

    __slots__ = ("xs", "y", "total")

    def __init__(self, xs: Sequence[int], y: int, total: int) -> None:
        self.xs, self.y, self.total, self.variables = xs, y, total, [*xs, y, total]

    def propagate(self, store: Store) -> None:
        domains = store.domains
        value, highest, _ = domains[self.y]
        if value != highest:
            store.at_most(
                self.total,
                sum(domains[x][0] <= highest and domains[x][1] >= value for x in self.xs),
            )
            return
        able = [x for x in self.xs if domain.contains(domains[x], value)]
        undecided = [x for x in able if domains[x][0] != domains[x][1]]
        sure = len(able) - len(undecided)
        store.between(self.total, sure, len(able))
        least, most, _ = domains[self.total]
        for x in undecided:
            if most == sure:
                store.remove(x, value)
            elif least == len(able):
                store.fix(x, value)
