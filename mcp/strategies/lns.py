"""Large neighbourhood search."""

from collections.abc import Iterable
from math import inf
from typing import Any

from ..context import Context, primitive
from ..currying import curried_combinator
from ..expressions.arguments import terms
from ..expressions.functions import all_of, lb, ub
from ..expressions.terms import Expr, Term, TermLike
from ..monad import Search, prune
from ..primitives.base_search import base_search
from ..primitives.constraints import cheap_to_bound
from ..primitives.objective import objective
from ..primitives.variables import assign, let
from ..transformers.limits import limit
from ..transformers.or_ import or_
from ..transformers.portfolio import portfolio
from ..transformers.post import post
from ..transformers.restart import restart
from ..transformers.statistics import failures


@curried_combinator
def lns(
    obj: TermLike, xs: Iterable[TermLike], s: Search[Any], *, keep: float = 0.7, budget: int = 100
) -> Search[Any]:
    """Large neighbourhood search. It runs until an outer limit stops it, or it has a proof.

    Each round fixes each of `xs` to its value in the best solution, with probability `keep`, and
    searches the rest for `budget` failures. Until there is a solution the budget doubles.
    """
    if not 0 <= keep <= 1 or not budget > 0:
        raise ValueError(f"lns needs 0 <= keep <= 1 and budget > 0, not {keep} and {budget}")
    es = terms(xs, "lns", any_order=True)
    labelled = s << base_search([obj])

    def rounds(cost: Term, best: Expr, incumbent: Expr, patience: Expr) -> Search[Any]:
        remember = assign(best, obj) >> assign(incumbent, [(lb(e), ub(e)) for e in es])
        improve = labelled << remember

        def neighbourhood(node: Context) -> Search[Any]:
            node.consult()  # if the bound alone fails here, that is the proof
            if node.eval(best) == inf:
                longer = assign(patience, patience * 2) >> prune
                return portfolio([limit(failures < patience, improve), longer])
            ends = zip(es, node.eval(incumbent), strict=True)
            kept = [e == lo for e, (lo, hi) in ends if lo == hi and node.random.random() < keep]
            rest = limit(failures < budget, improve)
            return or_([post(all_of(kept)) >> rest, prune]) if kept else rest

        return post(best > cost, restart(True, primitive(neighbourhood)))

    def falling(cost: Term) -> Search[Any]:
        return let(inf, lambda b: let((), lambda i: let(budget, lambda p: rounds(cost, b, i, p))))

    return objective(obj, cheap_to_bound(obj) << post(True) >> falling)
