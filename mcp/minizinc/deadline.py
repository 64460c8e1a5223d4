"""The time limit of a command, for work that does not watch the clock itself."""

from __future__ import annotations

import _thread
import contextlib
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator

from .stopping import may_handle_signals

_LONGEST_WAIT = 1_000_000  # seconds: not every system's timer counts further


def _signal_the_command() -> None:
    _thread.interrupt_main(signal.SIGTERM)  # which our commands take for Ctrl-C


@contextlib.contextmanager
def at_deadline(
    deadline: float | None, stop: Callable[[], object] = _signal_the_command
) -> Iterator[None]:
    """Calls `stop` if the block is still running when `time.monotonic()` reaches the deadline.

    Off the main thread it does nothing, since the signal would stop someone else's work.
    """
    wait = math.inf if deadline is None else max(deadline - time.monotonic(), 1e-6)
    if wait > _LONGEST_WAIT or not may_handle_signals():
        yield
    elif sys.platform == "win32":
        timer = threading.Timer(wait, stop)
        try:
            timer.start()
            yield
        finally:
            timer.cancel()
            timer.join()
    else:  # a signal also gets through a long regular expression, which a thread waits for
        previous = signal.signal(signal.SIGALRM, lambda *_: stop())
        try:
            signal.setitimer(signal.ITIMER_REAL, wait)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous)
