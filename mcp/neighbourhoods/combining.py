"""A neighbourhood from its two choices: what to set free, and how to keep the rest."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, Literal, TypeAlias

from ..context import Context
from ..expressions.arguments import Terms
from ..expressions.terms import Term
from ..strategies.keeping import Neighbourhood
from .keeping import Keeper, Values, by_the_users_function, their_paths, their_values
from .orders import their_order

Keep: TypeAlias = 'Literal["values", "order", "paths"] | Callable[[Any, set[int]], Any]'
KEEPERS: dict[str, Callable[[Context, Terms], Keeper]] = {
    "values": their_values,
    "order": their_order,
    "paths": their_paths,
}

Choose: TypeAlias = Callable[[Values, float, Random], Collection[int]]
"""From the values of `xs` and of any further terms, to the places of those of `xs` to set free."""


@dataclass(frozen=True, eq=False, repr=False)
class Combined(Neighbourhood):
    kind: str
    xs: Terms
    chooser: Callable[[Context], Choose]
    keep: Keep
    further: tuple[Term, ...] = ()  # terms that the choice reads

    def __post_init__(self) -> None:
        if not self.xs.items:
            raise ValueError(f"{self.kind} needs at least one variable")
        if not (callable(self.keep) or (isinstance(self.keep, str) and self.keep in KEEPERS)):
            known = ", ".join(map(repr, KEEPERS))
            raise ValueError(f"`keep` of {self.kind} is {known} or a function, not {self.keep!r}")

    @property
    def name(self) -> str:  # type: ignore[override]
        first = repr(self.xs.items[0]).partition("[")[0]
        function = getattr(self.keep, "func", self.keep)  # of a partial
        keep = getattr(function, "__name__", repr(function))
        return f"{self.kind}({first}{'' if self.keep == 'values' else f', keep={keep}'})"

    def __repr__(self) -> str:
        return self.name

    def prepare(
        self, node: Context
    ) -> tuple[Sequence[Term], Callable[[Values, float, Random], Any]]:
        keep, choose = self.keep, self.chooser(node)
        keeper = (
            by_the_users_function(self.xs, keep) if callable(keep) else KEEPERS[keep](node, self.xs)
        )
        count, read = len(self.xs.items), len(self.xs.items) + len(self.further)

        def kept(values: Values, size: float, random: Random) -> Any:
            free = choose(values[:read], size, random)
            if len(free) == count:
                return []
            return keeper.kept(values[:count], values[read:], free, random)

        return (*self.xs.items, *self.further, *keeper.further), kept


def how_many(size: float, total: int, random: Random) -> int:
    """That share of the total, and at least one. It rounds up or down at random."""
    return min(max(int(size * total + random.random()), 1), total)
