"""Going over one tree several times."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..monad import Search, prune
from ..protocol import PRUNED, Declaration, Node, Status, Stop, Transformer
from ..transformers.or_ import or_


@dataclass(frozen=True, eq=False)
class Round(Transformer[bool]):
    """One search, and then whatever follows from whether it was cut."""

    following: Callable[[bool], Search[Any] | None]
    exits = (PRUNED,)

    def start(self, node: Node) -> bool:
        return False

    def exit(self, was_cut: bool, node: Node, status: Status, value: None) -> Stop[bool]:
        return Stop(True)

    def end(self, was_cut: bool) -> Search[Any] | None:
        return self.following(was_cut)

    def declare(self) -> Declaration:
        return Declaration(stops_prunes=True)


def afresh(first: Search[Any], then: Search[Any]) -> Search[Any]:
    """`or_([first, then])`, where `visit_once` forgets what it has seen in `first`."""
    return Round(lambda was_cut: or_([prune, then]) if was_cut else then)(first)
