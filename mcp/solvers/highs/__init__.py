"""HiGHS: linear constraints over integer and real variables. Propagating is solving the LP."""

try:
    import highspy  # noqa: F401
except ImportError as error:
    raise ImportError('solver="highs" needs HiGHS: run `pip install highspy`') from error

from ..trailing import TrailingSolver
from .trail import HighsTrail


class HighsSolver(TrailingSolver):
    def __init__(self) -> None:
        super().__init__(HighsTrail)
