"""Keeps a run responsive during one long call into a solver's library."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

SECONDS_BETWEEN_POLLS = 0.02


def never_stop() -> None:
    """The `poll` of a state that no run owns."""


def new_thread(work: Callable[[], None], name: str, daemon: bool) -> threading.Thread:
    """A thread that runs no Python code when it is freed: that would swallow a Ctrl-C."""
    thread = threading.Thread(target=work, name=name, daemon=daemon)
    getattr(threading, "_dangling", set()).discard(thread)  # a `WeakSet`, kept for debugging
    return thread


def interruptibly(call: Callable[[], T], stop: Callable[[], None], poll: Callable[[], None]) -> T:
    """`call()`, which must release the GIL, on another thread. This one is left free for Ctrl-C.

    If `poll` or Ctrl-C raises, the run ends at once, and `stop` asks the call to end when it can.
    """
    answer: Future[T] = Future()

    def work() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    try:
        new_thread(work, "monadic-cp call", daemon=False).start()
        while not wait([answer], SECONDS_BETWEEN_POLLS).done:
            poll()
        return answer.result()
    except BaseException:
        stop()
        raise
