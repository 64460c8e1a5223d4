"""Adding to the model at one node."""

from __future__ import annotations

from ..context import Context, Primitive
from ..expressions.terms import Constraint, Term, TermLike, term
from ..handover import consult_unless_it_can_wait
from ..monad import Search, pure

_POSTED = pure(None)


def post_here(c: Constraint) -> Search[None]:
    """Add the constraint, and propagate."""

    def step(node: Context) -> Search[None]:
        node.post(c)
        consult_unless_it_can_wait(node)
        return _POSTED

    return Primitive(step, ("post", c), True)


def cheap_to_bound(e: TermLike) -> Search[Term]:
    """Yields a term equal to `e`, on which a bound is cheap to post again and again."""
    checked = term(e)
    return Primitive(lambda node: pure(node._cheap_to_bound(checked)), ("pure", e), True)
