"""Looking at solutions as they pass."""

from collections.abc import Callable
from typing import Any

from ..combinator import curried_combinator
from ..context import Context, primitive
from ..monad import Search, pure, require_function


@curried_combinator
def tap(f: Callable[[Any], object], s: Search[Any]) -> Search[Any]:
    """Call `f` on each solution of `s`."""
    require_function(f, "tap")

    def show(solution: Any) -> Search[Any]:
        def step(node: Context) -> Search[Any]:
            node.consult()
            node.perform(f, solution)
            return pure(solution)

        return primitive(step)

    return s >> show
