"""Several objectives, in order of importance."""

from collections.abc import Iterable, Sequence
from typing import Any

from ..combinator import curried_combinator
from ..expressions.arguments import Terms
from ..expressions.contents import reads
from ..expressions.terms import Constraint, Expr, Term, TermLike
from ..monad import Search, fail
from ..primitives.base_search import base_search
from ..primitives.model import value
from ..primitives.variables import assign, let
from ..transformers.objective import objective
from ..transformers.optimisation import bab
from ..transformers.post import post
from .exact_costs import exact_costs
from .rounds import afresh


@curried_combinator
def lexicographic(objs: Iterable[TermLike], s: Search[Any]) -> Search[Any]:
    """Each solution of `s` has lower `objs` than the one before, as Python orders tuples.

    >>> from mcp import dfs, int_vars
    >>> def search(xs):
    ...     return post(sum(xs) >= 3) >> lexicographic(xs[::-1], base_search(xs))
    >>> run = dfs(int_vars(2, 0, 2) >> search)
    >>> run.last().unwrap(), run.objective
    ((2, 1), (1, 2))
    """
    costs = objectives_of(objs, "lexicographic")
    return objective(costs, let((), lambda best: in_order(costs, s, best)))


def objectives_of(objs: Iterable[TermLike], owner: str) -> tuple[Term, ...]:
    given = Terms(objs, owner)
    if not given.is_flat:
        raise TypeError(f"{owner} takes a list, not an array of shape {given.shape}: use .ravel()")
    if given.items:
        return given.items
    raise ValueError(f"{owner} needs at least one objective")


def in_order(costs: Sequence[Term], s: Search[Any], best: Expr) -> Search[Any]:
    """Minimise each cost in turn, and keep it there. `best` holds the latest costs, or `()`."""

    def stage(exact: Sequence[Term], i: int, is_better: Constraint) -> Search[Any]:
        def following(point: tuple[Any, ...]) -> Search[Any]:
            if not point:
                return fail
            kept = exact[i] <= point[i] if "reals" in reads(costs[i]) else exact[i] == point[i]
            return post(kept) >> stage(exact, i + 1, exact[i + 1] < point[i + 1])

        # Inside the stage: if this cost cannot fall, the later ones still may.
        improving = post(is_better) >> bab(costs[i], s << base_search(exact)) << assign(best, exact)
        return improving if i + 1 == len(costs) else afresh(improving, value(best) >> following)

    return exact_costs(costs) >> (lambda exact: stage(exact, 0, True))
