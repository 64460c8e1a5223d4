"""Costs with decimal weights, in the form in which a finite-domain solver takes them."""

from collections.abc import Sequence

from ..context import Context, primitive
from ..expressions.contents import reads
from ..expressions.terms import Term
from ..monad import Search, pure


def has_decimals(node: Context, cost: Term) -> bool:
    return node.capabilities.takes_any_constraint and "reals" in reads(cost)


def exact_cost(node: Context, cost: Term) -> Term:
    """The term to bound, label and read in place of the cost. Most costs stay as they are."""
    return node.cheap_to_bound(cost) if has_decimals(node, cost) else cost


def exact_costs(costs: Sequence[Term]) -> Search[tuple[Term, ...]]:
    return primitive(lambda node: pure(tuple(exact_cost(node, cost) for cost in costs)))
