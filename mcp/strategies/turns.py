"""A neighbourhood search finds good solutions, and a complete search proves them. This has both."""

from collections.abc import Callable, Iterable
from math import inf
from typing import Any

from ..combinator import combinator
from ..context import Context, primitive
from ..expressions.arguments import Terms
from ..expressions.terms import Expr, Term, TermLike, term
from ..monad import Search, fail, pure
from ..primitives.variables import assign, let
from ..transformers.iteration import for_
from ..transformers.limits import limit
from ..transformers.objective import objective
from ..transformers.optimisation import bab
from ..transformers.portfolio import portfolio
from ..transformers.post import post
from ..transformers.statistics import failures
from .exact_costs import exact_cost

_GROWTH = 3
_SHARE_FOR_A_PROOF = 1 / 4


@combinator
def taking_turns(
    obj: TermLike,
    initial: Iterable[Any] | None,
    improve: Callable[[Any], Search[Any]],
    complete: Search[Any],
    length: int = 1000,
    *,
    maximize: bool = False,
) -> Search[Any]:
    """Run `improve(best)` for `length` failures, and then `complete` for a quarter as many.

    Then do so again with three times the length, until one of them is exhaustive. Both yield the
    values of the same variables, and those that improve `obj` are passed on. `best` is the latest
    of those, or at first `initial`.

    >>> from mcp import base_search, dfs, int_vars, lns
    >>> def search(xs):
    ...     label = base_search(xs, val="max")
    ...     improve = lambda best: lns(sum(xs), xs, label, initial=best)
    ...     return taking_turns(sum(xs), None, improve, label)
    >>> run = dfs(int_vars(3, 1, 9) >> search)
    >>> run.last().unwrap(), run.exhaustive
    ((1, 1, 1), True)
    """
    if not callable(improve) or not isinstance(complete, Search):
        raise TypeError("taking_turns takes a function for `improve`, and a search for `complete`")
    if not length > 0:
        raise ValueError(f"length must be above 0, not {length}: no turn would get anywhere")
    cost, first = -term(obj) if maximize else term(obj), _copied(initial)

    def turns(exact: Term, best: Expr, least: Expr) -> Search[Any]:
        def if_better(values: Any) -> Search[Any]:
            noted = assign(best, values) >> assign(least, exact) >> pure(values)
            return primitive(lambda node: noted if node.eval(exact < least) else fail)

        def turn(node: Context, number: Expr) -> Search[Any]:
            allowed = length * _GROWTH ** node.eval(number)
            start = _copied(node.eval(best)) if node.eval(least) < inf else first
            near = limit(failures < allowed, improve(start))
            proof = post(exact < least) >> bab(cost, complete)
            return (
                portfolio([near, limit(failures < allowed * _SHARE_FOR_A_PROOF, proof)])
                >> if_better
            )

        return for_(0, inf, lambda number: primitive(lambda node: turn(node, number)))

    def begin(node: Context) -> Search[Any]:
        exact = exact_cost(node, cost)
        node.consult()  # once for all turns, and so that the run knows a bound
        return let((), lambda best: let(inf, lambda least: turns(exact, best, least)))

    return objective(obj, primitive(begin), maximize=maximize, accepts_worse=True)


def _copied(values: Any) -> Any:
    """As `base_search` yields them: a tuple, or an array if they have rows."""
    if values is None:
        return None
    given = Terms(values, "taking_turns")
    return given.shaped(given.items)
