"""Ranking nodes for `best_first`."""

from dataclasses import dataclass
from typing import Any

from ..combinator import curried_combinator
from ..context import Context, primitive
from ..expressions.terms import Expr, Term, TermLike, term
from ..monad import Search, pure
from ..protocol import Declaration, Node, Rank, Transformer


@dataclass(frozen=True, eq=False)
class Priority(Transformer[None]):
    key: Term

    def enter(self, record: None, node: Node) -> Rank[None]:
        return Rank(record, node.eval(self.key))

    def declare(self) -> Declaration:
        return Declaration(keeps_tree=True)


@curried_combinator
def priority(e: TermLike, s: Search[Any]) -> Search[Any]:
    """Rank the nodes of `s` by `e`, lowest first. Only `best_first` looks at it."""
    ranking = Priority(term(e))
    # Children inherit their key, so a number needs no scope around `s`.
    ranked = ranking(s) if isinstance(e, Expr) else ranking(pure(None)) >> s

    def step(node: Context) -> Search[Any]:
        if not node.is_ranked:
            return s
        node.note_on_branch("priority", (ranking.key, node.depth))  # for `visit_once`
        return ranked

    return primitive(step)
