"""Posting a constraint: once, or at every node of a search."""

import sys
from dataclasses import dataclass
from typing import Any, TypeVar, overload

from ..expressions.arguments import Constraints, conjunction
from ..expressions.contents import reads
from ..expressions.terms import Constraint, note_place
from ..monad import Named, Search, pure, require_search
from ..primitives.constraints import post_here
from ..protocol import Declaration, Node, Post, Transformer
from ..support.discarded import warn_if_discarded
from ..support.written import part_of

A = TypeVar("A")
_NO_SEARCH: Any = object()


@dataclass(frozen=True, eq=False)
class PostEach(Transformer[None]):
    constraint: Constraint

    def enter(self, record: None, node: Node) -> Post[None]:
        return Post(record, self.constraint)

    def declare(self) -> Declaration:
        return Declaration(posts=self.constraint)


@overload
def post(c: Constraints) -> Search[None]: ...
@overload
def post(c: Constraints, s: Search[A]) -> Search[A]: ...
def post(c: Constraints, s: Search[Any] = _NO_SEARCH) -> Search[Any]:
    """Add a constraint, or a list or array of them. With `s`: at each node of `s`, read anew."""
    checked = conjunction(c, "post")
    note_place(checked, caller := sys._getframe(1))
    warn_if_discarded("post", caller)
    if s is _NO_SEARCH:
        return post_here(checked)
    written = "post", checked, require_search(s, "`s` in post(c, s)")
    each = part_of(written, PostEach(checked))
    # Children inherit constraints, so one that always reads the same needs no scope around `s`.
    is_constant = reads(checked) <= {"variables", "reals"}
    return Named(each(pure(None)) >> s if is_constant else each(s), written)
