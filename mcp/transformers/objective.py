"""Telling the run what is being optimised."""

from typing import Any

from ..currying import combinator
from ..expressions.terms import TermLike, term
from ..monad import Search, pure
from ..protocol import Context, primitive


@combinator
def objective(obj: TermLike, s: Search[Any], *, maximize: bool = False) -> Search[Any]:
    """`s`, with `obj` declared as what `run.objective` reports. Changes no result."""
    declared = term(obj)

    def step(node: Context) -> Search[None]:
        node._declare_objective(declared, maximize)
        return pure(None)

    # Again after `s`, so that the outermost optimiser has the last word.
    return primitive(step) >> s << primitive(step)
