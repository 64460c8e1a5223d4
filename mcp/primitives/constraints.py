"""Adding to the model at one node."""

from __future__ import annotations

from ..context import Context, Primitive
from ..expressions.terms import Constraint
from ..monad import Search, pure

_POSTED = pure(None)


def post_here(c: Constraint) -> Search[None]:
    """Add the constraint, and propagate."""

    def step(node: Context) -> Search[None]:
        node.post(c)
        node._consult_unless_it_can_wait()
        return _POSTED

    return Primitive(step, ("post", c), True)
