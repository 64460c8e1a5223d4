"""Records what the loop does, without changing any of it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

from ..observing import ObservedNode, ObservedScope, Observer
from ..protocol import Again, Go, Rank, Transformer
from . import describe
from .drawing import Draw, Drawings
from .expression import Expression
from .narration import Story
from .recording import Phases, Seen, Step, Wait

MAX_VARIABLES = 300
MAX_LINES = 100  # of messages, and of scopes, in one step
_MAX_STEPS_IN_A_NODE = 1_000_000


class Recorder(Observer):
    def __init__(self, max_nodes: int, draw: Draw | None) -> None:
        self.max_nodes = max_nodes
        self.search = ""  # as it was written
        self.root = Seen(born=0)
        self.steps: list[Step] = []
        self.waits: list[Wait] = []  # in the order in which the nodes were taken
        self.ending = ""  # why the run was cut off, if it was
        self.best: Seen | None = None
        self._drawings = Drawings(draw) if draw else None
        self._waiting: dict[ObservedNode, Wait] = {}
        self._nodes = self._polls = 0
        self._forget()

    def _forget(self) -> None:
        """Let go of all that would keep the run's solver states and searches alive."""
        self._visit: _Visit | None = None
        self._expression = Expression()
        self._phases: dict[ObservedScope, Phases] = {}
        self._variables: dict[ObservedScope, dict[str, Any]] = {}  # as each scope last saw them
        self._transformers: dict[ObservedScope, str] = {}
        self._texts: dict[Any, Any] = {}

    @property
    def _at(self) -> _Visit:
        assert self._visit
        return self._visit

    def queued(self, nodes: Sequence[ObservedNode]) -> None:
        now = len(self.steps)
        if not now:
            seen, self.search = [self.root], describe.code(repr(nodes[0].searches[0]), 300)
        elif nodes[0] is self._at.node:
            seen = [self.steps[-1].node]
        elif ended := nodes[0].follows:
            phases = self._phases[ended]
            seen = [Seen(now, domains=phases.domains)]
            phases.copies += seen
            self._at.ended = ended
        else:
            parent = self.steps[-1].node
            labels = [node.chosen.map(describe.value).value_or("") for node in nodes]
            turns = "LR" if len(nodes) == 2 else map(str, itertools.count(1))
            seen = parent.children = [
                Seen(now, label=label, turn=turn, domains=parent.domains)
                for label, turn in zip(labels, turns, strict=False)
            ]
            self._at.story.branched(labels)
        for node, one in zip(nodes, seen, strict=True):
            self._waiting[node] = Wait(one, node.key, now)

    def visiting(self, node: ObservedNode) -> None:
        self.waits.append(wait := self._waiting.pop(node))
        self._nodes += not wait.node.was_visited
        if self._nodes > self.max_nodes:
            self.ending = f"cut off at max_nodes={self.max_nodes:,}"
            self.stop()
        self._visit, self._polls = _Visit(node), 0
        if node.follows and not wait.node.was_visited:
            self._at.began = node.follows, len(self._phases[node.follows].copies) + 1
        self.steps.append(Step(wait.node))
        wait.until, wait.node.was_visited = len(self.steps), True

    def started(self, node: ObservedNode, scope: ObservedScope) -> None:
        if len(self._at.scopes) < MAX_LINES:
            self._at.scopes.append(scope)
            self._variables[scope] = describe.search_variables(scope)
        if scope.follows:
            self._phases[scope] = self._phases[scope.follows]
        elif scope.is_phase:
            seen = self.steps[-1].node
            self._phases[scope] = Phases(describe.combinator(scope), seen.domains, _is_inner(scope))
            seen.phases.append(self._phases[scope])
        if scope.is_phase:
            self._at.opened.append(scope)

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
        if type(reply) is Again:
            self._phases[scope].is_loop = True
        elif type(reply) is Rank:
            self._at.ranker = scope
        elif type(reply) is Go:
            self._at.story.redirected(scope, message, reply)
            if message == "enter" and scope in self._at.scopes:  # those inside are never entered
                del self._at.scopes[self._at.scopes.index(scope) + 1 :]
        return reply

    def reached(self, node: ObservedNode, outcome: str, value: Any) -> None:
        step, story = self.steps[-1], self._at.story
        seen = step.node
        step.outcome = seen.kind = outcome
        if outcome == "solution":
            seen.value = describe.value(value)
            seen.objective, is_maximizing = node.objective
            if seen.objective is not None and _beats(seen, self.best, is_maximizing):
                self.best = seen
            story.solved(seen.value, seen.objective, seen is self.best)
        elif outcome == "failure":
            story.failed()
        elif outcome == "pruned":
            story.pruned()
        if (state := node.state) is not None and not node.is_inconsistent:
            seen.is_propagated = True
            seen.domains = tuple(
                self._shared((describe.printable(x.name), describe.domain(state, x)))
                for x in itertools.islice(node.variables(), MAX_VARIABLES)
            )
            if self._drawings:
                seen.drawing = self._drawings.of(state, node.variables())

    def visited(self, node: ObservedNode) -> None:
        step, visit = self.steps[-1], self._at
        step.queue_length = len(self._waiting)
        if step.outcome == "requeued" and visit.ranker and node in self._waiting:
            visit.story.requeued(visit.ranker)
        elif step.outcome == "requeued":
            step.outcome = "open"
            visit.story.cut_off()
        values = self._note_values(visit)
        self._tell_phases(visit)
        innermost = node.scope.outermost if node.scope else None
        active = visit.story.active or innermost
        # The last phase of `or_` runs in no scope of `or_`, which is marked all the same.
        around = [*values] if active in values or not active else [*values, active]
        lines = self._expression.lines(node, around, active)
        step.expression, step.story = self._shared(lines), self._shared(visit.story.sentences())
        step.combinators = self._shared(
            tuple((describe.combinator(s), describe.values(v)) for s, v in values.items())
        )
        step.records = self._shared(
            tuple((self._transformer(s), describe.records(s, node)) for s in visit.scopes)
        )

    def _tell_phases(self, visit: _Visit) -> None:
        """Phases inside those of the same combinator are a detail of its definition."""
        if visit.began:
            scope, number = visit.began
            phases = self._phases[scope]
            phases.is_loop |= visit.node.is_restart  # `lns` loops without `Again`
            name = "round" if phases.is_loop else None if phases.is_inner else "phase"
            visit.story.phase_began(scope, name and f"{name} {number}")
        if visit.ended:
            phases = self._phases[visit.ended]
            if phases.is_loop:
                visit.story.phase_queued(visit.ended, f"round {len(phases.copies) + 1}")
            elif not phases.is_inner:
                visit.story.phase_queued(visit.ended, "its next search")

    def _note_values(self, visit: _Visit) -> dict[ObservedScope, dict[str, Any]]:
        """Those of each combinator around the node. The story is told of the ones that changed."""
        values: dict[ObservedScope, dict[str, Any]] = {}
        variables: dict[ObservedScope, dict[str, Any]] = {}
        told: set[str] = set()
        for scope in visit.scopes:
            now = describe.search_variables(scope)
            before, self._variables[scope] = self._variables.get(scope, now), now
            changed = {v: it for v, it in now.items() if v not in told and _differ(it, before[v])}
            if changed:
                visit.story.changed(scope, changed)
                told.update(changed)
            variables.setdefault(scope.outermost, {}).update(now)
            own = {} if describe.is_built_in(scope) else dict(scope.records(visit.node))
            values.setdefault(scope.outermost, {}).update(own or scope.statistics() | now)
        for scope in visit.opened:
            self._phases[scope].settings.append(describe.values(variables.get(scope.outermost, {})))
        return values

    def poll(self) -> None:
        self._polls += 1
        if self._polls > _MAX_STEPS_IN_A_NODE:
            self.ending = "cut off in a node that went on too long"
            self.stop()

    def stopped(self, waiting: Sequence[ObservedNode]) -> None:
        if not self.ending and (waiting or (self.steps and self.steps[-1].outcome == "open")):
            self.ending = "cut off at the time limit"
        self.waits += [self._waiting.pop(node) for node in waiting]
        self._drawings = None
        self._forget()

    def _transformer(self, scope: ObservedScope) -> str:
        if scope not in self._transformers:
            self._transformers[scope] = describe.transformer(scope)
        return self._transformers[scope]

    def _shared(self, text: Any) -> Any:
        return self._texts.setdefault(text, text)


class _Visit:
    """What the recorder must remember until the visit is over."""

    def __init__(self, node: ObservedNode) -> None:
        self.node, self.story = node, Story(node)
        self.scopes: list[ObservedScope] = []  # that the node is or was in, outermost first
        self.opened: list[ObservedScope] = []  # the phases that began
        self.began: tuple[ObservedScope, int] | None = None  # the phase before it; its own number
        self.ended: ObservedScope | None = None  # the phase whose successor was queued
        self.ranker: ObservedScope | None = None
        scope = node.scope
        while scope and len(self.scopes) < MAX_LINES:
            self.scopes.insert(0, scope)
            scope = scope.parent


def _is_inner(phase: ObservedScope) -> bool:
    scope = phase
    while scope is not phase.outermost and scope.parent:
        scope = scope.parent
        if scope.is_phase:
            return True
    return False


def _beats(solution: Seen, best: Seen | None, is_maximizing: bool) -> bool:
    if best is None:
        return True
    new, old = solution.objective, best.objective
    return bool(new > old if is_maximizing else new < old)


def _differ(a: object, b: object) -> bool:
    return a is not b and describe.value(a) != describe.value(b)
