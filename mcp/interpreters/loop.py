"""The loop that every interpreter shares.

It knows the kinds of tree and the replies of the protocol, and no combinator. The compiler, the
observer and parallel search are subclasses, which override some of its steps.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from typing import Any, TypeVar, cast

from ..context import Branch, Labelling, Primitive
from ..errors import Inconsistent, TimeUp, bad_reply
from ..expressions.branchings import Branching
from ..expressions.evaluate import program
from ..expressions.terms import Constraint, Expr, Term, constraint
from ..generators import Pause, Resume
from ..monad import Bind, Choice, Defer, Fail, Named, Prune, Pure, Search, require_search
from ..protocol import (
    FAILURE,
    PRUNED,
    REPLIES,
    SUCCESS,
    Again,
    Detour,
    Go,
    Post,
    Rank,
    Scoped,
    Status,
    Stop,
    Transformer,
)
from ..solvers.interface import Decision, State
from ..support.linked import items
from ..support.written import within
from .bounds import least_cost
from .node import TreeNode
from .queues import Queue
from .run_state import RunState
from .scopes import Continuations, Instance, Scope, saved_roots

N = TypeVar("N", bound=TreeNode)

DONE: Search[object] = Search()  # in place of a search: this visit is over
_BUILT = "what a function given to defer, let or primitive returns"


class Loop(RunState[N]):
    __slots__ = ("queue", "root_scope", "phases", "in_hand")
    node_type = cast("type[N]", TreeNode)
    scope_type: type[Scope[N]] = Scope

    def __init__(self, queue: Queue[N], seed: int) -> None:
        super().__init__(seed, bool(queue.is_ranked))
        self.queue = queue
        self.root_scope = self.scope_type(Transformer(), None)
        self.phases = 0  # how many have started
        self.in_hand: N | None = None  # in a run that is polled: the node of the latest visit

    def queue_root(self, search: Search[object], state: State) -> None:
        self.queue.push([self.node_type.root(self, search, state, self.root_scope)])

    def is_finished(self) -> bool:
        return not len(self.queue)

    def explore(self) -> Generator[object, None, None]:
        """Visit nodes until the queue is empty, and yield the solutions."""
        while self.queue:
            if solution := self.visit(self.queue.pop()):
                yield solution._value

    def before_visit(self, node: N) -> None:
        """Only in a run that is polled. It does what `poll` does, without the cost of a call."""
        self.in_hand = node
        if self.between_visits is not None:
            self.between_visits(True)
        for watcher in self.watchers:
            watcher()
        if self.is_cancelled or time.monotonic() >= self.deadline:
            raise TimeUp

    def visit(self, node: N) -> Pure[object] | None:
        """Count the node, enter its scopes, and unfold its search."""
        if self.is_polled:
            self.before_visit(node)
        if not node.counted_level:
            self.nodes += 1
            if node.depth > self.max_depth:
                self.max_depth = node.depth
        instead = None
        try:
            for scope in node.scope.outermost_first():
                if instead := self.enter(node, scope):
                    break
        except Inconsistent:
            self.fail(node)
            return None
        if instead is not DONE:
            node.counted_level = 0
        return self.unfold(node, instead or node.search)

    def unfold(self, node: N, s: Search[object]) -> Pure[object] | None:
        """Go on until the node branches, fails, is pruned, or is a solution of the run."""
        try:
            while s is not DONE:
                if type(s) is Pure:
                    if node.then is not None:
                        then, node.then = node.then
                        s = require_search(then(s._value), "what a function after >> returns")
                        if self.is_polled:  # a recursion can go on for ever within one node
                            self.poll()
                    elif node.scope.success_handler is not None:
                        s = self.succeed(node, node.scope.success_handler, s)
                    else:
                        return self.solved(node, s)
                elif type(s) is Labelling:
                    s = self.label(node, s)
                elif type(s) is Bind:
                    node.then, s = (s._then, node.then), s._first
                elif type(s) is Resume:
                    node.then, s = (self.resuming(s._then), node.then), s._first
                elif type(s) is Primitive or type(s) is Defer:
                    s = self.build(node, s)
                elif type(s) is Named:
                    s = s._body
                elif type(s) is Scoped:
                    s = self.start(node, s)
                elif type(s) is Choice:
                    s = self.choose(node, s)
                elif type(s) is Branch:
                    s = self.decide(node, s)
                elif type(s) is Prune:
                    s = self.prune(node)
                elif type(s) is Fail:
                    s = self.fail(node)
                else:
                    raise TypeError(f"{s!r} is no kind of search that an interpreter knows")
        except Inconsistent:
            self.fail(node)
        return None

    def build(self, node: N, s: Primitive[object] | Defer[object]) -> Search[object]:
        if type(s) is Primitive:
            is_heard = node.scope.on_branching and s._labels is not None
            if is_heard and (instead := self.detour(node, s, s._labels or ())):
                return instead
            self.recipient, self.shown = None, node
            try:
                built = s._step(node)
            finally:
                self.shown = None
        else:
            built = s._build()  # type: ignore[union-attr]
        if self.is_polled:
            self.poll()
        return built if isinstance(built, Search) else require_search(built, _BUILT)

    def resuming(self, then: Pause[object]) -> Callable[[object], Search[object]]:
        """Tells `@do` whether other nodes may still use its generator."""
        before = self.nodes, self.phases
        return lambda solution: then(solution, (self.nodes, self.phases) != before)

    # Branching

    def label(self, node: N, s: Labelling) -> Search[object]:
        state, self.shown = node.consult(), node
        try:
            picked = s._pick(state, node.cursor if s is node.search else 0)
        finally:
            self.shown = None
        if picked is None:
            return Pure(state.values(s._indices))
        node.cursor = picked[0]
        return self.branch(node, (s, s), picked[1:])

    def choose(self, node: N, choice: Choice[object]) -> Search[object]:
        if node.scope.on_branching and (instead := self.detour(node, choice, ())):
            return instead
        node.consult()
        return self.branch(node, choice._children, ())

    def decide(self, node: N, s: Branch[object]) -> Search[object]:
        if node.scope.on_branching and (instead := self.detour(node, s, ())):
            return instead
        self.recipient = None
        node._consult_unless_it_can_wait()
        decisions = [node.ground(decision) for decision in s._decisions]
        return self.branch(node, [s._then] * len(decisions), decisions)

    def detour(self, node: N, s: Search[object], labels: Sequence[Term]) -> Search[object] | None:
        """Send `before_branching`. Returns what the node does instead of `s`, if anything."""
        for instance in list(items(node.scope.on_branching))[::-1]:
            self.recipient = instance
            reply = instance.receiver.before_branching(node.local, node, labels)
            if type(reply) in REPLIES:
                raise bad_reply(reply, instance, "before_branching")
            local = reply.local if type(reply) is Detour else reply
            if local is not node.local:
                node.records = {**node.records, instance.slot: local}
            if type(reply) is Detour:
                then, node.then = as_function(node.then), None
                instead = within(instance.combinator, reply.instead, s, then)
                return require_search(instead, "what the function in a Detour returns")
        return None

    def branch(
        self,
        node: N,
        searches: Sequence[Search[object]],
        decisions: Sequence[Decision | Term],
    ) -> Search[object]:
        """Queue a child for each search, with its decision if it has one."""
        if node.scope.on_init:
            self.branching = Branching(decisions, getattr(searches[0], "_variables", ()))
        children = self.children(node, enumerate(searches), len(searches))
        for child, decision in zip(children, decisions):  # noqa: B905
            if isinstance(decision, tuple):
                child.decision = decision
            else:
                child.pending = (decision,)
        assert node.state_refcount is not None
        node.state_refcount[0] -= 1
        node.scope.phase.open += len(children) - 1
        self.queue.push(children)
        return DONE

    def children(
        self, node: N, numbered: Iterable[tuple[int, Search[object]]], among: int
    ) -> list[N]:
        children = []
        for index, search in numbered:
            child = node.fork()
            child.search = search
            child.depth += 1
            child.discrepancies += index
            child.tree_fraction /= among
            if node.scope.on_init:
                child.records = self.records_of_child(node, index)
            children.append(child)
        return children

    def records_of_child(self, node: N, index: int) -> Mapping[int, object]:
        records = dict(node.records)
        for instance in list(items(node.scope.on_init))[::-1]:
            self.recipient = instance
            records[instance.slot] = instance.receiver.init(node.local, node, index)
        return records

    # Into scopes

    def start(self, node: N, scoped: Scoped[object]) -> Search[object]:
        if self.is_polled:
            self.poll()
        outside, scope = node.scope, self.new_scope(node, scoped)
        owner, carried = scope.owner, scoped._carried
        for instance in (*owner.statistics.values(), owner):
            if instance.slot in node.records:  # left by a scope that the node has been through
                node.records = {**node.records, instance.slot: instance.transformer.root_local}
        for reading, counter in owner.statistics.items():
            self.recipient = counter
            counter.record = carried[reading] if carried else counter.receiver.start(node)
        self.recipient = owner
        reply = owner.record = owner.receiver.start(node)
        if type(reply) in REPLIES:
            return _search_in(reply, owner, "start")
        if carried is not None:
            self.restarts, self.restarted_at = self.restarts + 1, self.nodes
        scope.objective_at_start = node.objective
        if scope.phase is scope:
            self.open_phase(node, scope)
        if scope.on_init is not outside.on_init:
            scope.origin, node.origin.is_shared = node.origin, True
        node.scope, node.then = scope, None
        if scope.on_enter is outside.on_enter:
            return scoped._body
        node.search = scoped._body
        return self.enter(node, scope) or scoped._body

    def new_scope(self, node: N, scoped: Scoped[object]) -> Scope[N]:
        return self.scope_type(scoped._transformer, node.scope, node.then, scoped._combinator)

    def open_phase(self, node: N, phase: Scope[N]) -> None:
        self.phases += 1
        phase.saved_root = node.fork()

    def enter(self, node: N, scope: Scope[N]) -> Search[object] | None:
        """Returns what the node does instead of its own search, if anything."""
        self.recipient = owner = scope.owner
        reply = owner.receiver.enter(owner.record, node)
        if type(reply) not in REPLIES:
            owner.record = reply
        elif instead := self.apply_reply(node, scope, reply):
            return instead
        if scope.counting:
            self.count(node, scope)
        return None

    def apply_reply(
        self, node: N, scope: Scope[N], reply: Go | Post | Rank | Stop
    ) -> Search[object] | None:
        scope.owner.record = reply.record
        if type(reply) is Post:
            self.post(node, scope, reply.constraint)
        elif type(reply) is not Rank:
            return self.redirect(node, scope, _search_in(reply, scope.owner, "enter"))
        elif reply.key > node.key:
            self.count(node, scope)
            node.key, node.counted_level = reply.key, max(node.counted_level, scope.level)
            self.queue.push([node])
            return DONE
        return None

    def redirect(self, node: N, scope: Scope[N], s: Search[object]) -> Search[object]:
        scope.taken += 1
        self.leave(node, scope)
        return require_search(s, "the search in Go(record, search)")

    def count(self, node: N, scope: Scope[N]) -> None:
        """Send `enter` to the statistics of the scope, unless they have seen this node."""
        if scope.level > node.counted_level:
            for counter in scope.counting:
                self.recipient = counter
                counter.record = counter.receiver.enter(counter.record, node)

    def post(self, node: N, scope: Scope[N], c: Constraint) -> None:
        """Post `c`, unless an ancestor has, with the very same values."""
        self.recipient = scope.owner
        if isinstance(c, Expr):
            steps = program(c)
            posted = (steps, *[reading._read(node) for reading in steps.readings])
            if node.posted.get(scope.level) == posted:
                return
            node.posted = {**node.posted, scope.level: posted}
            if scope.posted[0] != posted:
                scope.posted = posted, node.ground(constraint(c, "Post"))
            node.pending += (scope.posted[1],)
        elif c is not True:
            node.post(c)

    # Out of scopes

    def succeed(self, node: N, scope: Scope[N], solution: Pure[object]) -> Search[object]:
        """The solution leaves `scope`, and with it the scopes inside that do not listen."""
        self.move(node, scope)
        search: Search[object] = solution
        for instance in scope.on_success:
            self.recipient = instance
            reply = instance.receiver.exit(instance.record, node, SUCCESS, solution._value)
            if type(reply) in REPLIES:
                search, reply = _search_in(reply, instance, "exit on success"), reply.record
            instance.record = reply
        self.leave(node, scope)
        return search

    def solved(self, node: N, solution: Pure[object]) -> Pure[object]:
        if node.scope is not self.root_scope:
            self.move(node, self.root_scope)
        node.consult()
        self.recipient = None
        self.note_objective(node)
        self.solutions += 1
        self.close(node)
        return solution

    def fail(self, node: N) -> Search[object]:
        self.failures += 1
        listeners = node.scope.on_failure
        while listeners is not None:
            instance, listeners = listeners
            self.store_record(instance, self.exit(instance, node, FAILURE), "exit on failure")
        self.close(node)
        return DONE

    def count_failures(self, node: N, count: int) -> None:
        self.failures += count
        for instance in items(node.scope.on_failure):
            if instance.declared.counts == "failures":
                instance.record += count
                continue
            for _ in range(count):
                self.store_record(instance, self.exit(instance, node, FAILURE), "exit on failure")
        self.recipient = None

    def prune(self, node: N) -> Search[object]:
        self.pruned += 1
        listeners = node.scope.on_prune
        while listeners is not None:
            instance, listeners = listeners
            reply = self.exit(instance, node, PRUNED)
            if type(reply) is Stop:
                instance.record = reply.record
                break
            self.store_record(instance, reply, "exit when pruned")
        else:
            self.cut(node)
        self.close(node)
        return DONE

    def exit(self, instance: Instance, node: N, status: Status) -> object:
        self.recipient = instance
        try:
            return instance.receiver.exit(instance.record, node, status, None)
        except Inconsistent:
            raise ValueError(
                f"{instance} consulted the solver at a node that failed or was pruned, whose "
                "state is inconsistent: look at the status first"
            ) from None

    def store_record(self, instance: Instance, reply: object, message: str) -> None:
        if type(reply) in REPLIES:
            raise bad_reply(reply, instance, message)
        instance.record = reply

    def leave(self, node: N, scope: Scope[N]) -> None:
        self.move(node, scope.parent)
        node.then = scope.then

    def move(self, node: N, scope: Scope[N]) -> None:
        left, node.scope = node.scope.phase, scope
        if left is not scope.phase:
            scope.phase.open += 1
            left.open -= 1
            if not left.open:
                self.end(left)

    def close(self, node: N) -> None:
        """The node is a leaf, and leaves all its scopes."""
        self.closed += node.tree_fraction
        phase = node.scope.phase
        phase.open -= 1
        if not phase.open:
            self.end(phase)

    def end(self, phase: Scope[N]) -> None:
        """The last node has left a phase: queue the next, or else perhaps end the one outside."""
        while not phase.open:
            search = self.send_end(phase)
            root, phase.saved_root = phase.saved_root, None
            if search is not None and root is not None:
                root.search = search
                self.closed -= root.tree_fraction
                self.queue.push([root])
                return
            phase = phase.parent.phase
            phase.open -= 1

    def send_end(self, phase: Scope[N]) -> Search[object] | None:
        """Returns what the saved root of the phase is to do next, if anything."""
        owner = phase.owner
        reply = within(owner.combinator, owner.receiver.end, owner.record)
        if isinstance(reply, Again):
            body = require_search(reply.search, "the search in Again")
            counts = {reading: counter.record for reading, counter in owner.statistics.items()}
            return Scoped(owner.transformer, body, owner.combinator, counts)
        return None if reply is None else require_search(reply, "what end returns, if not None,")

    # The objective, and its bound: see `bounds.py`.

    def note_objective(self, node: N) -> None:
        """The node is a solution."""
        declared = node.objective
        self.objective, self.is_maximizing = declared.value_at(node), declared.is_negated
        if self.objective is not None:
            self.bounds.note_solution(self.objective, self.is_maximizing, declared.is_goal())

    def note_least_cost(self, node: N) -> None:
        if self.is_only_node(node) and (self.bounds.goal or not self.was_cut):
            self.bounds.note_only_node(node, self.poll)

    def is_only_node(self, node: N) -> bool:
        """Is nothing else open? The run's own phase counts one more, so that it never ends."""
        return not node.scope.phase.level and node.scope.phase.open == 2

    def queued_nodes(self) -> Iterable[N]:
        return self.queue  # type: ignore[return-value]  # all but users' own can be iterated over

    def least_open(self, has_node_in_hand: bool) -> float:
        queued, node = list(self.queued_nodes()), self.in_hand if has_node_in_hand else None
        scopes = [each.scope for each in ([*queued, node] if node else queued)]
        least = least_cost([*queued, *saved_roots(scopes)])
        is_stack = isinstance(self.queued_nodes(), list)
        if node is None or (is_stack and queued):  # each has the state of one of its ancestors
            return least
        is_used_up = is_stack and getattr(node.search, "_subtree", None) is not None  # natively
        return min(least, node.objective.least_cost(node, not is_used_up))


def as_function(continuations: Continuations) -> Callable[[Any], Search[object]]:
    """The function that passes a solution through all of them."""

    def then(solution: object) -> Search[object]:
        search: Search[object] = Pure(solution)
        for continuation in items(continuations):
            search = Bind(search, continuation, (">>", search, continuation))
        return search

    return then


def _search_in(reply: object, sender: Instance, message: str) -> Search[object]:
    if type(reply) is not Go:
        raise bad_reply(reply, sender, message)
    return require_search(reply.search, "the search in Go(record, search)")
