from collections.abc import Callable, Sequence

from ..interface import Pick, State
from ..native import Heuristic, StartSubtree

GecodeState: type[State]

class Picker:
    pick: Pick
    subtree: StartSubtree

def picker(
    variables: Sequence[int], var: str, val: str, heuristic: Heuristic | None
) -> Picker | None: ...
def root(poll: Callable[[], None] | None = None) -> State: ...
