"""An observer, and a node as it sees one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

from returns.maybe import Maybe, Nothing

from ..errors import TimeUp
from ..expressions.terms import Variable
from ..interpreters.loop import Loop
from ..monad import Search
from ..protocol import Transformer
from ..solvers.interface import State
from .constraints import ObservedConstraint
from .node import WatchedNode
from .scope import ObservedScope, observed


class Observer:
    """Is told of all that a run does. Pass one as `observer=`, and override what you need."""

    def queued(self, nodes: Sequence[ObservedNode]) -> None:
        """The root, the children of a choice, a node whose key rose, or the root of a phase."""

    def visiting(self, node: ObservedNode) -> None:
        """The node has been taken from the queue."""

    def started(self, node: ObservedNode, scope: ObservedScope) -> None:
        """A scope opens at the node."""

    def send(
        self, scope: ObservedScope, transformer: Transformer, message: str, arguments: Sequence[Any]
    ) -> Any:
        """Deliver a message to the scope's transformer or to a statistic, and return the reply."""
        return getattr(transformer, message)(*arguments)

    def reached(self, node: ObservedNode, outcome: str, value: Any) -> None:
        """The node is a "choice", a "solution" with that value, a "failure", or "pruned"."""

    def visited(self, node: ObservedNode) -> None:
        """The visit is over."""

    def poll(self) -> None:
        """Called at each visit, and now and then during a long one."""

    def stopped(self, waiting: Sequence[ObservedNode]) -> None:
        """The run is over. These nodes were left in the queue, in the order of their turns."""

    def stop(self) -> NoReturn:
        """Call this from one of the other methods to end the run, as its time limit would."""
        raise TimeUp


class ObservedNode:
    """A node that can be looked at but not consulted, which could change the run."""

    chosen: Maybe[Any]
    """What sets it apart from its siblings: a constraint, or a value with which more is done."""
    follows: ObservedScope | None
    """The phase whose end queued it."""
    is_restart: bool
    """After its visit: whether that has counted a restart."""
    posted: list[ObservedConstraint]
    """What `post` and `Post` have added at this visit."""
    is_inconsistent: bool
    """Whether it has failed in the solver, rather than by reaching `fail`."""
    cause: ObservedConstraint | None
    """The constraint whose propagation failed, if the solver can tell."""

    def __init__(self, _node: WatchedNode, _loop: Loop[WatchedNode]) -> None:
        self._node, self._loop = _node, _loop
        self._queued_with = _node.search
        self.chosen, self.follows = Nothing, None
        self._unfollowed: ObservedScope | None = None  # `follows`, until its next phase has started
        self.is_restart = False
        self.posted, self.is_inconsistent, self.cause = [], False, None

    @property
    def depth(self) -> int:
        return self._node.depth

    @property
    def key(self) -> float:
        return self._node.key

    @property
    def scope(self) -> ObservedScope | None:
        """The innermost that it is in."""
        return observed(self._node.scope)

    @property
    def searches(self) -> tuple[Search[Any], ...]:
        """The run's search, and what each `f` of its `model >> f` returned on this branch."""
        return self._node.searches

    @property
    def state(self) -> State | None:
        """The solver's state, to read; None if the run has not propagated it."""
        node = self._node
        return node.state if node.decision is None and not node.pending else None

    @property
    def objective(self) -> tuple[Any, bool]:
        """At a solution: its objective or None, and whether that is being maximised."""
        return self._loop.objective, self._loop.is_maximizing

    def variables(self) -> Iterator[Variable]:
        """Those that exist on its branch, oldest first."""
        return self._node.variables()
