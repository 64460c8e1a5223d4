"""Searches for `returns`' `check_all_laws`, which compares containers with `==`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import hypothesis
from hypothesis import strategies as st
from returns.interfaces.container import Container1
from returns.primitives.container import BaseContainer
from returns.primitives.hkt import SupportsKind1

from ..monad import Search
from .equivalences import SAME_TREE
from .law import ALL_INTERPRETERS
from .outcomes import TooLarge, observe
from .strategies import searches
from .terms import Term

A = TypeVar("A")


class Comparable(BaseContainer, SupportsKind1["Comparable[Any]", A], Container1[A]):
    """A search whose `==` runs both sides. Its methods are those of `Search`, unwrapped."""

    def __init__(self, search: Search[A], source: str = "...") -> None:
        super().__init__((search, source))

    @property
    def search(self) -> Search[A]:
        return self._inner_value[0]  # type: ignore[no-any-return]

    def map(self, function: Callable[[A], Any]) -> Any:
        return type(self)(self.search.map(function))

    def bind(self, function: Callable[[A], Any]) -> Any:
        return type(self)(self.search.bind(lambda v: function(v).search))

    def apply(self, container: Any) -> Any:
        return type(self)(self.search.apply(container.search))

    @classmethod
    def from_value(cls, inner_value: Any) -> Any:
        return cls(Search.from_value(inner_value))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Comparable):
            return NotImplemented
        try:
            return all(
                SAME_TREE.holds(observe(self.search, queue), observe(other.search, queue))
                for queue in ALL_INTERPRETERS
            )
        except TooLarge:
            hypothesis.reject()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._inner_value[1]})"


def comparable_searches(
    container: type[Comparable[Any]] = Comparable,
) -> st.SearchStrategy[Comparable[Any]]:
    """Branching trees, for the `container_strategy` of `check_all_laws`.

    Its own default is `from_value` alone, on which even a broken bind passes.
    """

    def closed(term: Term) -> Comparable[Any]:
        source = f'int_vars(3, 0, 1, "xs") >> (lambda xs: {term!r})'
        return container(Term(source).build(), source)

    return searches(max_leaves=3).map(closed)
