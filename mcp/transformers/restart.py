"""One search again and again, until it is exhaustive."""

from dataclasses import dataclass
from typing import Any

from ..combinator import curried_combinator
from ..expressions.terms import Constraint, constraint
from ..monad import Search, prune
from ..protocol import PRUNED, Again, Declaration, Go, Node, Status, Stop, Transformer


@dataclass(frozen=True, eq=False)
class Restart(Transformer[bool]):
    condition: Constraint
    iteration: Search[object]
    exits = (PRUNED,)

    def start(self, node: Node) -> bool | Go[bool]:
        return False if node.eval(self.condition) else Go(False, prune)

    def exit(self, was_cut: bool, node: Node, status: Status, value: None) -> Stop[bool]:
        return Stop(True)

    def end(self, was_cut: bool) -> Again | None:
        return Again(self.iteration) if was_cut else None

    def declare(self) -> Declaration:
        return Declaration(stops_prunes=True)


@curried_combinator
def restart(c: Constraint, s: Search[Any]) -> Search[Any]:
    """Run `s` again and again, while it is not exhaustive and `c` holds."""
    return Restart(constraint(c, "a condition"), s)(s)
