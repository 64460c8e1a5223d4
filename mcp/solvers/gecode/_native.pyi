from collections.abc import Callable

from ..interface import State

GecodeState: type[State]

def root(poll: Callable[[], None] | None = None) -> State: ...
