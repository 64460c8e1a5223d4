"""How a strategy uses what the others in a race have found."""

from collections.abc import Callable, Sequence
from typing import Any

from ..context import Context, primitive
from ..expressions.evaluate import postorder
from ..expressions.terms import Expr, Term, Variable
from ..monad import Search
from ..primitives.constraints import cheap_to_bound
from ..primitives.notes import AT_OBJECTIVE, noted
from ..primitives.variables import assign
from ..transformers.post import post

_SOLUTION = "shared_solution"


def sharing(bound_for: Callable[[Term, bool], Expr], solution: Expr, s: Search[Any]) -> Search[Any]:
    """`s`, whose outermost objective stays below the search variable that `bound_for` gives.

    The search variable `solution` holds the values of a better solution by index, or else `()`.
    """

    def bounded(cost: Term, is_negated: bool, inner: Search[Any]) -> Search[Any]:
        best = bound_for(cost, is_negated)
        return cheap_to_bound(cost) >> (lambda named: post(best > named, inner))

    def step(node: Context) -> Search[Any]:
        node.note_on_branch(AT_OBJECTIVE, bounded)
        node.note_on_branch(_SOLUTION, solution)
        return s

    return primitive(step)


def without_shared_bound(s: Search[Any]) -> Search[Any]:
    """For a search that moves to equally good solutions, which the bound would forbid."""
    unbounded = noted(AT_OBJECTIVE, None, s)
    return primitive(lambda node: unbounded if node.branch_notes.get(AT_OBJECTIVE) else s)


def shared_solution(
    node: Context, es: Sequence[Term], attempt: Callable[[Search[None]], Search[Any]]
) -> Search[Any] | None:
    """If a better solution is new, `attempt(fix)`, where `fix` gives `es` their values in it.

    It is only a hint, since it may be a solution of another model.
    """
    offer = node.branch_notes.get(_SOLUTION)
    if offer is None or not (values := node.eval(offer)):
        return None
    xs = [x for x in postorder(es) if isinstance(x, Variable) and x.index in values]
    fits = xs and all(x.lb <= values[x.index] <= x.ub for x in xs)
    return assign(offer, ()) >> attempt(post([x == values[x.index] for x in xs] if fits else False))
