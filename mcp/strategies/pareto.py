"""The trade-offs between several objectives.

What no known point dominates is a union of boxes, each given by a strict upper bound on every cost
(Klamroth, Lacour and Vanderpooten, 2015). Whatever dominates a point of a box lies in that box too,
so its lexicographically least point is non-dominated.
"""

from collections.abc import Iterable, Sequence
from math import inf
from operator import le, lt
from typing import Any

from ..combinator import curried_combinator
from ..context import Context, primitive
from ..errors import Unsupported
from ..expressions.contents import reads
from ..expressions.terms import Expr, Term, TermLike
from ..monad import Search, fail, prune
from ..primitives.base_search import base_search
from ..primitives.variables import let
from ..transformers.limits import exh_once
from ..transformers.post import post
from .exact_costs import exact_cost, has_decimals
from .lexicographic import in_order, objectives_of
from .rounds import Round, afresh

Point = tuple[float, ...]

_NO_REALS = (
    "pareto needs whole numbers, or decimal weights on a finite-domain solver: "
    "over reals a front may have no end"
)


@curried_combinator
def pareto(objs: Iterable[TermLike], s: Search[Any]) -> Search[Any]:
    """One solution of `s` for each point of `objs` that no other solution dominates.

    A point is yielded only once that is proved. If a limit cuts a proof, no more points follow.

    >>> from mcp import dfs, int_vars
    >>> def search(xs):
    ...     return post(sum(xs) >= 2) >> pareto(xs, base_search(xs))
    >>> list(dfs(int_vars(2, 0, 2) >> search))
    [(0, 2), (1, 1), (2, 0)]
    """
    costs = objectives_of(objs, "pareto")
    if any(isinstance(cost, float) for cost in costs):
        raise Unsupported(_NO_REALS)

    def begin(node: Context) -> Search[Any]:
        if any("reals" in reads(cost) and not has_decimals(node, cost) for cost in costs):
            raise Unsupported(_NO_REALS)
        return _whole_front(costs, [exact_cost(node, cost) for cost in costs], s)

    return primitive(begin)


def _whole_front(costs: Sequence[Term], exact: Sequence[Term], s: Search[Any]) -> Search[Any]:
    labelled = s << base_search(exact)

    def front(boxes: list[Point]) -> Search[Any]:
        # Each box has its own `best`: its node may fail before it could clear an earlier one.
        return let((), lambda best: first_box(boxes, best)) if boxes else fail

    def first_box(boxes: list[Point], best: Expr) -> Search[Any]:
        def begin(node: Context) -> Search[Any]:
            taken = node.taken_around()
            inside = post([c < most for c, most in zip(exact, boxes[0], strict=True) if most < inf])
            proof = inside >> in_order(costs, s, best) >> fail
            verdict = primitive(lambda later: conclude(later, taken))
            return Round(lambda was_cut: prune if was_cut else verdict)(proof)

        def conclude(node: Context, taken: int) -> Search[Any]:
            if node.taken_around() > taken:  # by a limit outside, which does not tell the round
                return node.prune_around()
            if not (point := node.eval(best)):
                return front(boxes[1:])
            # The node of that solution is gone, and what follows `pareto` needs its variables.
            again = post([c == v for c, v in zip(exact, point, strict=True)]) >> exh_once(labelled)
            return afresh(again, front(_without(point, boxes)))

        return primitive(begin)

    return front([(inf,) * len(costs)])


def _without(point: Point, boxes: list[Point]) -> list[Point]:
    """The boxes, less all that the point dominates. It is the least point of the first."""
    parts = [
        (*box[:i], point[i], *box[i + 1 :])
        for box in boxes
        if all(map(lt, point, box))
        for i in range(len(point))
    ]
    whole = [box for box in boxes if not all(map(lt, point, box))]
    known = list(dict.fromkeys(parts + whole))
    needed = [a for a in known if not any(a != b and all(map(le, a, b)) for b in known)]
    return [box for box in needed if box != parts[0]]  # nothing there has a lower first cost
