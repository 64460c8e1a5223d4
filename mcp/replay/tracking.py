"""A loop that notes the way to each node, and notices when a node touches what is shared."""

from __future__ import annotations

import enum
import itertools
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any, Self

from ..compiler import CompilingLoop
from ..context import Labelling, SearchVariable
from ..expressions.flat import Flat
from ..expressions.terms import Constraint, Term, Variable
from ..generators import Pause
from ..interpreters.node import TreeNode
from ..monad import Choice, Pure, Search
from ..protocol import Stats
from ..solvers.native import Subtree
from ..support.linked import Linked, items
from .fingerprints import fingerprint, look_of, sets_looped_over
from .packing import pack
from .paths import START, Chosen, Later, Path, Posted, Visit
from .timing import TimedStack

_NEAREST = 4  # continuations


class Touch(enum.Enum):
    """How a visit may reach beyond its own node."""

    LET = enum.auto()
    ASSIGN = enum.auto()
    EFFECT = enum.auto()  # that of `tap`
    RUN = enum.auto()  # it reads the statistics or the notes of the whole run


class TrackedNode(TreeNode):
    __slots__ = ("path", "length", "search_variables", "checkpoint")
    run: TrackingLoop

    def __init__(self) -> None:
        self.path: Path | None = None  # None if it cannot be replayed
        self.length = 0  # how many visits the path holds, where anyone counts
        self.search_variables: Linked[SearchVariable] = None
        self.checkpoint: Any = None  # in a worker: where it began to keep state of its own

    def fork(self) -> Self:
        twin = super().fork()
        twin.path, twin.length = self.path, self.length
        twin.search_variables, twin.checkpoint = self.search_variables, self.checkpoint
        return twin

    # Changes to the model

    def post(self, c: Constraint) -> None:
        super().post(c)
        self.run.note(c)

    def new_variables(
        self, lo: Any, hi: Any, kind: type, names: Sequence[str | None]
    ) -> tuple[Variable, ...]:
        variables = super().new_variables(lo, hi, kind, names)
        self.run.note((lo, hi, names, variables[:1]))
        return variables

    def variables_for(self, es: Sequence[Term]) -> Sequence[Variable]:
        variables = super().variables_for(es)
        if variables is not es:
            self.run.note((es, variables))
        return variables

    def cheap_to_bound(self, e: Term) -> Term:
        named = super().cheap_to_bound(e)
        self.run.note((e, named))
        return named

    def post_values(self, xs: tuple[Term, ...], values: Sequence[float | None]) -> None:
        super().post_values(xs, values)
        self.run.note((xs, tuple(values)))

    def post_flats(self, flats: Iterable[Flat]) -> None:
        super().post_flats(flats := list(flats))
        self.run.note(flats)

    # What is shared

    def _let(self, name: str, value: Any) -> SearchVariable:
        variable = super()._let(name, value)
        self.run.touch(self, Touch.LET)
        self.search_variables = variable, self.search_variables
        return variable

    def _assign(self, variable: SearchVariable, value: Any) -> None:
        self.run.touch(self, Touch.ASSIGN, variable)
        super()._assign(variable, value)

    def perform(self, effect: Callable[[Any], object], value: Any) -> None:
        if self.run.touch(self, Touch.EFFECT):
            effect(value)

    @property
    def stats(self) -> Stats:
        self.run.touch(self, Touch.RUN)
        return super().stats

    @property
    def learned(self) -> dict[Any, Any]:
        self.run.touch(self, Touch.RUN)
        return super().learned

    @property
    def published(self) -> dict[str, Any]:
        self.run.touch(self, Touch.RUN)
        return super().published

    @property
    def share_of_time(self) -> float | None:
        self.run.touch(self, Touch.RUN)
        return super().share_of_time

    def taken_around(self) -> int:
        if self.scope.on_enter is not None:  # workers take nodes too, and do not report how many
            self.run.touch(self, Touch.RUN)
        return super().taken_around()

    def now(self) -> float:
        return self.run.now(self)


