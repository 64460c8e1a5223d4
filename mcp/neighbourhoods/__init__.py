"""Ready-made parts for `lns` and `local_search`. They import public names alone.

A neighbourhood is two choices that combine freely. Its function says what to set free (`freeing`),
and its option `keep` says how to keep the rest (`keeping`).
"""

from typing import Any

from ..run import Run
from ..strategies.acceptance import Acceptance, Standing, annealing, late_acceptance
from ..strategies.adaptation import Usage
from ..strategies.keeping import Neighbourhood
from .connected import connected
from .freeing import at_random, by_cost, by_distance, by_function, by_value, rows, window

# fmt: off
__all__ = [
    "at_random", "window", "rows", "by_value", "by_distance", "by_cost", "connected", "by_function",
    "Neighbourhood", "usage", "Usage",
    "annealing", "late_acceptance", "Acceptance", "Standing",
]
# fmt: on


def usage(run: Run[Any]) -> list[Usage]:
    """How each neighbourhood of `lns`, and each move of `local_search`, has done in the run."""
    notes = [note for note in run.published.values() if isinstance(note, tuple)]
    return [each for note in notes for each in note if isinstance(each, Usage)]
