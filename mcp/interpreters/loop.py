"""The loop that every interpreter shares.

It knows the kinds of tree and the replies of the protocol, and no combinator. The compiler, the
observer and parallel search are subclasses, which override some of its steps.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence

from ..context import Branch, Labelling, Primitive
from ..errors import Inconsistent, bad_reply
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
from .node import TreeNode
from .queues import Queue
from .run_state import RunState
from .scopes import Instance, Scope

DONE: Search[object] = Search()  # in place of a search: this visit is over


class Loop(RunState[TreeNode]):
    __slots__ = ("queue", "root_scope", "phases")
    node_type = TreeNode
    scope_type: type[Scope[TreeNode]] = Scope

    def __init__(self, queue: Queue[TreeNode], seed: int) -> None:
        super().__init__(seed, bool(queue.is_ranked))
        self.queue = queue
        self.root_scope = self.scope_type(Transformer(), None)
        self.phases = 0  # how many have started

    def queue_root(self, search: Search[object], state: State) -> None:
        self.queue.push([self.node_type.root(self, search, state, self.root_scope)])

    def is_finished(self) -> bool:
        return not len(self.queue)

    def open_nodes(self) -> Iterable[TreeNode]:
        return self.queue  # type: ignore[return-value]  # all but users' own can be iterated over

    def explore(self) -> Generator[object, None, None]:
        """Visit nodes until the queue is empty, and yield the solutions."""
        while self.queue:
            if solution := self.visit(self.queue.pop()):
                yield solution._value

    def visit(self, node: TreeNode) -> Pure[object] | None:
        """Count the node, enter its scopes, and unfold its search."""
        if self.poll is not None:
            self.poll()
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

    def unfold(self, node: TreeNode, s: Search[object]) -> Pure[object] | None:
        """Go on until the node branches, fails, is pruned, or is a solution of the run."""
        try:
            while s is not DONE:
                if type(s) is Pure:
                    if node.then is not None:
                        then, node.then = node.then
                        s = require_search(then(s._value), "what a function after >> returns")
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
                    self.recipient = None
                    node.consult()
                    decisions = [node.ground(decision) for decision in s._decisions]
                    s = self.branch(node, [s._then] * len(decisions), decisions)
                elif type(s) is Prune:
                    s = self.prune(node)
                elif type(s) is Fail:
                    s = self.fail(node)
                else:
                    raise TypeError(f"{s!r} is no kind of search that an interpreter knows")
        except Inconsistent:
            self.fail(node)
        return None

    def build(self, node: TreeNode, s: Primitive[object] | Defer[object]) -> Search[object]:
        if type(s) is Primitive:
            self.recipient, self.shown = None, node
            try:
                built = s._step(node)  # type: ignore[arg-type]  # `budgets` adds two methods
            finally:
                self.shown = None
        else:
            built = s._build()  # type: ignore[union-attr]
        if self.poll is not None:
            self.poll()  # a recursion can go on for ever without leaving its node
        return require_search(built, "what a function given to defer, let or primitive returns")

    def resuming(self, then: Pause[object]) -> Callable[[object], Search[object]]:
        """Tells `@do` whether other nodes may still use its generator."""
        before = self.nodes, self.phases
        return lambda solution: then(solution, (self.nodes, self.phases) != before)

    # Branching

    def label(self, node: TreeNode, s: Labelling) -> Search[object]:
        state, self.shown = node.consult(), node
        try:
            picked = s._pick(state, node.cursor if s is node.search else 0)
        finally:
            self.shown = None
        if picked is None:
            return Pure(state.values(s._indices))
        node.cursor = picked[0]
        return self.branch(node, (s, s), picked[1:])

    def choose(self, node: TreeNode, choice: Choice[object]) -> Search[object]:
        node.consult()
        return self.branch(node, choice._children, ())

    def branch(
        self,
        node: TreeNode,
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
        self, node: TreeNode, numbered: Iterable[tuple[int, Search[object]]], among: int
    ) -> list[TreeNode]:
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

    def records_of_child(self, node: TreeNode, index: int) -> Mapping[int, object]:
        records = dict(node.records)
        for instance in list(items(node.scope.on_init))[::-1]:
            self.recipient = instance
            records[instance.slot] = instance.transformer.init(node.local, node, index)
        return records

    # Into scopes

    def start(self, node: TreeNode, scoped: Scoped[object]) -> Search[object]:
        outside, scope = node.scope, self.new_scope(node, scoped)
        owner, carried = scope.owner, scoped._carried
        for instance in (*owner.statistics.values(), owner):
            if instance.slot in node.records:  # left by a scope that the node has been through
                node.records = {**node.records, instance.slot: instance.transformer.root_local}
        for reading, counter in owner.statistics.items():
            self.recipient = counter
            counter.record = carried[reading] if carried else counter.transformer.start(node)
        self.recipient = owner
        reply = owner.record = owner.transformer.start(node)
        if type(reply) in REPLIES:
            return _search_in(reply, owner, "start")
        if scope.phase is scope:
            self.open_phase(node, scope)
        if scope.on_init is not outside.on_init:
            scope.origin, node.origin.is_shared = node.origin, True
        node.scope, node.then = scope, None
        if scope.on_enter is outside.on_enter:
            return scoped._body
        node.search = scoped._body
        return self.enter(node, scope) or scoped._body

    def new_scope(self, node: TreeNode, scoped: Scoped[object]) -> Scope[TreeNode]:
        return self.scope_type(scoped._transformer, node.scope, node.then, scoped._combinator)

    def open_phase(self, node: TreeNode, phase: Scope[TreeNode]) -> None:
        self.phases += 1
        phase.saved_root = node.fork()

    def enter(self, node: TreeNode, scope: Scope[TreeNode]) -> Search[object] | None:
        """Returns what the node does instead of its own search, if anything."""
        self.recipient = owner = scope.owner
        reply = owner.transformer.enter(owner.record, node)
        if type(reply) not in REPLIES:
            owner.record = reply
        elif instead := self.apply_reply(node, scope, reply):
            return instead
        if scope.counting:
            self.count(node, scope)
        return None

    def apply_reply(
        self, node: TreeNode, scope: Scope[TreeNode], reply: Go | Post | Rank | Stop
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

    def redirect(self, node: TreeNode, scope: Scope[TreeNode], s: Search[object]) -> Search[object]:
        self.leave(node, scope)
        return require_search(s, "the search in Go(record, search)")

    def count(self, node: TreeNode, scope: Scope[TreeNode]) -> None:
        """Send `enter` to the statistics of the scope, unless they have seen this node."""
        if scope.level > node.counted_level:
            for counter in scope.counting:
                self.recipient = counter
                counter.record = counter.transformer.enter(counter.record, node)

    def post(self, node: TreeNode, scope: Scope[TreeNode], c: Constraint) -> None:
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

    def succeed(
        self, node: TreeNode, scope: Scope[TreeNode], solution: Pure[object]
    ) -> Search[object]:
        """The solution leaves `scope`, and with it the scopes inside that do not listen."""
        self.move(node, scope)
        search: Search[object] = solution
        for instance in scope.on_success:
            self.recipient = instance
            reply = instance.transformer.exit(instance.record, node, SUCCESS, solution._value)
            if type(reply) in REPLIES:
                search, reply = _search_in(reply, instance, "exit on success"), reply.record
            instance.record = reply
        self.leave(node, scope)
        return search

    def solved(self, node: TreeNode, solution: Pure[object]) -> Pure[object]:
        if node.scope is not self.root_scope:
            self.move(node, self.root_scope)
        node.consult()
        self.recipient = None
        self.note_objective(node)
        self.solutions += 1
        self.close(node)
        return solution

    def fail(self, node: TreeNode) -> Search[object]:
        self.failures += 1
        listeners = node.scope.on_failure
        while listeners is not None:
            instance, listeners = listeners
            self.store_record(instance, self.exit(instance, node, FAILURE), "exit on failure")
        self.close(node)
        return DONE

    def prune(self, node: TreeNode) -> Search[object]:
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

    def exit(self, instance: Instance, node: TreeNode, status: Status) -> object:
        self.recipient = instance
        try:
            return instance.transformer.exit(instance.record, node, status, None)
        except Inconsistent:
            raise ValueError(
                f"{instance} consulted the solver at a node that failed or was pruned, whose "
                "state is inconsistent: look at the status first"
            ) from None

    def store_record(self, instance: Instance, reply: object, message: str) -> None:
        if type(reply) in REPLIES:
            raise bad_reply(reply, instance, message)
        instance.record = reply

    def leave(self, node: TreeNode, scope: Scope[TreeNode]) -> None:
        """The node leaves `scope` and all inside it, and lives on."""
        self.move(node, scope.parent)
        node.then = scope.then

    def move(self, node: TreeNode, scope: Scope[TreeNode]) -> None:
        left, node.scope = node.scope.phase, scope
        if left is not scope.phase:
            scope.phase.open += 1
            left.open -= 1
            if not left.open:
                self.end(left)

    def close(self, node: TreeNode) -> None:
        """The node is a leaf, and leaves all its scopes."""
        self.closed += node.tree_fraction
        phase = node.scope.phase
        phase.open -= 1
        if not phase.open:
            self.end(phase)

    def end(self, phase: Scope[TreeNode]) -> None:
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

    def send_end(self, phase: Scope[TreeNode]) -> Search[object] | None:
        """Returns what the saved root of the phase is to do next, if anything."""
        owner = phase.owner
        reply = owner.transformer.end(owner.record)
        if isinstance(reply, Again):
            body = require_search(reply.search, "the search in Again")
            counts = {reading: counter.record for reading, counter in owner.statistics.items()}
            return Scoped(owner.transformer, body, owner.combinator, counts)
        return None if reply is None else require_search(reply, "what end returns, if not None,")


def _search_in(reply: object, sender: Instance, message: str) -> Search[object]:
    if type(reply) is not Go:
        raise bad_reply(reply, sender, message)
    return require_search(reply.search, "the search in Go(record, search)")
