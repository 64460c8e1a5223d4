"""The basic heuristic of a solver that has a linear relaxation."""

import math
from collections.abc import Iterable
from typing import Any

from ..context import Context, Primitive, labelling
from ..errors import Unsupported
from ..expressions.arguments import Terms
from ..expressions.terms import TermLike
from ..monad import Search
from ..solvers.interface import Decision, Picker, State

INTEGRALITY = 1e-6


def branch_fractional(xs: Iterable[TermLike]) -> Search[tuple[Any, ...]]:
    """Label `xs`, the variable that is most fractional in the relaxation first; yield their values.

    The child on the nearer side comes first. At an integral point it goes on until all are fixed,
    so it is complete. Under `bab` those last siblings fail at once.
    """
    given = Terms(xs, "branch_fractional")

    def start(node: Context) -> Search[tuple[Any, ...]]:
        variables = node.variables_for(given.items)
        if not node.consult().has_relaxation:
            raise Unsupported("branch_fractional needs a linear relaxation: use base_search here")
        integers = [x.index for x in variables if x.kind is not float]

        def pick(state: State, _: int) -> tuple[int, Decision, Decision] | None:
            unfixed = [x for x in integers if (ends := state.bounds(x))[0] != ends[1]]
            if not unfixed:
                return None
            distances = [abs(math.remainder(state.relaxed(x), 1)) for x in unfixed]
            furthest = max(distances)
            x = unfixed[distances.index(furthest) if furthest > INTEGRALITY else 0]
            point = state.relaxed(x)
            cut = min(math.floor(point + INTEGRALITY), state.bounds(x)[1] - 1)
            down, up = (x, "<=", cut), (x, ">", cut)
            return (0, down, up) if point - cut <= 0.5 else (0, up, down)

        search = labelling(variables, Picker(pick))
        return search if given.is_flat else search.map(given.shaped)

    return Primitive(start, ("branch_fractional", list(given.items)), True, labels=given.items)
