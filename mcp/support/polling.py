"""Polling: how work that takes long inside one node notices the time limit."""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

A = TypeVar("A")

Poll = Callable[[], None] | None
"""Raises when time is up. None in a run that has no reason to be interrupted."""

_BETWEEN_POLLS = 32  # items: reading the clock costs as much as a cheap one does


def polled(items: Collection[A], poll: Poll) -> Iterable[A]:
    """The items, with a call of `poll` now and then between them."""
    if poll is None or len(items) <= _BETWEEN_POLLS:
        return items
    return chain.from_iterable(_stretches(items, poll))


def _stretches(items: Collection[A], poll: Callable[[], None]) -> Iterator[Iterable[A]]:
    rest = iter(items)
    for _ in range(0, len(items), _BETWEEN_POLLS):
        poll()
        yield islice(rest, _BETWEEN_POLLS)
