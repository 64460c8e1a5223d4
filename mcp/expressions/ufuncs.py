"""Which of our functions stands in for which of NumPy's, on an array of expressions.

On objects, NumPy's own would ask for truth values. This module does not load NumPy.
"""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[[Any], Any])

REPLACEMENTS: dict[str, Callable[[Any], Any]] = {}


def replaces(*ufuncs: str) -> Callable[[F], F]:
    def register(function: F) -> F:
        REPLACEMENTS.update(dict.fromkeys(ufuncs, function))
        return function

    return register
