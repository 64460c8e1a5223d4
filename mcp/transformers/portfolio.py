"""Searches one after the other, until one is exhaustive."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from ..combinator import combinator
from ..monad import Search, prune, require_searches
from ..protocol import PRUNED, Declaration, Node, Status, Stop, Transformer

A = TypeVar("A")


@dataclass(frozen=True, eq=False)
class Portfolio(Transformer[bool]):
    following: Search[object]
    exits = (PRUNED,)

    def start(self, node: Node) -> bool:
        return False

    def exit(self, was_cut: bool, node: Node, status: Status, value: None) -> Stop[bool]:
        return Stop(True)

    def end(self, was_cut: bool) -> Search[object] | None:
        return self.following if was_cut else None

    def declare(self) -> Declaration:
        return Declaration(stops_prunes=True)


@combinator
def portfolio(ss: Iterable[Search[A]]) -> Search[A]:
    """The first search, and the next only if that one was not exhaustive."""
    *earlier, whole = require_searches(ss, "portfolio") or (prune,)
    for s in reversed(earlier):
        whole = Portfolio(whole)(s)
    return whole
