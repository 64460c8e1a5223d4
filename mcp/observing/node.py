"""The node of an observed run, which also keeps track of what the user wrote."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self, TypeGuard, cast

from ..errors import Inconsistent
from ..expressions.assignments import equalities
from ..expressions.operators import NOT
from ..expressions.origins import Origin
from ..expressions.terms import Call, Constraint, Term, Variable
from ..interpreters.node import TreeNode
from ..monad import Search
from ..solvers.interface import State
from ..support.linked import items
from .constraints import ObservedConstraint, cause
from .scope import ObservedScope, observed

if TYPE_CHECKING:  # a solver is loaded only when a run asks for it
    from ..solvers.fd.state import FdState


def _tells_causes(state: State) -> TypeGuard[FdState]:
    return hasattr(state, "_take_failure")


class Conflict(Inconsistent):
    """An `Inconsistent` that knows the constraint that failed, if the solver does."""

    def __init__(self, cause: ObservedConstraint | None) -> None:
        self.cause = cause


class WatchedNode(TreeNode):
    __slots__ = ("searches", "on_post")

    searches: tuple[Search[Any], ...]
    on_post: Callable[[Term], None]

    def fork(self) -> Self:
        twin = super().fork()
        twin.searches, twin.on_post = self.searches, self.on_post
        return twin

    def post(self, c: Constraint) -> None:
        super().post(c)
        self.on_post(self.pending[-1])

    def post_values(self, xs: tuple[Term, ...], values: Sequence[float | None]) -> None:
        self.pending += (c := self.ground(equalities(xs, values)),)
        self.on_post(c)

    def consult(self) -> State:
        """The same steps as in any run, but the built-in solver learns whose each part is."""
        if (self.decision is None and not self.pending) or not _tells_causes(self.state):
            return super().consult()
        state = cast("FdState", self.own_state())
        state._attribute_to(None)  # what came by `post_flats` is not a part of what follows
        whole: Term = True

        def in_turn() -> Iterator[Term]:
            nonlocal whole
            for whole in self.pending:  # noqa: UP028
                yield whole

        def posted(part: Term, truth: bool) -> None:
            c = part if truth else Call(NOT, (part,))
            state._attribute_to(ObservedConstraint(c, whole, self._poster(whole)))

        self.origin = self.origin.after_posting(state, in_turn(), self.run.poll, posted)
        self.pending = (True,)
        state._take_failure(range(sys.maxsize))  # a primitive may have tried things on a copy
        try:
            return super().consult()
        except Inconsistent:
            aliases = self._aliases()
            sources, variables = state._take_failure(aliases | {x.index for x in self.variables()})
            raise Conflict(cause(sources, aliases & variables)) from None

    def cheap_to_bound(self, e: Term) -> Term:
        if not _tells_causes(self.state):
            return super().cheap_to_bound(e)
        self.state._attribute_to(None)
        found, definition = super().cheap_to_bound(e), ObservedConstraint(e)
        definition.is_objective = True
        self.state._attribute_to(definition)
        return found

    def variables(self) -> Iterator[Variable]:
        """Those that the user has made on its branch, oldest first."""
        return (x for origin in self._origins()[::-1] for x in origin.variables)

    def _aliases(self) -> set[int]:
        """The variables that stand for expressions, and are not the user's own."""
        found = {a.variable.index for origin in self._origins() for a in origin.aliases.values()}
        return found.difference(x.index for x in self.variables()) if found else found

    def _origins(self) -> list[Origin]:
        origins = [self.origin]
        while origins[-1].depth:
            origins.append(origins[-1].parent)
        return origins

    def _poster(self, c: Term) -> ObservedScope | None:
        if isinstance(c, bool):  # one False is like another
            return None
        posters = (scope for scope in items(self.scope.on_enter) if scope.posted[1] is c)
        return next(map(observed, posters), None)
