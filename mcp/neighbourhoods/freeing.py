"""The ways to choose what a neighbourhood sets free. Each frees about the share `size` of `xs`.

A place counts the items of `xs` from 0, row by row.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache
from numbers import Integral
from random import Random
from typing import Any

from ..expressions.arguments import Terms
from ..expressions.terms import Expr, term
from ..strategies.keeping import Neighbourhood
from .combining import Choose, Combined, Keep, how_many
from .keeping import Values


def _of(kind: str, xs: Terms, choose: Choose, keep: Keep) -> Neighbourhood:
    return Combined(kind, xs, lambda node: choose, keep)


def at_random(xs: Iterable[Any], *, keep: Keep = "values") -> Neighbourhood:
    """Free variables anywhere."""

    def choose(values: Values, size: float, random: Random) -> Collection[int]:
        return random.sample(range(len(values)), how_many(size, len(values), random))

    return _of("at_random", Terms(xs, "at_random"), choose, keep)


def window(xs: Iterable[Any], axis: int = 0, *, keep: Keep = "values") -> Neighbourhood:
    """Free a stretch of neighbours. In a matrix those are rows, or with axis 1 columns."""
    given = Terms(xs, "window")
    lines = _lines(given, axis, "window")

    def choose(values: Values, size: float, random: Random) -> Collection[int]:
        chosen = _stretch(lines, how_many(size, len(lines), random), random)
        return _part_of(chosen, size * len(values), random)

    return _of("window", given, choose, keep)


def rows(xs: Iterable[Any], axis: int = 0, *, keep: Keep = "values") -> Neighbourhood:
    """Free a few rows anywhere, or with axis 1 columns. The rows of a list may differ in length."""
    given = Terms(xs, "rows")
    lines = _lines(given, axis, "rows")

    def choose(values: Values, size: float, random: Random) -> Collection[int]:
        chosen = random.sample(lines, how_many(size, len(lines), random))
        return _part_of(chosen, size * len(values), random)

    return _of("rows", given, choose, keep)


def _lines(xs: Terms, axis: int, owner: str) -> list[list[int]]:
    """The places that share their index on that axis, for each index."""
    shape = xs.shape
    if not isinstance(axis, Integral) or not -len(shape) <= axis < len(shape):
        raise ValueError(f"{owner} has no axis {axis!r} in variables of the shape {shape}")
    places = tuple(range(len(xs.items)))
    if len(shape) == 1 and not xs.is_flat:
        return [list(Terms([row], owner).items) for row in xs.shaped(places)]
    lines: list[list[int]] = [[] for _ in range(shape[axis])]
    stride = math.prod(shape[axis % len(shape) + 1 :])
    for place in places:
        lines[place // stride % shape[axis]].append(place)
    return lines


def _stretch(items: Sequence[Any], count: int, random: Random) -> Sequence[Any]:
    """So many neighbours. One that reaches past an end is moved back, so ends get their turns."""
    begin = random.randint(-(count // 2), len(items) - (count + 1) // 2)
    begin = max(min(begin, len(items) - count), 0)
    return items[begin : begin + count]


def _part_of(lines: Sequence[Sequence[int]], wanted: float, random: Random) -> Collection[int]:
    """Their places. If even one line is far more than is wanted, a stretch of it."""
    if len(lines) == 1 and len(lines[0]) > 2 * wanted:
        return _stretch(lines[0], min(max(round(2 * wanted), 1), len(lines[0])), random)
    return [place for line in lines for place in line]


def by_value(xs: Iterable[Any], *, ordered: bool = True, keep: Keep = "values") -> Neighbourhood:
    """Free the variables whose values are near each other, such as the tasks of a span of time.

    If the values are only names, such as the numbers of bins, say `ordered=False`. It then frees
    the variables that have one of a few values.
    """

    def span(values: Values, size: float, random: Random) -> Collection[int]:
        places = list(range(len(values)))
        if random.random() < 0.5:  # so that a span may take either end of a run of equal values
            places.reverse()
        places.sort(key=values.__getitem__)
        return _stretch(
            places, max(how_many(size, len(values), random), min(len(values), 2)), random
        )

    def groups(values: Values, size: float, random: Random) -> Collection[int]:
        holders = defaultdict(list)
        for place, value in enumerate(values):
            holders[value].append(place)
        wanted, free = how_many(size, len(values), random), list[int]()
        for count, group in enumerate(random.sample(list(holders.values()), len(holders))):
            if count >= 2 and len(free) >= wanted:  # items can only change places between two
                break
            free += group
        return free if len(free) <= 2 * wanted else random.sample(free, 2 * wanted)

    return _of("by_value", Terms(xs, "by_value"), span if ordered else groups, keep)


def by_distance(
    xs: Iterable[Any],
    distance: Callable[[int, int], float] | Iterable[Iterable[float]],
    *,
    keep: Keep = "values",
) -> Neighbourhood:
    """Free one of `xs` and those nearest to it. If `xs` has rows, it frees whole rows.

    `distance` is a matrix, or a function of two indices.
    """
    given = Terms(xs, "by_distance")
    lines = _lines(given, 0, "by_distance")
    count = len(lines)
    if callable(distance):
        between = distance
    else:
        matrix = Terms(distance, "by_distance")
        if matrix.shape != (count, count) or any(isinstance(d, Expr) for d in matrix.items):
            raise ValueError(f"by_distance needs {count} rows of {count} numbers, or a function")
        numbers: Sequence[Any] = matrix.items

        def between(i: int, j: int) -> float:
            return float(numbers[i * count + j])

    @lru_cache(maxsize=1000)
    def nearest(i: int) -> list[int]:
        return sorted((j for j in range(count) if j != i), key=lambda j: between(i, j))

    def choose(values: Values, size: float, random: Random) -> Collection[int]:
        centre, wanted = random.randrange(count), how_many(size, count, random)
        # A few are passed over, so that one centre gives many neighbourhoods.
        others = nearest(centre)[: (wanted - 1) * 5 // 4 + 1]
        return [place for i in (centre, *random.sample(others, wanted - 1)) for place in lines[i]]

    return _of("by_distance", given, choose, keep)


def by_cost(xs: Iterable[Any], costs: Iterable[Any], *, keep: Keep = "values") -> Neighbourhood:
    """Free variables at random, but mostly those that have a large share of the cost.

    `costs` has an expression for each of `xs`, or for each of its rows.
    """
    given, shares = Terms(xs, "by_cost"), tuple(map(term, Terms(costs, "by_cost").items))
    count = len(given.items)
    lines = (
        [[place] for place in range(count)] if len(shares) == count else _lines(given, 0, "by_cost")
    )
    if len(shares) != len(lines):
        raise ValueError(
            f"by_cost has {len(shares)} costs: give one for each variable, or each row"
        )

    def choose(values: Values, size: float, random: Random) -> Collection[int]:
        least = min(values[count:])
        weights = [value - least for value in values[count:]]
        floor = sum(weights) / len(weights) / 4 or 1  # a cheap variable may be in the way
        # To draw without replacement, each waits for a random time at the rate of its weight.
        waits = [random.expovariate(weight + floor) for weight in weights]
        chosen = heapq.nsmallest(
            how_many(size, len(lines), random), range(len(lines)), key=waits.__getitem__
        )
        return [place for i in chosen for place in lines[i]]

    return Combined("by_cost", given, lambda node: choose, keep, shares)


def by_function(
    xs: Iterable[Any], f: Callable[[Any, float, Random], Iterable[Any]], *, keep: Keep = "values"
) -> Neighbourhood:
    """Free what `f(values, size, random)` returns: some of `xs`, their places, or a mask."""
    given = Terms(xs, "by_function")
    if not callable(f):
        raise TypeError(f"by_function takes a function f(values, size, random), not {f!r}")
    count, place_of = len(given.items), {id(e): place for place, e in enumerate(given.items)}

    def place(item: Any) -> int:
        found = place_of.get(id(item)) if isinstance(item, Expr) else item
        if type(found) is not int or not 0 <= found < count:
            raise ValueError(
                f"by_function can free one of its variables, or a place from 0 to {count - 1}, "
                f"but not {item!r}"
            )
        return found

    def choose(values: Values, size: float, random: Random) -> Collection[int]:
        returned = f(given.shaped(values), size, random)
        if isinstance(returned, list | set) and any(type(item) is tuple for item in returned):
            raise TypeError(
                "by_function takes no pairs of indices: return the variables, as xs[i, j]"
            )
        items = Terms(returned, "the function of by_function", any_order=True).items
        if not (items and all(type(item) is bool for item in items)):
            return set(map(place, items))
        if len(items) != count:
            raise ValueError(f"a mask of by_function needs {count} entries, not {len(items)}")
        return [place for place, is_free in enumerate(items) if is_free]

    return Combined(getattr(f, "__name__", "by_function"), given, lambda node: choose, keep)
