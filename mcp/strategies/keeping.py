"""What a round of `lns` keeps of the current solution, whichever kind of neighbourhood says so."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple, TypeAlias

from ..context import Context, primitive
from ..expressions.arguments import Terms
from ..expressions.functions import lb, ub
from ..expressions.terms import Expr, Term, Variable
from ..monad import Search, pure
from ..primitives.base_search import base_search
from ..transformers.post import post

Values: TypeAlias = tuple[Any, ...]
Function: TypeAlias = Callable[[Any, float, Random], Any]
"""From values, a size and the run's generator to the constraints to keep, or to a search."""


class Neighbourhood(ABC):
    """A neighbourhood that looks at the model first. The ready-made ones are of this kind."""

    name: str

    @abstractmethod
    def prepare(self, node: Context, /) -> tuple[Sequence[Term], Function]:
        """Called where `lns` starts. Returns some terms, and a neighbourhood of the plain kind.

        That function is given the values of those terms in the current solution, as a tuple.
        """


class Kept(NamedTuple):
    search: Search[Any] | None  # to run before the rest, or None if nothing is kept
    is_opaque: bool = False  # it came as a search, so it may keep nothing for all that we know


def _fixing(xs: tuple[Term, ...], values: Sequence[float | None]) -> Search[None]:
    """Give each term its value, unless that is None."""

    def step(node: Context) -> Search[None]:
        node.post_values(xs, values)
        return pure(None)

    return primitive(step)


class Keeping:
    """The neighbourhoods of one start of `lns`, and the terms whose values they need."""

    def __init__(
        self, node: Context, xs: Terms, fs: Sequence[Neighbourhood | Function], share: float
    ) -> None:
        self.xs, self.share = xs, share
        self.terms = list(xs.items)  # and then the others that are needed
        self.functions = [self.prepared(node, f) for f in fs]
        others = self.terms[len(xs.items) :]
        labelled = [*xs.items, *(e for e in others if isinstance(e, Variable))]
        # Without neighbourhoods a variable that the search leaves open is not kept.
        self.labelling = base_search(labelled) if fs else pure(None)
        self.indices = [
            e.index for e in self.terms if isinstance(e, Variable) and e.kind is not float
        ]
        self.are_variables = len(self.indices) == len(self.terms)
        self.picker = None if fs else node.consult().picker(self.indices, "input_order", "min")

    def prepared(self, node: Context, f: Neighbourhood | Function) -> Function:
        """The function, on the values of all the terms."""
        if not isinstance(f, Neighbourhood):
            count, shaped = len(self.xs.items), self.xs.shaped
            return lambda values, size, random: f(shaped(values[:count]), size, random)
        needed, function = f.prepare(node)
        known = {id(e): place for place, e in enumerate(self.terms)}
        self.terms += {id(e): e for e in needed if id(e) not in known}.values()
        known = {id(e): place for place, e in enumerate(self.terms)}
        places = [known[id(e)] for e in needed]
        if places == list(range(count := len(places))):
            return lambda values, size, random: function(values[:count], size, random)
        return lambda values, size, random: function(
            tuple([values[p] for p in places]), size, random
        )

    def values(self, node: Context) -> Values:
        """Those of the terms at a solution, with `()` for one that has none."""
        state = node.consult()
        if self.are_variables and (
            self.functions or (self.picker and not self.picker.pick(state, 0))
        ):
            return state.values(self.indices)
        if self.functions:
            return tuple(node.eval(self.terms))
        found = []
        for count, e in enumerate(self.terms):
            lo, hi = state.bounds(e.index) if self.are_variables else node.eval((lb(e), ub(e)))  # type: ignore[union-attr]
            found.append(lo if lo == hi else ())
            if not count % 1000:
                node.poll()
        return tuple(found)

    def kept(self, place: int, values: Values, size: float, random: Random) -> Kept:
        if self.functions:
            return _as_kept(self.functions[place](values, size, random))
        draw, share = random.random, self.share
        chosen = [value if value != () and draw() < share else None for value in values]
        return Kept(_fixing(self.xs.items, chosen) if chosen.count(None) < len(chosen) else None)


def _as_kept(found: Any) -> Kept:
    if isinstance(found, Search):
        return Kept(found, is_opaque=True)
    if found is None:
        raise TypeError("a neighbourhood must return constraints or a search, not None")
    if isinstance(found, Expr | bool):
        return Kept(None if found is True else post(found))
    kept = Terms(found, "what a neighbourhood returns", any_order=True).items
    is_mask = all(type(c) is bool for c in kept) and (hasattr(found, "dtype") or not all(kept))
    if (kept and is_mask) or not all(isinstance(c, Expr | bool) for c in kept):
        raise TypeError(
            f"what a neighbourhood returns must be constraints or a search, not {kept[0]!r} and "
            "the like: to say which variables to set free, use mcp.neighbourhoods.by_function"
        )
    return Kept(post(kept) if kept else None)  # type: ignore[arg-type]
