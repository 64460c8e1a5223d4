"""CP-SAT, from OR-Tools. It searches for `free_search`; the built-in solver does any propagating.

`state` records the model in `layers`. `encoding` writes those in CP-SAT's language, for
`searching`, and `propagation` gives them to the built-in solver. `safeguards` fits the user's
`parameters` to each call, and to the model's `magnitudes`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..interface import Solver, State


class CpSatSolver(Solver):
    """`solver="cpsat"`, with CP-SAT's own parameters, as in `CpSatSolver(num_workers=8)`."""

    def __init__(self, **parameters: Any) -> None:
        from .parameters import checked  # only here: it loads OR-Tools

        self._given, self._parameters = parameters, checked(parameters)

    def root(self, poll: Callable[[], None] | None) -> State:
        from .searching import CpSatSearch
        from .state import CpSatState

        return CpSatState(partial(CpSatSearch, parameters=self._parameters, poll=poll), poll)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self._given.items())
        return f"CpSatSolver({listed})"
