"""What Ctrl-C and SIGTERM do to a command. MiniZinc stops a solver with both."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

A = TypeVar("A")


def may_handle_signals() -> bool:
    return threading.current_thread() is threading.main_thread()


class Stop:
    """Outside `interruptible` and `by`, a signal is only noted, and spoils no output."""

    def __init__(self) -> None:
        self.is_requested = False
        self.action: Callable[[], object] | None = None

    def request(self, *_: object) -> None:
        self.is_requested = True
        if self.action is not None:
            self.action()

    @contextlib.contextmanager
    def on_signals(self) -> Iterator[None]:
        numbers = [signal.SIGINT, signal.SIGTERM] if may_handle_signals() else []
        previous = {number: signal.signal(number, self.request) for number in numbers}
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)

    @contextlib.contextmanager
    def by(self, action: Callable[[], object]) -> Iterator[None]:
        """During the block, each signal calls `action`. So does one that came before it."""
        try:
            self.action = action
            if self.is_requested:
                action()
            yield
        finally:
            self.action = None

    def interruptible(self, work: Callable[[], A]) -> A:
        """For work that has nothing to lose: a signal raises `KeyboardInterrupt`.

        This is no context manager, since the exception could then come before its `__exit__` ran.
        """
        try:
            self.action = _interrupt
            if self.is_requested:
                _interrupt()
            return work()
        finally:
            self.action = None


def _interrupt() -> None:
    raise KeyboardInterrupt
