"""Immutable lists that share their tails, so that each node can have its own at no cost."""

from collections.abc import Iterator
from typing import Any, TypeAlias

Linked: TypeAlias = "tuple[Any, Linked] | None"
"""`(first, rest)`, or None if it is empty."""


def items(linked: Linked) -> Iterator[Any]:
    while linked is not None:
        first, linked = linked
        yield first
