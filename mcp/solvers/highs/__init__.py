"""HiGHS: linear constraints over integer and real variables. Propagating is solving the LP."""

from collections.abc import Callable
from functools import partial

from ...errors import missing_solver

try:
    import highspy
except ImportError as error:
    raise missing_solver("highs", "HiGHS", "highspy", error) from error

if (highspy.HIGHS_VERSION_MAJOR, highspy.HIGHS_VERSION_MINOR) < (1, 16):
    raise ImportError(
        'solver="highs" needs highspy 1.16 or later, since the presolve of earlier versions loses '
        "solutions: run `pip install -U highspy`"
    )

from ..interface import Solver, State
from ..trailing_search import SearchingState
from ..waiting import never_stop
from .mip import MipSearch
from .trail import HighsTrail


class HighsSolver(Solver):
    def root(self, poll: Callable[[], None] | None) -> State:
        poll = poll or never_stop
        return SearchingState.root(HighsTrail(poll), partial(MipSearch, poll=poll), poll)
