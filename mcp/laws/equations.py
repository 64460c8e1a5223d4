"""Terms over a few named combinators, and what follows from equations between them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

# The kinds of argument, each with the names that a law has for its parameters of that kind.
Kind = tuple[str, ...]
SEARCH, CONDITION, CONSTRAINT, NUMBER, VALUE = map(tuple, ["stu", "cd", "pq", "mn", "vw"])
OBJECTIVE = ("obj",)

_MOST_CONSEQUENCES = 300


@dataclass(frozen=True, eq=False)
class Symbol:
    """A combinator, a constant search, or a variable, which has no `build`."""

    template: str
    build: Callable[..., Any] | None = None
    takes: Sequence[Kind] = ()
    gives: Kind = SEARCH
    is_infix: bool = field(default=False, kw_only=True)


class Tree(NamedTuple):
    symbol: Symbol
    parts: tuple[Tree, ...] = ()

    @property
    def size(self) -> int:
        return 1 + sum(part.size for part in self.parts)

    def variables(self) -> list[Symbol]:
        """From left to right, each once."""
        inner = [x for part in self.parts for x in part.variables()]
        return list(dict.fromkeys(inner)) if self.symbol.build else [self.symbol]

    def built(self, arguments: Mapping[str, Any]) -> Any:
        if self.symbol.build is None:
            return arguments[self.symbol.template]
        return self.symbol.build(*(part.built(arguments) for part in self.parts))

    def substituted(self, trees: Mapping[Symbol, Tree]) -> Tree:
        if self.symbol in trees:
            return trees[self.symbol]
        return Tree(self.symbol, tuple(part.substituted(trees) for part in self.parts))

    def __str__(self) -> str:
        needs_brackets = self.symbol.is_infix
        shown = [f"({p})" if needs_brackets and p.symbol.is_infix else p for p in self.parts]
        return self.symbol.template.format(*shown)


def _match(pattern: Tree, tree: Tree, found: dict[Symbol, Tree]) -> bool:
    if pattern.symbol.build is None:
        is_same_kind = pattern.symbol.gives == tree.symbol.gives
        return is_same_kind and found.setdefault(pattern.symbol, tree) == tree
    return pattern.symbol is tree.symbol and all(
        _match(a, b, found) for a, b in zip(pattern.parts, tree.parts, strict=True)
    )


class Theory:
    """Equations, and the terms that they make equal."""

    def __init__(self, variables: Mapping[Kind, Sequence[Symbol]]) -> None:
        self.variables = variables
        self.rules: list[tuple[Tree, Tree, list[Symbol]]] = []

    def add(self, a: Tree, b: Tree) -> None:
        for old, new in [(a, b), (b, a)]:
            self.rules.append((old, new, [x for x in new.variables() if x not in old.variables()]))

    def equal_terms(self, tree: Tree, largest: int) -> Iterator[Tree]:
        """Those reached by replacing equals with equals, through terms no larger than `largest`."""
        queue, seen = [tree], {tree}
        for known in itertools.islice(queue, _MOST_CONSEQUENCES):
            for found in self._rewritten(known, largest - known.size):
                if found not in seen:
                    seen.add(found)
                    queue.append(found)
                    yield found

    def _rewritten(self, tree: Tree, room: int) -> Iterator[Tree]:
        """By one equation, in one place, growing by at most `room`."""
        for old, new, free in self.rules:
            matched: dict[Symbol, Tree] = {}
            may_fit = old.symbol is tree.symbol if old.symbol.build else new.size <= room + 1
            if may_fit and _match(old, tree, matched):
                for chosen in itertools.product(*(self.variables[x.gives] for x in free)):
                    result = new.substituted(
                        matched | dict(zip(free, map(Tree, chosen), strict=True))
                    )
                    if result.size > tree.size + room:
                        break
                    yield result
        for i, part in enumerate(tree.parts):
            for other in self._rewritten(part, room):
                yield Tree(tree.symbol, (*tree.parts[:i], other, *tree.parts[i + 1 :]))
