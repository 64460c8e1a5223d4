"""MiniZinc's variable and value selections, also those that `base_search` has no name for."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from random import Random
from typing import Any

from ..context import primitive
from ..expressions import ranges
from ..expressions.terms import Variable
from ..monad import Search
from ..primitives.base_search import base_search
from ..primitives.selections import canonical


def _regret(x: Variable) -> int:
    least, second = itertools.islice(x.values(), 2)
    return second - least


# The variable with the least merit is selected. Each is given how often the variables occur.
_MERITS: dict[str, Callable[[Variable, Counter[Variable]], Any]] = {
    "occurrence": lambda x, occurrences: -occurrences[x],
    "most_constrained": lambda x, occurrences: (x.size, -occurrences[x]),
    "max_regret": lambda x, _: -_regret(x),
}


def _middle(x: Variable) -> int:
    twice = x.lb + x.ub
    nearest = [min(max(twice // 2, lo), hi) for lo, hi in x.ranges()]
    return min(nearest, key=lambda value: abs(2 * value - twice))


def _halves(x: Variable, cut: int) -> list[Any]:
    return [x <= cut, x > cut]


def _not_first(x: Variable, position: int) -> list[Any]:
    value = ranges.nth(x.ranges(), position)
    return [x != value, x == value]


_SPLITS: dict[str, Callable[[Variable, Random], list[Any]]] = {
    "indomain_middle": lambda x, _: [x == _middle(x), x != _middle(x)],
    "indomain_interval": lambda x, _: _halves(
        x, x.ranges()[0][1] if len(x.ranges()) > 1 else (x.lb + x.ub) // 2
    ),
    "indomain_split_random": lambda x, random: random.sample(_halves(x, (x.lb + x.ub) // 2), 2),
    "outdomain_min": lambda x, _: _not_first(x, 0),
    "outdomain_max": lambda x, _: _not_first(x, x.size - 1),
    "outdomain_median": lambda x, _: _not_first(x, (x.size - 1) // 2),
    "outdomain_random": lambda x, random: _not_first(x, random.randrange(x.size)),
}


def labelling(
    xs: Sequence[Any],
    var: str,
    val: str,
    occurrences: Callable[[], Counter[Variable]],
    warn: Callable[[str], None],
) -> Search[Any]:
    def named(option: str, name: str, instead: str) -> str:
        try:
            return canonical(option, name)
        except ValueError:
            warn(f"unknown selection {name}: using {instead}")
            return instead

    select: Any = (
        (lambda unfixed: min(unfixed, key=lambda x: _MERITS[var](x, occurrences())))
        if var in _MERITS
        else named("var", "random" if var == "random_order" else var, "input_order")
    )
    if val not in _SPLITS:
        return base_search(xs, select, named("val", val, "indomain_min"))
    return primitive(lambda node: base_search(xs, select, _splitter(val, node.random)))


def _splitter(val: str, random: Random) -> Callable[[Variable], list[Any]]:
    return lambda x: _SPLITS[val](x, random)
