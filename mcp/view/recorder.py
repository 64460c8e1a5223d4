"""Records what the loop does, without changing any of it."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import TimeUp
from ..expressions.terms import Variable
from ..interpreters.loop import Loop
from ..interpreters.node import TreeNode
from ..interpreters.observed import Observer
from ..interpreters.origins import Origin
from ..monad import Pure
from ..protocol import Again, Labelling, Scoped, Transformer
from ..scopes import Scope, hears
from . import describe

MAX_VARIABLES = 300
MAX_LINES = 100  # of messages, and of scopes, in one step
_MAX_STEPS_IN_A_NODE = 1_000_000


@dataclass(eq=False)
class Seen:
    """One node of the run."""

    born: int  # the step that queued it; steps count from 1
    kind: str = "open"  # or choice, failure, pruned, solution
    label: str = ""
    value: str = ""
    objective: Any = None
    children: list[Seen] = field(default_factory=list)
    phases: list[Phases] = field(default_factory=list)  # that start here, outermost first
    domains: tuple[tuple[str, str], ...] = ()
    is_propagated: bool = False  # if not, its domains are the latest that were known
    was_visited: bool = False


@dataclass(eq=False)
class Phases:
    """The later phases or iterations of one combinator."""

    name: str
    is_loop: bool
    domains: tuple[tuple[str, str], ...]
    copies: list[Seen] = field(default_factory=list)


@dataclass(eq=False)
class Step:
    """One visit."""

    node: Seen
    outcome: str = "requeued"
    queue_length: int = 0
    messages: list[str] = field(default_factory=list)
    scopes: list[tuple[str, str]] = field(default_factory=list)


@dataclass(eq=False)
class Wait:
    """One stay in the queue."""

    node: Seen
    key: float
    since: int
    until: int = sys.maxsize


class Recorder(Observer):
    def __init__(self, max_nodes: int) -> None:
        self.max_nodes = max_nodes
        self.root = Seen(born=0)
        self.steps: list[Step] = []
        self.waits: list[Wait] = []  # in the order in which the nodes were taken
        self.stopped = ""
        self.is_maximizing = False
        self._waiting: dict[TreeNode, Wait] = {}
        self._phases: dict[Scope, Phases] = {}
        self._continues: dict[Seen, tuple[Phases, object, type]] = {}
        self._variables: dict[Origin, list[tuple[str, Variable]]] = {}
        self._texts: dict[Any, Any] = {}
        self._ending: Scope | None = None
        self._node: TreeNode | None = None
        self._children: Sequence[TreeNode] = ()
        self._scopes: list[Scope] = []
        self._polls = 0

    def queued(self, nodes: Sequence[TreeNode]) -> None:
        now = len(self.steps)
        if not now:
            seen = [self.root]
        elif self.steps[-1].outcome == "choice":
            seen = self.steps[-1].node.children = [Seen(now) for _ in nodes]
            self._children = nodes
        elif nodes[0] is self._node:
            seen = [self.steps[-1].node]
        else:
            assert self._ending is not None
            phases = self._phases[self._ending]
            seen = [Seen(now, domains=phases.domains)]
            phases.copies += seen
            self._continues[seen[0]] = (
                phases,
                nodes[0].search,
                type(self._ending.owner.transformer.real),
            )
        for node, one in zip(nodes, seen, strict=True):
            self._waiting[node] = Wait(one, node.key, now)

    def visiting(self, node: TreeNode) -> None:
        if not node.counted and node.origin.loop.nodes >= self.max_nodes:
            self.stopped = f"cut off at max_nodes={self.max_nodes:,}"
            self.waits.append(self._waiting.pop(node))
            raise TimeUp
        self.waits.append(self._waiting.pop(node))
        self.steps.append(Step(self.waits[-1].node))
        self.waits[-1].until, self.steps[-1].node.was_visited = len(self.steps), True
        self._node, self._children, self._polls, self._scopes = node, (), 0, []
        scope = node.scope
        while scope.level and len(self._scopes) < MAX_LINES:
            self._scopes.insert(0, scope)
            scope = scope.parent

    def visited(self, node: TreeNode) -> None:
        step = self.steps[-1]
        step.queue_length = len(self._waiting)
        if step.outcome == "requeued" and node not in self._waiting:
            step.outcome = "open"
        for scope in self._scopes:
            name = describe.transformer(scope.owner.transformer.real)
            step.scopes.append(self._shared((name, describe.records(scope, node.locals))))
        for child in self._children:
            seen = self._waiting[child].node
            seen.label, seen.domains = _decision(child), step.node.domains

    def started(self, node: TreeNode, scoped: Scoped[Any], scope: Scope) -> None:
        if len(self._scopes) < MAX_LINES:
            self._scopes.append(scope)
        if scope.phase is not scope:
            return
        seen, kind = self.steps[-1].node, type(scoped._transformer)
        phases, search, earlier_kind = self._continues.pop(seen, (None, None, None))
        if phases is None or search is not scoped or kind is not earlier_kind:
            phases = Phases(describe.printable(kind.__name__.lower()), False, seen.domains)
            seen.phases.append(phases)
        self._phases[scope] = phases

    def ending(self, phase: Scope) -> None:
        self._ending = phase

    def branching(self, node: TreeNode) -> None:
        self.became_leaf(node, "choice")

    def became_leaf(self, node: TreeNode, kind: str, value: Any = None) -> None:
        step = self.steps[-1]
        step.outcome = step.node.kind = kind
        if kind == "solution":
            loop = node.origin.loop
            step.node.value, step.node.objective = describe.value(value), loop.objective
            self.is_maximizing = loop.is_maximizing
        # Reading a state with changes to come would mean propagating, which the run did not do.
        if node.decision is None and not node.pending:
            step.node.is_propagated = True
            step.node.domains = tuple(
                self._shared((name, describe.domain(node.state, x)))
                for name, x in self._variables_of(node.origin)
            )

    def send(self, transformer: Transformer, message: str, arguments: tuple[Any, ...]) -> Any:
        lines = self.steps[-1].messages
        if len(lines) > MAX_LINES or not (message == "eval" or hears(transformer, message)):
            return super().send(transformer, message, arguments)
        place = len(lines)
        detail = f"({arguments[2].name})" if message == "exit" else ""
        detail = f"(child {arguments[2]})" if message == "init" else detail
        heading = f"{describe.printable(type(transformer).__name__)}.{message}{detail}"
        lines.append("..." if place == MAX_LINES else f"{heading} → a conflict")
        reply = super().send(transformer, message, arguments)
        if place < MAX_LINES:
            lines[place] = self._shared(f"{heading} → {describe.value(reply)}")
        if message == "end" and isinstance(reply, Again) and self._ending is not None:
            self._phases[self._ending].is_loop = True
        return reply

    def poll(self) -> None:
        self._polls += 1
        if self._polls > _MAX_STEPS_IN_A_NODE:
            self.stopped = "cut off in a node that went on too long"
            raise TimeUp

    def finish(self, loop: Loop) -> None:
        """Take the nodes that are left, to learn in which order they would have come."""
        is_unfinished = loop.queue or (self.steps and self.steps[-1].outcome == "open")
        if is_unfinished and not self.stopped:
            self.stopped = "cut off at the time limit"
        while loop.queue:
            self.waits.append(self._waiting.pop(loop.queue.pop()))
        self._phases, self._continues, self._variables, self._texts = {}, {}, {}, {}

    def _shared(self, text: Any) -> Any:
        return self._texts.setdefault(text, text)

    def _variables_of(self, origin: Origin) -> list[tuple[str, Variable]]:
        unknown = []
        while origin.depth and origin not in self._variables:
            unknown.append(origin)
            origin = origin.parent
        found = self._variables.get(origin, [])
        for origin in reversed(unknown):
            if new := origin.variables[: MAX_VARIABLES - len(found)]:
                found = found + [(describe.printable(x.name), x) for x in new]
            self._variables[origin] = found
        return found


def _decision(child: TreeNode) -> str:
    if child.decision is not None:
        assert isinstance(child.search, Labelling)
        index, relation, value = child.decision
        name = next(x.name for x in child.search._variables if x._index == index)
        return f"{describe.printable(name)} {relation} {value}"
    if child.pending:
        return describe.printable(repr(child.pending[0]))
    # A choice between values decides on one, which shows only if more is done with it.
    is_value = isinstance(child.search, Pure) and (child.then or child.scope.catcher)
    return describe.value(child.search._value) if is_value else ""  # type: ignore[attr-defined]
