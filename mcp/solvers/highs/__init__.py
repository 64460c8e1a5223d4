"""HiGHS: linear constraints over integer and real variables. Propagating is solving the LP."""

from collections.abc import Callable
from functools import partial

from ...errors import missing_solver

try:
    import highspy  # noqa: F401
except ImportError as error:
    raise missing_solver("highs", "HiGHS", "highspy", error) from error

from ..interface import Solver, State
from ..trailing_search import SearchingState
from ..waiting import never_stop
from .mip import MipSearch
from .trail import HighsTrail


class HighsSolver(Solver):
    def root(self, poll: Callable[[], None] | None) -> State:
        poll = poll or never_stop
        return SearchingState.root(HighsTrail(poll), partial(MipSearch, poll=poll), poll)
