"""The tour as a constraint model. Only this can give a proof."""

from collections.abc import Sequence

from mcp import (
    Context,
    Expr,
    Search,
    base_search,
    circuit,
    element,
    free_search,
    int_vars,
    inverse,
    post,
    prefer,
    primitive,
)
from tours.files import Distances, is_symmetric
from tours.visits import Tour, nearest_places


def any_tour(d: Distances, length: Expr, longest: int) -> Search[Tour]:
    """Each tour of that length, which is at most `longest`."""
    n, rows = len(d), [[min(far, longest + 1) for far in row] for row in d]

    def search(after: Sequence[Expr], before: Sequence[Expr]) -> Search[Sequence[int]]:
        model = [circuit(after), inverse(after, before)]
        # The links that leave the places and those that arrive each give a bound of their own.
        model.append(length == sum(map(element, rows, after)))
        model.append(length == sum(map(element, zip(*rows, strict=True), before)))
        if is_symmetric(d):  # one of a tour's two directions is enough
            model.append(after[0] <= before[0])

        def label(node: Context) -> Search[Sequence[int]]:
            if node.capabilities.has_own_search:
                return free_search([*after, *before])
            return base_search([*after, *before], "dom_w_deg", prefer(nearest_places(d) * 2))

        return post(model) >> primitive(label)

    links = int_vars(2 * n, 0, n - 1) >> (lambda xs: search(xs[:n], xs[n:]))
    return links.map(_in_visiting_order)


def _in_visiting_order(after: Sequence[int]) -> Tour:
    tour = [0]
    while after[tour[-1]] != 0:
        tour.append(after[tour[-1]])
    return tuple(tour)
