"""The time limit before the search begins, when there is no run yet to watch it."""

from __future__ import annotations

import _thread
import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator


def _interrupt() -> None:
    _thread.interrupt_main(signal.SIGTERM)  # which our commands take for Ctrl-C


@contextlib.contextmanager
def at_deadline(deadline: float | None, stop: Callable[[], object] = _interrupt) -> Iterator[None]:
    """Calls `stop` from another thread if the block still runs at that `time.monotonic()`."""
    if deadline is None:
        yield
        return
    timer = threading.Timer(min(deadline - time.monotonic(), threading.TIMEOUT_MAX), stop)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
