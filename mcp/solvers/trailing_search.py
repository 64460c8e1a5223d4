"""The states of a trailing solver that has a search of its own, for `free_search`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self

from ..expressions.flat import Flat
from .exclusions import Exclusions
from .own_search import OwnSearch, Task
from .trailing import Trail, _Cursor, _PathState


class SearchingState(_PathState):
    __slots__ = ("_own_search", "exclusions")
    global_constraints = frozenset({"assignment"})
    exclusions: Exclusions

    @classmethod
    def root(
        cls, trail: Trail, own_search: Callable[[Task], OwnSearch], poll: Callable[[], None]
    ) -> Self:
        state = cls(_Cursor(trail, poll))
        state._own_search, state.exclusions = own_search, Exclusions()
        return state

    def copy(self) -> Self:
        twin = super().copy()
        twin._own_search, twin.exclusions = self._own_search, self.exclusions
        return twin

    def post(self, constraint: Flat) -> None:
        if constraint.name == "assignment":
            for x, value in zip(*constraint.args, strict=True):
                if self.bounds(x) != (value, value):
                    super().post(Flat("int_lin_eq", ((1,), (x,), value)))
        elif constraint.name == "not_assignment":
            self.exclusions = self.exclusions.adding(*constraint.args)
        else:
            super().post(constraint)

    def propagate(self) -> bool:
        return super().propagate() and not self.exclusions.are_violated(self.bounds)

    def trail(self) -> Any:
        """The solver, moved to this state."""
        self.cursor.go_to(self.step)
        return self.cursor.trail
