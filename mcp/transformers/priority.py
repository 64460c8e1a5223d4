"""Ranking nodes for `best_first`."""

from dataclasses import dataclass
from typing import Any

from ..combinator import curried_combinator
from ..expressions.terms import Expr, Term, TermLike, term
from ..monad import Search, pure
from ..primitives.notes import if_ranked
from ..protocol import Node, Rank, Transformer


@dataclass(frozen=True, eq=False)
class Priority(Transformer):
    key: Term

    def enter(self, record: None, node: Node) -> Rank:
        return Rank(record, node.eval(self.key))


@curried_combinator
def priority(e: TermLike, s: Search[Any]) -> Search[Any]:
    """Rank the nodes of `s` by `e`, lowest first. Only `best_first` looks at it."""
    ranking = Priority(term(e))
    # Children inherit their key, so a number needs no scope around `s`.
    ranked = ranking(s) if isinstance(e, Expr) else ranking(pure(None)) >> s
    return if_ranked(ranking.key, ranked, s)
