"""Dropping repeated solutions."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from ..combinator import curried_combinator
from ..monad import Search, fail
from ..protocol import SUCCESS, Go, Node, Status, Transformer

# An immutable set that grows cheaply: layers whose sizes are the bits of its own size.
Seen = tuple[frozenset[Hashable], ...]


def _with(seen: Seen, item: Hashable) -> Seen:
    layer = frozenset([item])
    while seen and len(seen[-1]) <= len(layer):
        seen, layer = seen[:-1], layer | seen[-1]
    return (*seen, layer)


@dataclass(frozen=True, eq=False)
class Distinct(Transformer[Seen]):
    key: Callable[[Any], Hashable] | None
    exits = (SUCCESS,)

    def start(self, node: Node) -> Seen:
        return ()

    def exit(self, seen: Seen, node: Node, status: Status, value: Any) -> Seen | Go[Seen]:
        node.consult()
        item = self.key(value) if self.key else value
        try:
            hash(item)
        except TypeError:
            raise TypeError(f"distinct cannot hash {item!r}: pass a key, as in key=tuple") from None
        return Go(seen, fail) if any(item in layer for layer in seen) else _with(seen, item)


@curried_combinator
def distinct(s: Search[Any], *, key: Callable[[Any], Hashable] | None = None) -> Search[Any]:
    """`s`, where a value that this start of it has yielded before fails."""
    if key is not None and not callable(key):
        raise TypeError(f"distinct takes a function here, not {key!r}: use a lambda")
    return Distinct(key)(s)
