"""Watching a run. The observed loop is a subclass, so that a run with no observer pays nothing."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import Any, NoReturn, cast

from returns.maybe import Maybe, Nothing, Some

from .budgets import BudgetedLoop
from .context import Labelling, SearchVariable
from .errors import TimeUp
from .expressions import operators as ops
from .expressions.evaluate import program
from .expressions.terms import Call, Term, Variable
from .interpreters.node import TreeNode
from .interpreters.queues import Queue
from .interpreters.scopes import Scope, overrides
from .monad import Pure, Search
from .protocol import Scoped, Transformer, expressions_of
from .solvers.interface import Decision, State
from .written import show

_RELATIONS = {op.name: op for op in ops.COMPARISONS}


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


class ObservedScope:
    """One start of a transformer."""

    transformer: Transformer
    combinator: str | None
    """The name of the combinator that the user wrote, of which the transformer is a part."""
    parent: ObservedScope | None
    is_phase: bool
    follows: ObservedScope | None
    """The phase before it, if it is a later phase or iteration of one combinator."""

    def __init__(self, _scope: Scope[TreeNode], _parent: ObservedScope | None) -> None:
        self._scope, self._written = _scope, _scope.owner.combinator
        self.transformer, self.combinator = _scope.owner.transformer, None
        if self._written:
            self.combinator = str(self._written[0])
        self.parent, self.is_phase, self.follows = _parent, _scope.phase is _scope, None

    def records(self, node: ObservedNode) -> list[tuple[str, Any]]:
        """Its records and those of its statistics, and the search variables that it reads."""
        owner = self._scope.owner
        found = [] if owner.record is None else [("record", owner.record)]
        found += [(f"{name!r} record", each.record) for name, each in owner.statistics.items()]
        for instance in (owner, *owner.statistics.values()):
            local = node._node.records.get(instance.slot, instance.transformer.root_local)
            found += [] if local is None else [("local", local)]
        for e in expressions_of(self.transformer).values():
            found += [(repr(v), v._value) for v in program(e).readings if type(v) is SearchVariable]
        return found

    def __repr__(self) -> str:
        return show(self._written) if self._written else type(self.transformer).__name__


class ObservedNode:
    """A node that can be looked at but not consulted, which could change the run."""

    chosen: Maybe[Any]
    """What sets it apart from its siblings: a constraint, or a value with which more is done."""
    follows: ObservedScope | None
    """The phase whose end queued it."""

    def __init__(self, _node: TreeNode, _loop: ObservedLoop) -> None:
        self._node, self._loop = _node, _loop
        self._queued_with = _node.search
        self.chosen, self.follows = Nothing, None

    @property
    def depth(self) -> int:
        return self._node.depth

    @property
    def key(self) -> float:
        return self._node.key

    @property
    def scope(self) -> ObservedScope | None:
        """The innermost that it is in."""
        return _observed(self._node.scope)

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
        batches, origin = [], self._node.origin
        while origin.depth:
            batches.append(origin.variables)
            origin = origin.parent
        return (x for batch in reversed(batches) for x in batch)


class _Messenger:
    """Stands in for a transformer, and has the observer deliver its messages."""

    def __init__(self, real: Transformer, scope: ObservedScope, observer: Observer) -> None:
        self.real, self.scope, self.observer = real, scope, observer
        self.root_local, self.__wrapped__ = real.root_local, real

    def __getattr__(self, message: str) -> Any:
        if message != "eval" and not overrides(self.real, message):
            return getattr(self.real, message)
        return lambda *arguments: self.observer.send(self.scope, self.real, message, arguments)


def _observed(scope: Scope[TreeNode]) -> ObservedScope | None:
    while scope.level and not isinstance(scope.owner.transformer, _Messenger):
        scope = scope.parent
    return cast(_Messenger, scope.owner.transformer).scope if scope.level else None


class _ObservedQueue(Queue[TreeNode]):
    def __init__(self, real: Queue[TreeNode], loop: ObservedLoop) -> None:
        self.real, self.loop, self.is_ranked = real, loop, real.is_ranked

    def push(self, nodes: Sequence[TreeNode]) -> None:
        self.loop.announce(nodes)
        self.real.push(nodes)

    def pop(self) -> TreeNode:
        return self.real.pop()

    def __len__(self) -> int:
        return len(self.real)


class ObservedLoop(BudgetedLoop):
    def __init__(self, queue: Queue[TreeNode], seed: int, observer: Observer) -> None:
        super().__init__(_ObservedQueue(queue, self), seed)
        self.observer, self.poll = observer, observer.poll
        self.waiting: dict[TreeNode, ObservedNode] = {}
        self.ended: ObservedScope | None = None  # the phase whose root is about to be queued

    def explore(self) -> Generator[object, None, None]:
        try:
            yield from super().explore()
        except (TimeUp, GeneratorExit):
            if self.queue:
                self.was_cut = True
            self.announce_end()
            raise
        self.announce_end()

    def open_nodes(self) -> Iterable[TreeNode]:
        return cast(Any, self.queue).real  # type: ignore[no-any-return]

    def announce_end(self) -> None:
        left = []
        while self.queue:
            left.append(self.waiting.pop(self.queue.pop()))
        self.observer.stopped(left)

    def announce(self, nodes: Sequence[TreeNode]) -> None:
        for node in nodes:
            seen = self.waiting[node] = self.at if node.counted_level else ObservedNode(node, self)
            if self.ended:
                seen.follows = self.ended
            elif node.depth and not node.counted_level:
                seen.chosen = _chosen(node)
        self.ended = None
        self.observer.queued([self.waiting[node] for node in nodes])

    def visit(self, node: TreeNode) -> Pure[object] | None:
        self.at: ObservedNode = self.waiting.pop(node)
        self.observer.visiting(self.at)
        try:
            return super().visit(node)
        finally:
            self.observer.visited(self.at)

    def new_scope(self, node: TreeNode, scoped: Scoped[object]) -> Scope[TreeNode]:
        scope = super().new_scope(node, scoped)
        seen, earlier = ObservedScope(scope, _observed(scope.parent)), self.at.follows
        is_next_phase = scoped is self.at._queued_with and seen.is_phase
        if earlier and is_next_phase and type(earlier.transformer) is type(seen.transformer):
            seen.follows = earlier
        for instance in (scope.owner, *scope.owner.statistics.values()):
            instance.combinator = instance.combinator or (type(instance.transformer).__name__,)
            instance.transformer = cast(Any, _Messenger(instance.transformer, seen, self.observer))
        self.observer.started(self.at, seen)
        return scope

    def send_end(self, phase: Scope[TreeNode]) -> Search[object] | None:
        search, seen = super().send_end(phase), _observed(phase)
        if seen and isinstance(search, Scoped) and search._carried is not None:  # after `Again`
            search._transformer, search._combinator = seen.transformer, seen._written
        self.ended = seen if search else None
        return search

    def branch(
        self,
        node: TreeNode,
        searches: Sequence[Search[object]],
        decisions: Sequence[Decision | Term],
    ) -> Search[object]:
        self.observer.reached(self.at, "choice", None)
        return super().branch(node, searches, decisions)

    def solved(self, node: TreeNode, solution: Pure[object]) -> Pure[object]:
        super().solved(node, solution)
        self.observer.reached(self.at, "solution", solution._value)
        return solution

    def fail(self, node: TreeNode) -> Search[object]:
        self.observer.reached(self.at, "failure", None)
        return super().fail(node)

    def prune(self, node: TreeNode) -> Search[object]:
        self.observer.reached(self.at, "pruned", None)
        return super().prune(node)


def _chosen(child: TreeNode) -> Maybe[Any]:
    if child.decision is not None and isinstance(child.search, Labelling):
        index, relation, value = child.decision
        known = [x for x in child.search._variables if x.index == index]
        x = known[0] if known else Variable(index, None, child.origin, int)
        return Some(Call(_RELATIONS[relation], (x, value)))
    if child.pending:
        return Some(child.pending[0])
    if isinstance(child.search, Pure) and (child.then or child.scope.success_handler):
        return Some(child.search._value)
    return Nothing
