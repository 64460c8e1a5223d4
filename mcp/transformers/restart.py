"""One search again and again, until it is exhaustive."""

from dataclasses import dataclass
from typing import Any

from ..combinator import curried_combinator
from ..context import Context, primitive
from ..expressions.terms import Constraint, constraint
from ..monad import Search, prune
from ..protocol import PRUNED, Again, Go, Node, Status, Stop, Transformer


@dataclass(frozen=True, eq=False)
class Restart(Transformer):
    condition: Constraint
    iteration: Search[object]
    exits = (PRUNED,)

    def start(self, node: Node) -> bool | Go:
        return False if node.eval(self.condition) else Go(False, prune)

    def exit(self, was_cut: bool, node: Node, status: Status, value: None) -> Stop:
        return Stop(True)

    def end(self, was_cut: bool) -> Again | None:
        return Again(self.iteration) if was_cut else None


@curried_combinator
def restart(c: Constraint, s: Search[Any]) -> Search[Any]:
    """Run `s` again and again, while it is not exhaustive and `c` holds."""

    def counted(node: Context) -> Search[Any]:
        node.count_restart()
        return s

    return Restart(constraint(c, "a condition"), primitive(counted))(s)
