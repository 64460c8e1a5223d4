"""HiGHS: linear constraints over integer and real variables. Propagating is solving the LP."""

from collections.abc import Callable

try:
    import highspy  # noqa: F401
except ImportError as error:
    raise ImportError('solver="highs" needs HiGHS: run `pip install highspy`') from error

from ..interface import Solver, State
from ..trailing import TrailingSolver
from ..waiting import never_stop
from .trail import HighsTrail


class HighsSolver(Solver):
    def root(self, poll: Callable[[], None] | None) -> State:
        return TrailingSolver(lambda: HighsTrail(poll or never_stop)).root(poll)
