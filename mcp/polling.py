"""Polling: how work that takes long inside one node notices the time limit."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TypeVar

A = TypeVar("A")

Poll = Callable[[], None] | None
"""Raises when time is up. None in a run that has no reason to be interrupted."""

_BETWEEN_POLLS = 32  # items: reading the clock costs as much as a cheap one does


def polled(items: Collection[A], poll: Poll) -> Iterable[A]:
    """The items, with a call of `poll` now and then between them."""
    return items if poll is None or len(items) <= _BETWEEN_POLLS else _polling(items, poll)


def _polling(items: Iterable[A], poll: Callable[[], None]) -> Iterator[A]:
    for count, item in enumerate(items):
        if not count % _BETWEEN_POLLS:
            poll()
        yield item
