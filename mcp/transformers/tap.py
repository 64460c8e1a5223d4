"""Looking at solutions as they pass."""

from collections.abc import Callable
from typing import Any

from ..currying import combinator
from ..monad import Search, pure, require_function
from ..protocol import Context, primitive


@combinator
def tap(f: Callable[[Any], object], s: Search[Any]) -> Search[Any]:
    """Call `f` on each solution of `s`."""
    require_function(f, "tap")

    def show(solution: Any) -> Search[Any]:
        def step(node: Context) -> Search[Any]:
            node.consult()
            node._perform(f, solution)
            return pure(solution)

        return primitive(step)

    return s >> show
