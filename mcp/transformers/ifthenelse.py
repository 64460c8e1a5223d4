"""Switching from one search to another."""

from dataclasses import dataclass
from typing import Any

from ..combinator import binary_combinator
from ..expressions.terms import Constraint, constraint
from ..monad import Search
from ..protocol import Declaration, Go, Node, Transformer


@dataclass(frozen=True, eq=False)
class IfThenElse(Transformer[None]):
    condition: Constraint
    otherwise: Search[object]

    def enter(self, record: None, node: Node) -> Go[None] | None:
        return record if node.eval(self.condition) else Go(record, self.otherwise)

    def declare(self) -> Declaration:
        return Declaration(tests=self.condition, otherwise=self.otherwise)


@binary_combinator
def ifthenelse(c: Constraint, a: Search[Any], b: Search[Any]) -> Search[Any]:
    """`a` while `c` holds; below a node where it does not, `b`."""
    return IfThenElse(constraint(c, "a condition"), b)(a)
