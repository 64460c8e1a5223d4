"""Posting a constraint: once, or at every node of a search."""

import sys
from dataclasses import dataclass
from typing import Any, TypeVar, overload

from ..expressions.terms import Constraint, Term, TermLike, constraint, note_place, term
from ..monad import Search, pure, require_search
from ..protocol import Context, Node, Post, Primitive, Transformer

A = TypeVar("A")

_NO_SEARCH: Any = object()


@dataclass(frozen=True, eq=False)
class PostEach(Transformer):
    constraint: Constraint

    def enter(self, record: None, node: Node) -> Post:
        return Post(record, self.constraint)


def named(e: TermLike) -> Search[Term]:
    """Yields a term equal to `e`, on which a bound is cheap to post again and again."""
    checked = term(e)
    return Primitive(lambda node: pure(node._named(checked)), is_sealed=True)


@overload
def post(c: Constraint) -> Search[None]: ...
@overload
def post(c: Constraint, s: Search[A]) -> Search[A]: ...
def post(c: Constraint, s: Search[Any] = _NO_SEARCH) -> Search[Any]:
    """Add a constraint. With `s`: add it at every node of `s`, as it reads at that time."""
    checked = constraint(c, "post")
    note_place(checked, sys._getframe(1))
    if s is not _NO_SEARCH:
        return PostEach(checked)(require_search(s, "`s` in post(c, s)"))

    def step(node: Context) -> Search[None]:
        node.post(checked)
        node.consult()
        return pure(None)

    return Primitive(step, is_sealed=True)
