"""A loop that notes the way to each node, and notices when a node touches what is shared."""

from __future__ import annotations

import enum
import itertools
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any

from ...expressions.flat import Flat
from ...expressions.terms import Constraint, Term, Variable
from ...linked import Linked, items
from ...monad import Choice, Pure, Search
from ...protocol import Labelling, SearchVariable, Stats
from ..loop import Loop
from ..node import TreeNode
from .fingerprints import fingerprint, look_of, sets_looped_over
from .packing import pack
from .paths import START, Chosen, Later, Path, Posted, Visit
from .shared import VARIABLES
from .timing import TimedStack

_NEAREST = 4  # continuations


class Touch(enum.Enum):
    """How a visit may reach beyond its own node."""

    LET = enum.auto()
    ASSIGN = enum.auto()
    EFFECT = enum.auto()  # that of `tap`
    RUN = enum.auto()  # it reads the statistics or the notes of the whole run


class TrackedNode(TreeNode):
    __slots__ = ("path", "length")

    def __init__(self) -> None:
        self.path: Path | None = None  # None if it cannot be replayed
        self.length = 0  # how many visits the path holds, where anyone counts

    @property
    def loop(self) -> TrackingLoop:
        return self.origin.loop  # type: ignore[return-value]

    def fork(self) -> TrackedNode:
        twin: Any = super().fork()
        twin.path, twin.length = self.path, self.length
        return twin  # type: ignore[no-any-return]

    # Changes to the model

    def post(self, c: Constraint) -> None:
        super().post(c)
        self.loop.note(c)

    def _new_variables(
        self, lo: Any, hi: Any, kind: type, names: Sequence[str | None]
    ) -> tuple[Variable, ...]:
        variables = super()._new_variables(lo, hi, kind, names)
        self.loop.note((lo, hi, names, variables[:1]))
        return variables

    def _variable_for(self, e: Term, grounded: Term) -> Variable:
        variable = super()._variable_for(e, grounded)
        self.loop.note((e, variable))
        return variable

    def _post_flats(self, flats: Iterable[Flat]) -> None:
        super()._post_flats(flats := list(flats))
        self.loop.note(flats)

    # What is shared

    def _let(self, name: str, value: Any) -> SearchVariable:
        variable = super()._let(name, value)
        self.loop.touch(self, Touch.LET)
        self.locals = {**self.locals, VARIABLES: (variable, self.locals.get(VARIABLES))}
        return variable

    def _assign(self, variable: SearchVariable, value: Any) -> None:
        self.loop.touch(self, Touch.ASSIGN, variable)
        super()._assign(variable, value)

    def _perform(self, effect: Callable[[Any], object], value: Any) -> None:
        if self.loop.touch(self, Touch.EFFECT):
            effect(value)

    @property
    def stats(self) -> Stats:
        self.loop.touch(self, Touch.RUN)
        return super().stats

    @property
    def learned(self) -> dict[Any, Any]:
        self.loop.touch(self, Touch.RUN)
        return super().learned

    def _now(self) -> float:
        return self.loop.now(self)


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


class TrackingLoop(Loop):
    node_type = TrackedNode
    queue: TimedStack
    random: VisitRandom

    def __init__(self, queue: TimedStack, compiled: bool | None, seed: int) -> None:
        super().__init__(queue, compiled, seed)
        self.random = VisitRandom(seed)
        self.clock = 0.0  # it stands still during a visit that may be replayed
        self.begin_visit(None, None)

    @abstractmethod
    def touch(self, node: TrackedNode, how: Touch, variable: object = None) -> bool:
        """The node is about to reach beyond itself. Returns whether an effect is to happen."""

    def now(self, node: TrackedNode) -> float:
        return self.clock

    def root(self) -> TrackedNode:
        """Take the planted root from the queue."""
        node: Any = self.queue.pop()
        node.path = START
        return node  # type: ignore[no-any-return]

    # The notes on the present visit

    def begin_visit(self, seed: int | None, then: Linked) -> None:
        self.random.begin(seed)
        self.inherited = then
        self.additions: Linked = None
        self.consulted: tuple[bool, ...] = ()
        self.opened = 0  # phases
        self.born: Sequence[Any] = ()

    def note(self, addition: object) -> None:
        self.additions = addition, self.additions

    def resuming(self, then: Callable[[Any, bool], Search[Any]]) -> Callable[[Any], Search[Any]]:
        if orders := sets_looped_over(then):
            self.note(orders)
        return super().resuming(then)

    def note_loops(self, node: TreeNode) -> None:
        """Only for bodies that paused in this visit: another node may have resumed the others."""
        if node.then is not self.inherited:
            for then in itertools.islice(items(node.then), _NEAREST):
                if (orders := sets_looped_over(then)) and then not in items(self.inherited):
                    self.note(orders)

    def choose(self, node: TreeNode, choice: Choice[Any]) -> None:
        self.note(choice)
        super().choose(node, choice)

    def visit_so_far(self, phase: int) -> Later:
        return Later(_visit, self.random.visit_seed, self.additions, self.consulted, phase)

    def run(self, node: Any, search: Search[Any]) -> Pure[Any] | None:
        self.begin_visit(None, node.then)
        solution = super().run(node, search)
        if self.born and node.path is not None:
            self.extend_paths(node.path, self.born, is_bare=goes_on_labelling(search, self.born[0]))
        self.born = ()
        return solution

    def branch(self, node: TreeNode, searches: Sequence[Search[Any]]) -> list[TreeNode]:
        self.note_loops(node)
        self.born = children = super().branch(node, searches)
        return children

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


def goes_on_labelling(search: Search[Any], child: TreeNode) -> bool:
    return type(search) is Labelling and child.search is search


def _visit(seed: int | None, additions: Linked, consulted: tuple[bool, ...], phase: int) -> Visit:
    return Visit(seed, fingerprint(items(additions)), consulted, phase)


def _posted(constraint: Term, child: int, among: int) -> Posted:
    return Posted(pack(constraint, "a decision", is_decision=True), child, among)


def _chosen(search: Search[Any], child: int, among: int) -> Chosen:
    return Chosen(look_of(search), child, among)
