"""Records what the loop does, without changing any of it."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..observing import ObservedNode, ObservedScope, Observer
from ..protocol import Again, Transformer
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
        self.ending = ""  # why the run was cut off, if it was
        self.is_maximizing = False
        self._waiting: dict[ObservedNode, Wait] = {}
        self._phases: dict[ObservedScope, Phases] = {}
        self._texts: dict[Any, Any] = {}
        self._node: ObservedNode | None = None
        self._scopes: list[ObservedScope] = []
        self._nodes = self._polls = 0

    def queued(self, nodes: Sequence[ObservedNode]) -> None:
        now = len(self.steps)
        if not now:
            seen = [self.root]
        elif nodes[0] is self._node:
            seen = [self.steps[-1].node]
        elif nodes[0].follows:
            phases = self._phases[nodes[0].follows]
            seen = [Seen(now, domains=phases.domains)]
            phases.copies += seen
        else:
            parent = self.steps[-1].node
            labels = [node.chosen.map(describe.value).value_or("") for node in nodes]
            seen = parent.children = [Seen(now, label=x, domains=parent.domains) for x in labels]
        for node, one in zip(nodes, seen, strict=True):
            self._waiting[node] = Wait(one, node.key, now)

    def visiting(self, node: ObservedNode) -> None:
        self.waits.append(wait := self._waiting.pop(node))
        self._nodes += not wait.node.was_visited
        if self._nodes > self.max_nodes:
            self.ending = f"cut off at max_nodes={self.max_nodes:,}"
            self.stop()
        self.steps.append(Step(wait.node))
        wait.until, wait.node.was_visited = len(self.steps), True
        self._node, self._polls, self._scopes = node, 0, []
        scope = node.scope
        while scope and len(self._scopes) < MAX_LINES:
            self._scopes.insert(0, scope)
            scope = scope.parent

    def visited(self, node: ObservedNode) -> None:
        step = self.steps[-1]
        step.queue_length = len(self._waiting)
        if step.outcome == "requeued" and node not in self._waiting:
            step.outcome = "open"
        for scope in self._scopes:
            step.scopes.append(self._shared((describe.scope(scope), describe.records(scope, node))))

    def started(self, node: ObservedNode, scope: ObservedScope) -> None:
        if len(self._scopes) < MAX_LINES:
            self._scopes.append(scope)
        if scope.follows:
            self._phases[scope] = self._phases[scope.follows]
        elif scope.is_phase:
            name, seen = type(scope.transformer).__name__.lower(), self.steps[-1].node
            self._phases[scope] = Phases(describe.printable(name), False, seen.domains)
            seen.phases.append(self._phases[scope])

    def reached(self, node: ObservedNode, outcome: str, value: Any) -> None:
        step = self.steps[-1]
        step.outcome = step.node.kind = outcome
        if outcome == "solution":
            step.node.value = describe.value(value)
            step.node.objective, is_maximizing = node.objective
            self.is_maximizing |= is_maximizing
        if (state := node.state) is not None:
            step.node.is_propagated = True
            step.node.domains = tuple(
                self._shared((describe.printable(x.name), describe.domain(state, x)))
                for x in itertools.islice(node.variables(), MAX_VARIABLES)
            )

    def send(
        self, scope: ObservedScope, transformer: Transformer, message: str, arguments: Sequence[Any]
    ) -> Any:
        lines = self.steps[-1].messages
        place = len(lines)
        detail = f"({arguments[2].name})" if message == "exit" else ""
        detail = f"(child {arguments[2]})" if message == "init" else detail
        heading = f"{describe.printable(type(transformer).__name__)}.{message}{detail}"
        if place <= MAX_LINES:
            lines.append("..." if place == MAX_LINES else f"{heading} → a conflict")
        reply = super().send(scope, transformer, message, arguments)
        if place < MAX_LINES:
            lines[place] = self._shared(f"{heading} → {describe.value(reply)}")
        if message == "end" and isinstance(reply, Again):
            self._phases[scope].is_loop = True
        return reply

    def poll(self) -> None:
        self._polls += 1
        if self._polls > _MAX_STEPS_IN_A_NODE:
            self.ending = "cut off in a node that went on too long"
            self.stop()

    def stopped(self, waiting: Sequence[ObservedNode]) -> None:
        if not self.ending and (waiting or (self.steps and self.steps[-1].outcome == "open")):
            self.ending = "cut off at the time limit"
        self.waits += [self._waiting.pop(node) for node in waiting]
        self._phases, self._texts, self._node, self._scopes = {}, {}, None, []

    def _shared(self, text: Any) -> Any:
        return self._texts.setdefault(text, text)
