"""The senses in which two runs can be the same. Each is defined by what counts as a difference."""

from __future__ import annotations

import dataclasses
import itertools
import reprlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .outcomes import Outcome

Difference = Callable[[Outcome, Outcome], str | None]
"""Says in words where two runs first differ, or gives None if they do not."""


@dataclasses.dataclass(frozen=True)
class Equivalence:
    name: str
    holds: Callable[[Outcome, Outcome], bool]

    def __repr__(self) -> str:
        return f"<{self.name}>"


_DIFFERENCES: dict[int, Difference] = {}


def _without(name: str, *kinds: Difference) -> Equivalence:
    """The equivalence that allows none of these kinds of difference."""

    def difference(a: Outcome, b: Outcome) -> str | None:
        return next(filter(None, (kind(a, b) for kind in kinds)), None)

    made = Equivalence(name, lambda a, b: difference(a, b) is None)
    _DIFFERENCES[id(made)] = difference
    return made


def first_difference(equivalence: Equivalence, a: Outcome, b: Outcome) -> str | None:
    """Why the equivalence does not hold. For a user's own, the first difference of any kind."""
    if id(equivalence) in _DIFFERENCES:
        return _DIFFERENCES[id(equivalence)](a, b)
    return first_difference(SAME_TREE, a, b) or _objective(a, b)


def _counted(a: Outcome, b: Outcome) -> Iterator[tuple[Any, int, int]]:
    """Each solution, and how often each side yields it."""
    both = a.solutions + b.solutions
    try:
        left, right = Counter(a.solutions), Counter(b.solutions)
    except TypeError:  # solutions need not be hashable
        return ((v, a.solutions.count(v), b.solutions.count(v)) for v in both)
    return ((v, left[v], right[v]) for v in both)


def _members(a: Outcome, b: Outcome) -> str | None:
    for v, left, right in _counted(a, b):
        if not (left and right):
            return f"only the {'left' if left else 'right'} yields {reprlib.repr(v)}"
    return None


def _repeats(a: Outcome, b: Outcome) -> str | None:
    for v, left, right in _counted(a, b):
        if left != right:
            return (
                f"the left yields {reprlib.repr(v)} {_times(left)}, and the right {_times(right)}"
            )
    return None


def _times(count: int) -> str:
    return {0: "never", 1: "once", 2: "twice"}.get(count, f"{count:,} times")


def _lost_or_invented(a: Outcome, b: Outcome) -> str | None:
    for v, left, right in _counted(a, b):
        if not right:
            return f"only the left yields {reprlib.repr(v)}"
        if not left and a.exhaustive:
            return f"the left is exhaustive, but only the right yields {reprlib.repr(v)}"
    return None


def _in_turn(noun: str, a: Sequence[Any], b: Sequence[Any], show: Callable[[Any], str]) -> str:
    """For sequences that differ."""
    at = next(i for i in itertools.count() if a[i : i + 1] != b[i : i + 1])
    left, right = (show(side[at]) if at < len(side) else "missing" for side in (a, b))
    return f"{noun} {at + 1:,} is {left} on the left, and {right} on the right"


def _order(a: Outcome, b: Outcome) -> str | None:
    if a.solutions == b.solutions:
        return None
    return _in_turn("solution", a.solutions, b.solutions, reprlib.repr)


def _visits(a: Outcome, b: Outcome) -> str | None:
    if a.tree == b.tree:
        return None
    return _in_turn("visit", a.tree, b.tree, lambda at: "at depth {}, discrepancy {}".format(*at))


def _exhaustiveness(a: Outcome, b: Outcome) -> str | None:
    if a.exhaustive == b.exhaustive:
        return None
    return f"only the {'left' if a.exhaustive else 'right'} is exhaustive"


def _statistics(a: Outcome, b: Outcome) -> str | None:
    for field in dataclasses.fields(a.stats) if a.stats != b.stats else ():
        left, right = getattr(a.stats, field.name), getattr(b.stats, field.name)
        if field.compare and left != right:
            return f"stats.{field.name} is {left:,} on the left, and {right:,} on the right"
    return None


def _objective(a: Outcome, b: Outcome) -> str | None:
    if a.objective == b.objective:
        return None
    return f"the final objective is {a.objective} on the left, and {b.objective} on the right"


# From strong to weak: each implies the next.
SAME_TREE = _without("the same tree and statistics", _order, _exhaustiveness, _visits, _statistics)
SAME_SEQUENCE = _without("the same sequence and exhaustiveness", _order, _exhaustiveness)
SAME_MULTISET = _without("the same multiset of solutions", _repeats)
SAME_SET = _without("the same set of solutions", _members)

SAME_OPTIMUM = _without("the same final objective and exhaustiveness", _objective, _exhaustiveness)

REFINES = _without("a refinement", _lost_or_invented)
"""The left's solutions are among the right's, and are all of them if the left is exhaustive."""
