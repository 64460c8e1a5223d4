"""Labelling in whatever way the solver does best."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from math import inf
from typing import Any

from ..combinator import combinator
from ..context import Context, branch, primitive
from ..expressions.arguments import Terms
from ..expressions.functions import lb
from ..expressions.terms import Expr, TermLike, Variable
from ..heuristics.choices import prefer
from ..monad import Search, pure
from ..primitives.base_search import base_search
from ..primitives.branch_fractional import branch_fractional
from ..primitives.variables import assign, let
from ..transformers.ifthenelse import ifthenelse
from ..transformers.limits import limit
from .restarts import geom_restart, luby_restart
from .solver_search import Values, by_the_solver
from .warm_start import HINTED

_CLIMBING = 4  # so many better solutions between two restarts suggest that the steps are too small


@combinator
def free_search(xs: Iterable[TermLike]) -> Search[Values]:
    """Label `xs` in whatever way the solver does best, and yield their values as a tuple.

    Each solution comes once, in any order. A declared objective guides it.

    >>> from mcp import dfs, int_vars
    >>> sorted(dfs(int_vars(2, 0, 1) >> free_search))
    [(0, 0), (0, 1), (1, 0), (1, 1)]
    """
    given = Terms(xs, "free_search")

    def start(node: Context) -> Search[Values]:
        solver, hinted = node.capabilities, node.branch_notes.get(HINTED)
        if solver.has_own_search:
            return by_the_solver(node, given.items)
        variables = node.variables_for(given.items)
        node.consult()
        if solver.has_relaxation:
            return branch_fractional(variables)
        if not solver.takes_any_constraint:  # so it may refuse a no-good
            return base_search(variables, "dom_w_deg", "split")
        hint = [hinted.get(x, ()) for x in variables] if hinted else []
        if (cost := node.cost_variable()) is not None:
            return _improving(variables, cost, hint)
        val: Any = prefer(hint, "split") if hint else "split"
        weighted = base_search(variables, "dom_w_deg", val, last_conflict=True)
        return geom_restart(weighted, nogoods=True)

    search = primitive(start, labels=given.items)
    return search if given.is_flat else search.map(given.shaped)


def _improving(xs: Sequence[Variable], cost: Variable, hint: Sequence[object]) -> Search[Values]:
    """Search near the best solution. While better ones come easily, ask for ever larger steps."""

    def rounds(guide: Expr, best: Expr, gains: Expr, step: Expr) -> Search[Values]:
        note = assign(guide, xs) >> assign(best, lb(cost)) >> assign(gains, gains + 1)
        near = base_search(xs, "dom_w_deg", prefer(guide, "split"), last_conflict=True)
        noting = near << ifthenelse(lb(cost) < best, note, pure(None))

        def one_round(node: Context) -> Search[Values]:
            climbs, before = node.eval((gains, step))
            is_bounded = cost.ub < node.eval(best)  # by `bab`, or its like
            stride = 4 * before + 4 if climbs >= _CLIMBING else before // 4
            stride = min(stride, (cost.ub - cost.lb) // 2) if is_bounded else 0
            target = cost.ub - stride
            aimed = branch([cost <= target, cost > target], noting) if stride else noting
            return assign(step, stride) >> assign(gains, 0) >> limit(gains < _CLIMBING, aimed)

        return luby_restart(primitive(one_round), nogoods=True)

    return let(
        hint, lambda g: let(inf, lambda b: let(0, lambda n: let(0, partial(rounds, g, b, n))))
    )
