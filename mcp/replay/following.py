"""Following a path: the search runs again, but takes the turns that it took before."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..context import Labelling
from ..errors import Inconsistent
from ..interpreters.loop import Loop
from ..interpreters.scopes import Instance, Scope
from ..monad import Pure, Search
from ..protocol import Status
from ..support.linked import items
from .fingerprints import fingerprint, look_of
from .packing import unpack
from .paths import Chosen, Ended, Posted, Route, Setting, Step, Visit
from .shared import Shared, World
from .timing import TimedStack
from .tracking import Touch, TrackedNode, TrackingLoop

NEVER_ENDS = 1 << 60  # as a count of open nodes: the real phase is elsewhere
_ONLY_LABELS = Visit(None, fingerprint([]), (), 0)


class ReplayMismatch(Exception):
    def __init__(self, how: str = "did something else when it was run again") -> None:
        super().__init__(
            f"the search {how}. Its functions must do the same in every process: sort a set "
            "before you loop over it, and draw random numbers from node.random"
        )


class _Arrived(BaseException):
    """A replayed visit has come to its end: the searches of its children, or its phase."""

    def __init__(
        self, node: TrackedNode, ending: Sequence[Search[Any]] | Scope[TrackedNode]
    ) -> None:
        self.node, self.ending = node, ending


class Tally(NamedTuple):
    nodes: int
    failures: int
    pruned: int
    restarts: int
    closed: float

    def plus(self, other: Tally) -> Tally:
        return Tally(*map(operator.add, self, other))

    def minus(self, other: Tally) -> Tally:
        return Tally(*map(operator.sub, self, other))


class ReplayingLoop(TrackingLoop):
    """While it has a script it changes no count, queues no node, and has no effect."""

    def __init__(self, queue: TimedStack[TrackedNode], compiled: bool | None, seed: int) -> None:
        self.script: Visit | None = None
        super().__init__(queue, compiled, seed)

    def is_only_node(self, node: TrackedNode) -> bool:
        return not self.script and super().is_only_node(node)

    def tally(self) -> Tally:
        return Tally(self.nodes, self.failures, self.pruned, self.restarts, self.closed)

    def restore(self, tally: Tally) -> None:
        self.nodes, self.failures, self.pruned, self.restarts, self.closed = tally
        self.phases += 1  # so that `resuming` never takes two visits for one

    def replay(self, node: TrackedNode, script: Visit) -> tuple[TrackedNode, Any] | None:
        """The node at the end of the visit, and how it ended. None if the solver refutes it."""
        self.script, tally = script, self.tally()
        try:
            Loop.visit(self, node)
        except _Arrived as arrival:
            if fingerprint(items(self.additions)) != script.fingerprint:
                raise ReplayMismatch("built another model or tree when it was run again") from None
            return arrival.node, arrival.ending
        finally:
            self.script = None
            self.restore(tally)
        return None

    def touch(self, node: TrackedNode, how: Touch, variable: object = None) -> bool:
        if self.script and how is Touch.RUN:
            raise ReplayMismatch
        return not self.script

    def unfold(self, node: TrackedNode, search: Search[Any]) -> Pure[Any] | None:
        if not self.script:
            return super().unfold(node, search)
        self.begin_visit(self.script.seed, node.then)
        if self.script is not _ONLY_LABELS:
            return Loop.unfold(self, node, search)
        if type(search) is not Labelling:
            raise ReplayMismatch
        try:
            node.consult()
        except Inconsistent:  # a solver that learns may know more than the first one did
            return None
        raise _Arrived(node, (search, search))

    def branch(
        self, node: TrackedNode, searches: Sequence[Search[Any]], decisions: Sequence[Any]
    ) -> Search[Any]:
        if self.script:
            self.note_loops(node)
            raise ReplayMismatch if self.script.phase else _Arrived(node, searches)
        return super().branch(node, searches, decisions)

    def open_phase(self, node: TrackedNode, phase: Scope[TrackedNode]) -> None:
        super().open_phase(node, phase)
        self.opened += 1
        if self.script:
            phase.open, phase.saved_root = NEVER_ENDS, None
            if self.opened == self.script.phase:
                raise _Arrived(node, phase)

    def succeed(
        self, node: TrackedNode, scope: Scope[TrackedNode], solution: Pure[Any]
    ) -> Search[Any]:
        if not (self.script and scope.on_success):
            return super().succeed(node, scope, solution)
        if len(self.consulted) == len(self.script.consulted):
            raise ReplayMismatch
        self.consulted += (self.script.consulted[len(self.consulted)],)
        if self.consulted[-1]:
            node.consult()
        self.leave(node, scope)
        return solution

    def move(self, node: TrackedNode, scope: Scope[TrackedNode]) -> None:
        if self.script:
            node.scope = scope
        else:
            super().move(node, scope)

    def close(self, node: TrackedNode) -> None:
        if self.script:
            raise ReplayMismatch
        super().close(node)

    def exit(self, instance: Instance, node: TrackedNode, status: Status) -> Any:
        if self.script:
            raise ReplayMismatch
        return super().exit(instance, node, status)


class Place(NamedTuple):
    """Where a step has led. Its node is never changed: a visit takes a fork."""

    step: Step | None
    node: TrackedNode | None  # None if the solver has refuted it
    ending: Any  # of the visit that is under way
    shared: Shared
    world: World


class Follower:
    """Follows paths from one node. It keeps the last, so that the next costs only what differs."""

    def __init__(self, loop: ReplayingLoop, start: TrackedNode) -> None:
        self.loop, self.start = loop, start
        shared = Shared(start)
        self.places = [Place(None, start, None, shared, shared.read(loop.clock))]

    def follow(self, route: Route) -> Place:
        """Leaves old values in what is shared."""
        places, length = self.places, route.kept
        for step in route.steps:
            length += 1
            if length >= len(places) or places[length].step != step:
                del places[length:]
                places.append(self.take(places[-1], step))
        return places[length]

    def take(self, place: Place, step: Step) -> Place:
        _, node, ending, shared, world = place
        if node is None:
            return place._replace(step=step)
        if isinstance(step, Setting):
            shared, world = Shared(node), unpack(step.world, "what nodes share")
            return Place(step, node, None, shared, world)
        if ending is None:
            shared.write(world)
            self.loop.clock = world.clock
            script = step if isinstance(step, Visit) else _ONLY_LABELS
            node, ending = self.loop.replay(node.fork(), script) or (None, None)
            if node is None or script is step:
                return Place(step, node, ending, shared, world)
        return Place(step, self.turn(node, ending, step), None, shared, world)

    def turn(self, node: TrackedNode, ending: Any, step: Any) -> Any:
        if isinstance(step, Ended):
            instances = ending.owner, *ending.owner.statistics.values()
            for instance, record in zip(instances, unpack(step.records, "a record"), strict=True):
                instance.record = record
            copy = node.fork()
            copy.search = Loop.send_end(self.loop, ending)  # type: ignore[assignment]
            if copy.search is None:
                raise ReplayMismatch
            return copy
        if isinstance(step, Chosen):
            return self.child(node, _chosen(ending, step), step.child, step.among)
        if isinstance(step, Posted):
            child = self.child(node, ending[0], step.child, step.among)
            child.pending = (unpack(step.constraint, "a decision"),)
            return child
        if type(ending[0]) is not Labelling:
            raise ReplayMismatch
        child = self.child(node, ending[0], step[1], 2)
        child.decision, child.cursor = step[0], 0
        return child

    def child(self, node: TrackedNode, search: Search[Any], number: int, among: int) -> TrackedNode:
        return self.loop.children(node, [(number, search)], among)[0]


def _chosen(searches: Sequence[Search[Any]], step: Chosen) -> Search[Any]:
    """Goes by the value, where a choice among the members of a set has another order here.

    The look of any other search may change as it runs, so it can only raise a doubt.
    """
    if len(searches) == step.among:
        in_place = searches[step.child]
        if look_of(in_place) == step.look:
            return in_place
        alike = [search for search in searches if look_of(search) == step.look]
        if len(alike) == 1 and isinstance(alike[0], Pure):
            return alike[0]
        if not (alike or isinstance(in_place, Pure)):
            return in_place
    raise ReplayMismatch("offered other choices when it was run again")
