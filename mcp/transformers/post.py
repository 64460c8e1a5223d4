"""Posting a constraint: once, or at every node of a search."""

from dataclasses import dataclass
from typing import Any, TypeVar, overload

from ..expressions.terms import Constraint, constraint
from ..monad import Search, pure, require_search
from ..protocol import Context, Node, Post, Transformer, primitive

A = TypeVar("A")

_NO_SEARCH: Any = object()


@dataclass(frozen=True, eq=False)
class PostEach(Transformer):
    constraint: Constraint

    def enter(self, record: None, node: Node) -> Post:
        return Post(record, self.constraint)


@overload
def post(c: Constraint) -> Search[None]: ...
@overload
def post(c: Constraint, s: Search[A]) -> Search[A]: ...
def post(c: Constraint, s: Search[Any] = _NO_SEARCH) -> Search[Any]:
    """Add a constraint. With `s`: add it at every node of `s`, as it reads at that time."""
    checked = constraint(c, "post")
    if s is not _NO_SEARCH:
        return PostEach(checked)(require_search(s, "`s` in post(c, s)"))

    def step(node: Context) -> Search[None]:
        node.post(checked)
        node.consult()
        return pure(None)

    return primitive(step)
