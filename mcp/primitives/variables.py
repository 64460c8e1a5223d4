"""Search variables: shared by a whole sub-search, and not undone on backtracking."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

from ..context import Context, Primitive, SearchVariable
from ..expressions.nested import nested_terms
from ..expressions.terms import Expr
from ..monad import Search, pure, require_function
from ..support.discarded import warn_if_discarded
from ..support.written import in_current_combinator

A = TypeVar("A")


def let(e: Any, body: Callable[[Expr], Search[A]]) -> Search[A]:
    """The search `body(v)`, where `v` is a new search variable that starts as the value of `e`."""
    first = nested_terms(e, "let")
    require_function(body, "let")
    code = getattr(body, "__code__", None)
    name = code.co_varnames[0] if code and code.co_argcount else "v"  # for pictures and messages
    build = in_current_combinator(body)
    return Primitive(lambda node: build(node._let(name, node.eval(first))), ("let", first, body))


def assign(v: Expr, e: Any) -> Search[None]:
    """Give the search variable `v` the present value of `e`."""
    if not isinstance(v, SearchVariable):
        raise TypeError(
            f"assign needs a search variable made by let, not {v!r}: "
            "to fix a model variable write post(x == e)"
        )
    new = nested_terms(e, "assign")

    def step(node: Context) -> Search[None]:
        node._consult_unless_it_can_wait()
        node._assign(v, node.eval(new))
        return pure(None)

    warn_if_discarded("assign", sys._getframe(1))
    return Primitive(step, ("assign", v, new))
