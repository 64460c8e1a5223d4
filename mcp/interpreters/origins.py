"""Where variables were made, so that one used outside its run or its branch is noticed."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from ..expressions.terms import Expr, Variable
from ..solvers.interface import State

if TYPE_CHECKING:
    from .loop import Loop


class Alias(NamedTuple):
    """The variable through which an expression is labelled, and what its readings were then."""

    variable: Variable
    readings: list[Any]


class Origin:
    """One batch of new variables, after the earlier batches on the path from the root."""

    __slots__ = ("loop", "parent", "depth", "jump", "seen_from", "variables", "aliases", "labelled")

    def __init__(self, loop: Loop, parent: Origin | None) -> None:
        self.loop = loop
        self.parent: Origin = parent or self
        self.depth: int = parent.depth + 1 if parent else 0
        # Skew-binary jumps: any ancestor is a logarithmic number of steps away.
        self.jump: Origin = self.parent
        if (
            parent
            and parent.depth - parent.jump.depth == parent.jump.depth - parent.jump.jump.depth
        ):
            self.jump = parent.jump.jump
        self.seen_from: Origin | None = None
        self.variables: tuple[Variable, ...] = ()
        self.aliases: dict[Expr, Alias] = {}
        # The nearest earlier batch that labels an expression.
        self.labelled: Origin = (
            self.parent.labelled if parent and not parent.aliases else self.parent
        )

    def require(self, variable: Variable) -> None:
        made: Origin = variable._origin
        if made is self or made.seen_from is self:
            return
        ancestor = self
        while ancestor.depth > made.depth:
            ancestor = ancestor.jump if ancestor.jump.depth >= made.depth else ancestor.parent
        if ancestor is not made:
            where = "branch of the search" if made.loop is self.loop else "run"
            raise ValueError(
                f"the variable {variable.name} belongs to another {where}: make variables in the "
                "search that uses them, as in `int_var(0, 9) >> (lambda x: ...)`"
            )
        made.seen_from = self

    def alias(self, e: Expr) -> Alias | None:
        """The latest labelling of `e` on this path."""
        origin = self
        while origin.depth and e not in origin.aliases:
            origin = origin.labelled
        return origin.aliases.get(e)

    def inspect(self, state: State, heuristic: Callable[[Any], Any], argument: object) -> Any:
        """Call a user's heuristic, with the domains of `state` on show."""
        self.loop.inspected = state, self
        try:
            return heuristic(argument)
        finally:
            self.loop.inspected = None

    def inspected(self, variable: Variable) -> State:
        """The state that a user's heuristic is being asked about."""
        if self.loop.inspected is None:
            raise ValueError(
                f"{variable.name} shows its domain only inside a function given to base_search: "
                "elsewhere write lb(x), ub(x) or size(x), and value(...) to get the number"
            )
        state, origin = self.loop.inspected
        origin.require(variable)
        return state
