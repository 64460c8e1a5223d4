"""A neighbourhood that follows the constraints of the model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from random import Random
from typing import Any

from ..context import Context
from ..expressions.arguments import Terms
from ..expressions.contents import variables_in
from ..strategies.keeping import Neighbourhood
from .combining import Choose, Combined, Keep, how_many
from .keeping import Values


def connected(xs: Iterable[Any], *, keep: Keep = "values") -> Neighbourhood:
    """Free one of `xs`, then some that share a constraint with it, then some of theirs, and so on.

    The way may lead through other variables. It reads what has been posted before `lns` starts.
    """
    given = Terms(xs, "connected")

    def chooser(node: Context) -> Choose:
        return _Graph(node, given).choose

    return Combined("connected", given, chooser, keep)


class _Graph:
    """The variables, by their indices, and the constraints that join them."""

    def __init__(self, node: Context, xs: Terms) -> None:
        self.starts = [[x.index for x in variables_in([e])] for e in xs.items]
        self.places: defaultdict[int, list[int]] = defaultdict(list)
        for place, indices in enumerate(self.starts):
            for index in indices:
                self.places[index].append(place)
        self.constraints: defaultdict[int, list[list[int]]] = defaultdict(list)
        for c in node.constraints():
            node.poll()
            joined = [x.index for x in variables_in([c.expression])]
            for index in joined if len(joined) > 1 else ():
                self.constraints[index].append(joined)

    def choose(self, values: Values, size: float, random: Random) -> Collection[int]:
        wanted, free, seen = how_many(size, len(values), random), set[int](), set[int]()
        if wanted == len(values):
            return range(wanted)
        while len(free) < wanted:  # the model may fall into parts that share no constraint
            free.add(start := random.randrange(len(values)))
            for index in self.walk(self.starts[start], seen, random):
                if len(free) >= wanted:
                    break
                free.update(self.places.get(index, ()))
        return free

    def walk(self, start: list[int], seen: set[int], random: Random) -> Iterator[int]:
        """Spread out by random steps. A short constraint ties its variables more closely."""
        border = [index for index in start if index in self.constraints]
        seen.update(start)
        while border:
            at = random.randrange(len(border))
            own = self.constraints[border[at]]
            for _ in range(8):  # tries at a new neighbour, before this variable counts as used up
                joined = min(random.choice(own), random.choice(own), key=len)
                if (index := random.choice(joined)) not in seen:
                    seen.add(index)
                    border.append(index)
                    yield index
                    break
            else:
                border[at] = border[-1]
                border.pop()
