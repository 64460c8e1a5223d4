"""A neighbourhood search finds good solutions, and a complete search proves them. This has both."""

from collections.abc import Callable, Sequence
from math import inf
from typing import Any

from mcp import (
    Context,
    Expr,
    Search,
    assign,
    bab,
    fail,
    failures,
    for_,
    let,
    limit,
    objective,
    portfolio,
    post,
    primitive,
    pure,
)

Values = Sequence[int]


def taking_turns(
    cost: Expr,
    initial: Values,
    improve: Callable[[Values], Search[Any]],
    complete: Search[Any],
    length: int,
) -> Search[Any]:
    """`improve` the best solution for `length` failures, and give `complete` a quarter as many.

    Then go on with three times the length. Both searches must yield values like `initial`, and
    those that lower the cost are passed on.
    """

    def turns(best: Expr, least: Expr) -> Search[Any]:
        def if_better(values: Values) -> Search[Values]:
            noted = assign(best, tuple(values)) >> assign(least, cost) >> pure(values)
            return primitive(lambda node: noted if node.eval(cost < least) else fail)

        def turn(node: Context, number: Expr) -> Search[Any]:
            allowed = length * 3 ** node.eval(number)
            near = limit(failures < allowed, improve(node.eval(best)))
            proof = limit(failures < allowed // 4, post(cost < least) >> bab(cost, complete))
            return portfolio([near, proof]) >> if_better

        return for_(0, inf, lambda number: primitive(lambda node: turn(node, number)))

    def begin(node: Context) -> Search[Any]:
        node.consult()  # once for all turns, and so that the run knows a bound
        return let(initial, lambda best: let(inf, lambda least: turns(best, least)))

    return objective(cost, primitive(begin))
