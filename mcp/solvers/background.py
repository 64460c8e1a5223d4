"""A library's search, which reports by callback, turned into one that is asked for each report."""

from __future__ import annotations

import threading
import time
import weakref
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Generic, TypeVar

T = TypeVar("T")

_SECONDS_BETWEEN_POLLS = 0.02
_SECONDS_TO_END = 2.0  # a solver that takes longer to notice is left to end in the background
_SECONDS_UNATTENDED = 5.0  # nobody tells a worker process that its race is over


class BackgroundSolve(Generic[T]):
    """Runs `solve(report)`, which must release the GIL, on another thread.

    The thread waits in `report(item)` until the next item is wanted, so the search is lazy, and
    its timing changes no result. What `solve` returns is the last item. `interrupt` asks the
    library to end. Dropping this object stops the thread, so neither function may refer to it.
    """

    def __init__(
        self, solve: Callable[[Callable[[T], None]], T], interrupt: Callable[[], None]
    ) -> None:
        self._thread = _Thread(solve, interrupt)
        self._is_awaited = False
        self._timer: threading.Timer | None = None
        self.stop = weakref.finalize(self, self._thread.stop)

    def next(self, poll: Callable[[], None], pauses: Callable[[], bool]) -> T | None:
        """The next item. None if `pauses` says so first, or if the search has been stopped."""
        thread = self._thread
        try:
            if self._timer:
                self._timer.cancel()
                self._timer.join()
            if not self._is_awaited:
                self._is_awaited = True
                thread.start() if thread.ident is None else thread.turns.put(None)
            while self.stop.alive:
                try:
                    item = thread.items.get(timeout=_SECONDS_BETWEEN_POLLS)
                except Empty:
                    poll()
                    if pauses():
                        self._timer = thread.stop_later(self.stop)
                        return None
                else:
                    self._is_awaited = False
                    if isinstance(item, BaseException):
                        raise item
                    return item if self.stop.alive else None
            return None
        except BaseException:
            self.stop()
            raise

    @property
    def is_stopped(self) -> bool:
        return not self.stop.alive


class _Thread(threading.Thread, Generic[T]):
    def __init__(
        self, solve: Callable[[Callable[[T], None]], T], interrupt: Callable[[], None]
    ) -> None:
        # Python joins other threads before it runs the finalizer that would stop this one.
        super().__init__(name="monadic-cp solver", daemon=True)
        self.solve, self.interrupt = solve, interrupt
        self.items: SimpleQueue[T | BaseException] = SimpleQueue()
        self.turns: SimpleQueue[None] = SimpleQueue()
        self.is_stopping = False
        self.timer: threading.Timer | None = None

    def run(self) -> None:
        try:
            self.items.put(self.solve(self.report))
        except BaseException as error:
            self.items.put(error)

    def report(self, item: T) -> None:
        if not self.is_stopping:
            self.items.put(item)
            self.turns.get()

    def stop_later(self, stop: Callable[[], object]) -> threading.Timer:
        self.timer = threading.Timer(_SECONDS_UNATTENDED, stop)
        self.timer.daemon = True
        self.timer.start()
        return self.timer

    def stop(self) -> None:
        self.is_stopping = True
        self.interrupt()
        self.turns.put(None)
        present = threading.current_thread()  # the garbage collector may call this on any thread
        if self.timer and self.timer is not present:
            self.timer.cancel()
            self.timer.join(_SECONDS_TO_END)
        deadline = time.monotonic() + _SECONDS_TO_END
        while self is not present and self.is_alive() and time.monotonic() < deadline:
            self.interrupt()  # again, in case the library had not begun
            self.join(_SECONDS_BETWEEN_POLLS)