class VisitRandom(Random):
    """Takes a new seed in each visit that draws, so that a replay can draw the same."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.seeds = Random(seed)
        self.begin(None)

    def begin(self, seed: int | None) -> None:
        self.visit_seed, self.has_drawn, self.gauss_next = seed, False, None

    def prepare(self) -> None:
        if self.visit_seed is None:
            self.visit_seed = self.seeds.getrandbits(64)
        self.seed(self.visit_seed)
        self.has_drawn = True

    def random(self) -> float:
        if not self.has_drawn:
            self.prepare()
        return super().random()

    def getrandbits(self, k: int) -> int:
        if not self.has_drawn:
            self.prepare()
        return super().getrandbits(k)


class TrackingLoop(CompilingLoop[TrackedNode]):
    node_type = TrackedNode
    queue: TimedStack[TrackedNode]
    random: VisitRandom

    def __init__(self, queue: TimedStack[TrackedNode], compiled: bool | None, seed: int) -> None:
        super().__init__(queue, seed, compiled)
        self.random = VisitRandom(seed)
        self.clock = 0.0  # it stands still during a visit that may be replayed
        self.begin_visit(None, None)

    @abstractmethod
    def touch(self, node: TrackedNode, how: Touch, variable: object = None) -> bool:
        """The node is about to reach beyond itself. Returns whether an effect is to happen."""

    def now(self, node: TrackedNode) -> float:
        return self.clock

    def root(self) -> TrackedNode:
        """Take the root from the queue."""
        node: TrackedNode = self.queue.pop()
        node.path = START
        return node

    # Native subtree search

    def wants_nodes_back(self) -> bool:
        return self.queue.is_due()

    def note_steps(self, subtree: Subtree) -> None:
        self.steps = subtree.steps() if self.tracks_paths else []

    def handed_back(self, nodes: Sequence[TrackedNode], depths: Sequence[int]) -> None:
        paths: list[Any] = [nodes[-1].path]
        for step in self.steps:
            paths.append((step, paths[-1]))
        for node, depth in zip(nodes, depths, strict=True):
            turn: Any = node.decision, 1
            node.path = paths[depth] if node is nodes[-1] else (turn, paths[depth - 1])

    # The notes on the present visit

    def begin_visit(self, seed: int | None, then: Linked[Any]) -> None:
        self.random.begin(seed)
        self.inherited = then
        self.additions: Linked[object] = None
        self.consulted: tuple[bool, ...] = ()
        self.opened = 0  # phases
        self.born: Sequence[Any] = ()

    def note(self, addition: object) -> None:
        self.additions = addition, self.additions

    def resuming(self, then: Pause[Any]) -> Callable[[Any], Search[Any]]:
        if orders := sets_looped_over(then):
            self.note(orders)
        return super().resuming(then)

    def note_loops(self, node: TrackedNode) -> None:
        """Only for bodies that paused in this visit: another node may have resumed the others."""
        if node.then is not self.inherited:
            for then in itertools.islice(items(node.then), _NEAREST):
                if (orders := sets_looped_over(then)) and then not in items(self.inherited):
                    self.note(orders)

    def choose(self, node: TrackedNode, choice: Choice[Any]) -> Search[Any]:
        self.note(choice)
        return super().choose(node, choice)

    def visit_so_far(self, phase: int) -> Later:
        return Later(_visit, self.random.visit_seed, self.additions, self.consulted, phase)

    def unfold(self, node: TrackedNode, search: Search[Any]) -> Pure[Any] | None:
        self.begin_visit(None, node.then)
        solution = super().unfold(node, search)
        if self.born and node.path is not None:
            self.extend_paths(node.path, self.born, is_bare=goes_on_labelling(search, self.born[0]))
        self.born = ()
        return solution

    def branch(
        self, node: TrackedNode, searches: Sequence[Search[Any]], decisions: Sequence[Any]
    ) -> Search[Any]:
        self.note_loops(node)
        done = super().branch(node, searches, decisions)
        self.born = self.queue[: -len(searches) - 1 : -1]
        return done

    def extend_paths(self, path: Path, children: Sequence[TrackedNode], is_bare: bool) -> None:
        if not is_bare:
            path = self.visit_so_far(phase=0), path
        for number, child in enumerate(children):
            if child.decision is not None:
                child.path = (child.decision, number), path
            elif child.pending:
                child.path = Later(_posted, child.pending[0], number, len(children)), path
            else:
                child.path = Later(_chosen, child.search, number, len(children)), path


def goes_on_labelling(search: Search[Any], child: TrackedNode) -> bool:
    return type(search) is Labelling and child.search is search


def _visit(
    seed: int | None, additions: Linked[object], consulted: tuple[bool, ...], phase: int
) -> Visit:
    return Visit(seed, fingerprint(items(additions)), consulted, phase)


def _posted(constraint: Term, child: int, among: int) -> Posted:
    return Posted(pack(constraint, "a decision", is_decision=True), child, among)


def _chosen(search: Search[Any], child: int, among: int) -> Chosen:
    return Chosen(look_of(search), child, among)
