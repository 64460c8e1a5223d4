"""Immutable lists that share their tails, so that each node can have its own at no cost."""

from collections.abc import Iterator
from typing import TypeAlias, TypeVar

A = TypeVar("A")

Linked: TypeAlias = tuple[A, "Linked[A]"] | None
"""`(first, rest)`, or None if it is empty."""


def items(linked: Linked[A]) -> Iterator[A]:
    while linked is not None:
        first, linked = linked
        yield first
