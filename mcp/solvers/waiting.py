"""Keeps a run responsive during one long call into a solver's library."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

T = TypeVar("T")

_SECONDS_BETWEEN_POLLS = 0.02


def never_stop() -> None:
    """The `poll` of a run that has no time limit."""


def interruptibly(call: Callable[[], T], stop: Callable[[], None], poll: Callable[[], None]) -> T:
    """`call()`, which must release the GIL, on another thread. This one is left free for Ctrl-C.

    If `poll` or Ctrl-C raises, the run ends at once, and `stop` asks the call to end when it can.
    """
    thread = ThreadPoolExecutor(max_workers=1)
    try:
        answer = thread.submit(call)
        while not wait([answer], _SECONDS_BETWEEN_POLLS).done:
            poll()
        return answer.result()
    except BaseException:
        stop()
        raise
    finally:
        thread.shutdown(wait=False)
