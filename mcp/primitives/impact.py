"""Impacts (Refalo, 2004): by how much branching on a variable has shrunk the search space."""

import math
from collections.abc import Sequence

from ..context import Context
from ..errors import Inconsistent
from ..solvers.interface import State

Learned = dict[object, tuple[float, int]]


def log_space(state: State, variables: Sequence[int]) -> float:
    return sum(math.log(state.size(x)) for x in variables)


def expected_space(learned: Learned, state: State, x: int) -> float:
    """The share of the space that a child of a branching on `x` is expected to keep.

    It is the mean of what was observed and of one guess, by which small domains come first.
    """
    total, count = learned.get(("impact", x), (0.0, 0))
    return (total + 1 - 1 / state.size(x)) / (count + 1)


def observe(node: Context, x: int, variables: Sequence[int], before: float) -> None:
    """Learn from the decision on `x` that led to this node. A failure keeps nothing."""
    total, count = node.hints.get(("impact", x), (0.0, 0))
    try:
        kept = math.exp(log_space(node.consult(), variables) - before)
    except Inconsistent:
        node.hints["impact", x] = total, count + 1
        raise
    node.hints["impact", x] = total + kept, count + 1
