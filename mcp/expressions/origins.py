"""What each branch has added to the model: its variables, and what it has flattened.

So a variable that is used outside its run or its branch is noticed.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple, Protocol

from ..support.polling import Poll
from .flat import Target
from .flatten import OnPosted, post_constraint
from .flattened import Flattened
from .terms import Call, Expr, Reading, Term, Variable

_CALLS_BETWEEN_POLLS = 1024


class _Node(Protocol):
    @property
    def origin(self) -> Origin: ...
    def consult(self) -> object: ...


class _Run(Protocol):
    @property
    def shown(self) -> _Node | None:
        """The node whose domains `x.lb` and its like may read just now."""


class Alias(NamedTuple):
    """A variable that equals an expression, and what the expression's readings were then."""

    variable: Variable
    readings: list[Any]


class Origin:
    """What was added to the model between two branchings, after its parent on the path."""

    __slots__ = (
        *("run", "parent", "depth", "jump", "seen_from", "is_shared"),
        *("variables", "checked", "aliases", "aliased", "flattened", "let_depth"),
    )

    def __init__(self, run: _Run, parent: Origin | None) -> None:
        self.run = run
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
        self.is_shared = parent is None  # once two nodes have it, it does not change
        self.variables: list[Variable] = []
        self.let_depth: int = parent.let_depth if parent else 0  # of the latest with a `let`
        # The latest tuples of variables that were found to be of this branch, with their indices.
        self.checked: tuple[tuple[object, tuple[int, ...]], ...] = ()
        self.aliases: dict[Expr, Alias] = {}
        # The nearest earlier origin that has an alias.
        self.aliased: Origin = self.parent.aliased if parent and not parent.aliases else self.parent
        self.flattened: Flattened = Flattened(parent.flattened if parent else None)

    def to_extend(self) -> Origin:
        """The origin of what the node that has this one adds next."""
        return Origin(self.run, self) if self.is_shared else self

    def after_posting(
        self, target: Target, constraints: Iterable[Term], poll: Poll, posted: OnPosted = None
    ) -> Origin:
        """Post the constraints for a node that has this origin. Returns its origin afterwards."""
        known = Flattened(self.flattened) if self.is_shared else self.flattened
        for c in constraints:
            post_constraint(target, c, known, poll, posted)
        if not (self.is_shared and known):  # most decisions and bounds add no entry
            return self
        origin = self.to_extend()
        origin.flattened = known
        return origin

    def readings_in(self, e: Expr, poll: Poll) -> Collection[Reading]:
        """Raises if one of its variables belongs to another branch.

        Every `post` comes through here, so it walks the expression itself and not by `leaves`.
        """
        readings: dict[Reading, None] = {}
        checked, seen = self, set()
        parts: list[Any] = [e]
        for part in parts:  # which grows as we go
            kind = type(part)
            if kind is Variable:
                if part._origin is not checked:
                    self.require(part)
                    checked = part._origin
            elif kind is Call:
                if part not in seen:
                    seen.add(part)
                    parts += part.args
                    if poll is not None and not len(seen) % _CALLS_BETWEEN_POLLS:
                        poll()
            elif kind is not int and isinstance(part, Reading):
                readings[part] = None
        return readings

    def require(self, variable: Variable) -> None:
        made: Origin = variable._origin
        if made is self or made.seen_from is self:
            return
        ancestor = self
        while ancestor.depth > made.depth:
            ancestor = ancestor.jump if ancestor.jump.depth >= made.depth else ancestor.parent
        if ancestor is not made:
            where = "branch of the search" if made.run is self.run else "run"
            raise ValueError(
                f"the variable {variable.name} belongs to another {where}: make variables in the "
                "search that uses them, as in `int_var(0, 9) >> (lambda x: ...)`"
            )
        made.seen_from = self

    def alias(self, e: Expr) -> Alias | None:
        """The latest for `e` on this path."""
        origin = self
        while origin.depth and e not in origin.aliases:
            origin = origin.aliased
        return origin.aliases.get(e)

    def has_all(self, es: Any) -> bool:
        """Are all the terms variables? Raises if one of them belongs to another branch."""
        return self.indices_of(es) is not None

    def indices_of(self, es: Any) -> tuple[int, ...] | None:
        """None unless all are variables. Raises if one of them belongs to another branch."""
        for known, indices in self.checked:  # a labelling or a round may start very many times
            if known is es:
                return indices
        variables = [e for e in es if isinstance(e, Variable)]
        for variable in variables:
            self.require(variable)
        if len(variables) < len(es):
            return None
        indices = tuple([variable._index for variable in variables])
        if type(es) is tuple:
            self.checked = ((es, indices), *self.checked[:15])
        return indices

    def shown_state(self, variable: Variable) -> object:
        """The state that a primitive or a user's heuristic is being asked about."""
        node = self.run.shown
        if node is None:
            raise ValueError(
                f"{variable.name} shows its domain only inside a function given to base_search or "
                "primitive: elsewhere write lb(x), ub(x) or size(x), and value(...) for the number"
            )
        if node.origin is not self and node.origin is not self.seen_from:
            node.origin.require(variable)
        return node.consult()
