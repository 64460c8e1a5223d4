"""Flat constraints: the small language that solvers are spoken to in.

The names are FlatZinc's. A variable is its index in the solver's state, and a Boolean is a 0/1
variable. `docs/solvers.md` lists each name with its arguments.
"""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple, Protocol


class Flat(NamedTuple):
    name: str
    args: tuple[Any, ...]


flat_of: Callable[[tuple[str, tuple[Any, ...]]], Flat] = partial(tuple.__new__, Flat)
"""`Flat(*pair)`, in half the time."""

FALSE = Flat("bool_clause", ((), ()))


class Target(Protocol):
    """What flattening needs of a solver's state."""

    @property
    def has_relaxation(self) -> bool: ...
    @property
    def global_constraints(self) -> Collection[str]: ...
    def add_variable(self, lo: Any, hi: Any, kind: type) -> int: ...
    def post(self, constraint: Flat) -> None: ...
    def bounds(self, variable: int) -> tuple[Any, Any]: ...
