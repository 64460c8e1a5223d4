"""MiniZinc's variable and value selections, also those that `base_search` has no name for."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from ..context import Context, primitive
from ..expressions import ranges
from ..expressions.functions import lb, size, ub, weight
from ..expressions.terms import Variable
from ..heuristics.choices import least, prefer
from ..monad import Search, pure
from ..primitives.base_search import base_search
from ..primitives.selections import VARIABLE_SELECTIONS, canonical


@dataclass(frozen=True, eq=False)
class Least:
    """The annotation `least`. Each score is a tuple, whose later parts break ties."""

    scores: Sequence[Any]


@dataclass(frozen=True, eq=False)
class Prefer:
    """The annotation `prefer`."""

    values: Any
    otherwise: str


def weight_of(x: Any) -> Any:
    """MiniZinc may have put a constant in the place of a variable."""
    return 1 if isinstance(x, int) else weight(x)


def _regret(x: Any) -> int:
    values = list(itertools.islice(x.values(), 2)) if isinstance(x, Variable) else [0]
    return values[-1] - values[0]


# The variable with the least score is selected. Each is also given a way to count occurrences.
_SCORES: dict[str, Callable[[Any, Callable[[Any], int]], Any]] = {
    "input_order": lambda x, _: 0,
    "first_fail": lambda x, _: size(x),
    "anti_first_fail": lambda x, _: -size(x),
    "smallest": lambda x, _: lb(x),
    "largest": lambda x, _: -ub(x),
    "smallest_largest": lambda x, _: ub(x),
    "largest_smallest": lambda x, _: -lb(x),
    "dom_w_deg": lambda x, _: size(x) / weight_of(x),
    "occurrence": lambda x, occurrences: -occurrences(x),
    "most_constrained": lambda x, occurrences: (size(x), -occurrences(x)),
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


class Selections:
    """Makes the searches that take selections. An unknown selection gives a warning."""

    def __init__(
        self, occurrences: Callable[[], Counter[Variable]], warn: Callable[[str], None]
    ) -> None:
        self.occurrences, self.warn = occurrences, warn

    def labelling(self, xs: Sequence[Any], var: Any, val: Any, last_conflict: bool) -> Search[Any]:
        select: Any = self._variable_selection(var)
        if select == "max_regret":
            select = _with_most_regret
        elif select not in VARIABLE_SELECTIONS:
            select = least(self._scores(xs, select))
        name = self._value_selection(val.otherwise if isinstance(val, Prefer) else val)

        def by(split: Any) -> Search[Any]:
            split = prefer(val.values, split) if isinstance(val, Prefer) else split
            return base_search(xs, select, split, last_conflict=last_conflict)

        if name not in _SPLITS:
            return by(name)
        return primitive(lambda node: by(lambda x: _SPLITS[name](x, node.random)))

    def priority_search(
        self, xs: Sequence[Any], searches: Sequence[Search[Any]], var: Any
    ) -> Search[None]:
        """Runs all the searches. Each time, the next is the one whose variable is selected.

        Unlike a labelling, this may select a variable that is fixed.
        """
        if (select := self._variable_selection(var)) == "impact":
            self.warn("priority_search has no selection impact: using dom_w_deg")
            select = "dom_w_deg"
        scores = xs if select in ("random", "max_regret") else self._scores(xs, select)
        if not len(xs) == len(searches) == len(scores):
            raise ValueError("it needs as many variables, and scores, as there are searches")

        def selected(node: Context, places: list[int]) -> int:
            if select == "random":
                return node.random.choice(places)
            if select == "max_regret":
                return max(places, key=lambda place: _regret(xs[place]))
            return min(places, key=lambda place: node.eval(scores[place]))

        def remaining(places: list[int]) -> Search[None]:
            def step(node: Context) -> Search[None]:
                node.consult()
                first = selected(node, places)
                return searches[first] >> remaining([p for p in places if p != first])

            return primitive(step) if places else pure(None)

        return remaining(list(range(len(xs))))

    def _scores(self, xs: Sequence[Any], select: Any) -> Sequence[Any]:
        def occurrences(x: Any) -> int:
            return self.occurrences()[x] if isinstance(x, Variable) else 0

        if isinstance(select, Least):
            return select.scores
        return [_SCORES[select](x, occurrences) for x in xs]

    def _variable_selection(self, var: Any) -> Any:
        if isinstance(var, Least) or _word(var, "variable") in (*_SCORES, "max_regret"):
            return var
        return self._named("var", "random" if var == "random_order" else var, "input_order")

    def _value_selection(self, val: Any) -> str:
        name = _word(val, "value")
        return name if name in _SPLITS else self._named("val", name, "indomain_min")

    def _named(self, option: str, name: str, instead: str) -> str:
        try:
            return canonical(option, name)
        except ValueError:
            self.warn(f"unknown selection {name}: using {instead}")
            return instead


def _word(selection: Any, kind: str) -> str:
    if isinstance(selection, Least | Prefer):
        raise TypeError(f"{type(selection).__name__.lower()} does not select a {kind}")
    return str(selection)


def _with_most_regret(unfixed: list[Variable]) -> Variable:
    return max(unfixed, key=_regret)
