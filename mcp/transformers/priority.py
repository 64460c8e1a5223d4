"""Ranking nodes for `best_first`."""

from dataclasses import dataclass
from typing import Any

from ..currying import combinator
from ..expressions.terms import Term, TermLike, term
from ..monad import Search
from ..protocol import Node, Rank, Transformer, primitive


@dataclass(frozen=True, eq=False)
class Priority(Transformer):
    key: Term

    def enter(self, record: None, node: Node) -> Rank:
        return Rank(record, node.eval(self.key))


@combinator
def priority(e: TermLike, s: Search[Any]) -> Search[Any]:
    """Rank the nodes of `s` by `e`, lowest first. Only `best_first` looks at it."""
    ranked = Priority(term(e))(s)
    return primitive(lambda node: ranked if node.is_ranked else s)
