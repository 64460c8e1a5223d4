"""Ctrl-C, SIGTERM and the time limit end a program's work, and never cost it its result."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from common.files import BadFile
from mcp import Run

A = TypeVar("A")

# Even the shortest time limit leaves so many seconds for a file, and for a first solution.
LEAST_PREPARATION = 0.5


class Stopped(Exception):
    """The program was stopped before its search began."""


class Stop:
    """A signal interrupts `prepare`, and closes the run of `solutions`.

    At any other moment it is only noted, so that it cannot break into printing or saving.
    """

    def __init__(self) -> None:
        self.is_requested = self.is_preparing = False
        self.run: Run[Any] | None = None
        self.deadline: float | None = None

    def request(self, *_: object) -> None:
        self.is_requested = True
        if self.run is not None:
            self.run.close()
        elif self.is_preparing:
            raise KeyboardInterrupt

    def set_time_limit(self, seconds: float | None) -> None:
        self.deadline = None if seconds is None else time.monotonic() + seconds

    def seconds_left(self) -> float | None:
        return None if self.deadline is None else max(self.deadline - time.monotonic(), 0)

    def prepare(self, work: Callable[[], A]) -> A:
        """Do work that does not watch the clock, such as reading a file. May raise `Stopped`."""
        with _signal_after(self.seconds_left()):
            try:
                self.is_preparing = True
                if not self.is_requested:
                    return work()
            except (KeyboardInterrupt, Exception):  # an interrupted import raises other errors
                if not self.is_requested:
                    raise
            finally:
                self.is_preparing = False
        raise Stopped

    def solutions(self, run: Run[A]) -> Iterator[A]:
        self.run = run
        if self.is_requested:
            run.close()
        with run, suppress(KeyboardInterrupt):  # PySAT takes Ctrl-C for itself, and raises this
            yield from run


def stoppable(program: Callable[[Stop], None]) -> Callable[[], None]:
    """Makes a `main` that can be stopped, and that gives a message for a bad file."""

    def main() -> None:
        stop = Stop()
        with _handling_signals(stop.request), _flushing_output():
            try:
                program(stop)
            except Stopped:
                print("stopped before the first solution, and before the search began")
            except BadFile as error:
                sys.exit(str(error))

    return main


def _is_main_thread() -> bool:
    """Only that thread may handle signals."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def _handling_signals(handler: Callable[..., None]) -> Iterator[None]:
    numbers = [signal.SIGINT, signal.SIGTERM] if _is_main_thread() else []
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, earlier in previous.items():
            signal.signal(number, earlier)


@contextmanager
def _flushing_output() -> Iterator[None]:
    """Once our handlers are gone, another signal would lose what is still in the buffer."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except BrokenPipeError:  # Ctrl-C also ends the rest of a pipeline, such as `| tee log`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


@contextmanager
def _signal_after(seconds: float | None) -> Iterator[None]:
    if seconds is None or seconds > threading.TIMEOUT_MAX or not _is_main_thread():
        yield
        return
    timer = threading.Timer(max(seconds, LEAST_PREPARATION), _signal_main_thread)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()


def _signal_main_thread() -> None:
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGTERM)
    else:  # this also ends a wait for input
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
