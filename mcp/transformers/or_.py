"""Searches one after the other, each from the same node."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from ..combinator import combinator
from ..monad import Search, fail, require_searches
from ..protocol import Transformer

A = TypeVar("A")


@dataclass(frozen=True, eq=False)
class Or(Transformer[None]):
    following: Search[object]

    def end(self, record: None) -> Search[object]:
        return self.following


@combinator
def or_(ss: Iterable[Search[A]]) -> Search[A]:
    """All of the first search, then all of the next."""
    *earlier, whole = require_searches(ss, "or_") or (fail,)
    for s in reversed(earlier):
        whole = Or(whole)(s)
    return whole
