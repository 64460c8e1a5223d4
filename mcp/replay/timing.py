"""The queue of a worker, which knows when its slice of time is over."""

import math
import time
from collections.abc import Callable

from ..interpreters.loop import N
from ..interpreters.queues import Stack


class TimedStack(Stack[N]):
    """A stack that looks empty once its time is up, which stops the loop between two visits."""

    def __init__(self, may_stop: Callable[[], bool]) -> None:
        self.due, self.may_stop = math.inf, may_stop

    def is_due(self) -> bool:
        return time.monotonic() >= self.due and self.may_stop()

    def __bool__(self) -> bool:
        # Asked at each node, so it saves the call while there is time.
        return len(self) > 0 and (time.monotonic() < self.due or not self.is_due())
