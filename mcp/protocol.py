"""The protocol: the messages that a transformer hears, and the replies that it may give.

A transformer watches a sub-search. Each time that sub-search starts, a *scope* opens with a
scope-wide record, and each node inside it has a node-local record. Both are immutable: a message
takes the old one and returns the new one, and only the interpreter stores them.
"""

from __future__ import annotations

import dataclasses
import enum
from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any, NamedTuple, Protocol, TypeVar

from .expressions.flat import Flat
from .expressions.terms import Constraint, Expr, Reading, Term, Variable, constraint
from .monad import Search, fail, require_function, require_search
from .solvers.interface import Picker, State

A = TypeVar("A")


class Status(enum.Enum):
    """How a node left a scope."""

    SUCCESS = enum.auto()
    FAILURE = enum.auto()
    PRUNED = enum.auto()


SUCCESS, FAILURE, PRUNED = Status.SUCCESS, Status.FAILURE, Status.PRUNED


@dataclasses.dataclass(frozen=True)
class Stats:
    """What a run has done so far. `==` leaves `seconds` out."""

    nodes: int = 0
    failures: int = 0
    solutions: int = 0
    pruned: int = 0
    restarts: int = 0
    max_depth: int = 0
    seconds: float = dataclasses.field(default=0.0, compare=False)


class Node(Protocol):
    """What a message may ask of a node. Do not keep the node itself: it changes."""

    @property
    def depth(self) -> int: ...
    @property
    def discrepancies(self) -> int: ...
    @property
    def key(self) -> float:
        """Its rank in a `best_first` queue."""

    @property
    def local(self) -> Any:
        """The node-local record of the transformer that is being spoken to."""

    @property
    def stats(self) -> Stats:
        """Those of the whole run."""

    def eval(self, e: Any) -> Any:
        """The value of an expression here, or a tuple of them for a sequence."""

    def consult(self) -> State:
        """Propagate. If the state is inconsistent the node fails, and this does not return."""

    def _now(self) -> float: ...


class Transformer:
    """A combinator. Override the messages that you need: no others are sent.

    `transformer(search)` is the search under it. `node.eval` of an expression that is one of its
    fields reads statistics that cover its own scope.
    """

    __slots__ = ()

    exits: tuple[Status, ...] = (SUCCESS, FAILURE, PRUNED)
    """The statuses for which it hears `exit`."""

    root_local: Any = None
    """The node-local record of the node where it starts."""

    def start(self, node: Node) -> Any:
        """The scope opens at `node`. Returns the first record, or `Go` to not open after all."""
        return None

    def enter(self, record: Any, node: Node) -> Any:
        """A node is visited. Returns the new record, or `Go`, `Post` or `Rank`."""
        return record

    def exit(self, record: Any, node: Node, status: Status, value: Any) -> Any:
        """A node leaves. Returns the new record, or `Go` (on success) or `Stop` (when pruned)."""
        return record

    def init(self, local: Any, node: Node, index: int) -> Any:
        """`node` has branched. Returns the node-local record of its child number `index`."""
        return local

    def end(self, record: Any) -> Search[Any] | Again | None:
        """The last node has left. Returns what a copy of the scope's first node does next."""
        return None

    def __call__(self, search: Search[A]) -> Search[A]:
        return Scoped(self, require_search(search, f"the search under {type(self).__name__}"))


class Statistic(Transformer):
    """A transformer that only keeps count, and can be asked for its value."""

    __slots__ = ()

    def eval(self, record: Any, node: Node) -> Any:
        """Its value at `node`."""
        return record

    def of_run(self, node: Node) -> Any:
        """Its value for the whole run, where no scope has kept count."""
        raise ValueError(
            f"{type(self).__name__} has a value only in a condition, such as that of limit: "
            "to read it anywhere else, give it an of_run method"
        )


class StatisticReading(Reading):
    __slots__ = ("statistic", "name")

    def __init__(self, counter: Statistic, name: str) -> None:
        super().__init__()
        self.statistic = counter
        self.name = name

    def _read(self, node: Any) -> Any:
        return node.statistic(self)

    def __repr__(self) -> str:
        return self.name


def statistic(counter: Statistic, name: str | None = None) -> Expr:
    """The expression whose value is that statistic's."""
    if not isinstance(counter, Statistic):
        raise TypeError(f"statistic takes an instance of Statistic, not {counter!r}")
    return StatisticReading(counter, name or type(counter).__name__)


class SearchVariable(Reading):
    """A cell of the run: made by `let`, written by `assign`, and never undone."""

    __slots__ = ("_name", "_value", "_run")

    def __init__(self, name: str, value: Any, run: object) -> None:
        super().__init__(is_constraint=isinstance(value, bool))
        self._name = name
        self._value = value
        self._run = run

    def _read(self, node: Any) -> Any:
        return node.own(self)._value

    def __repr__(self) -> str:
        return self._name


def expressions_of(transformer: Transformer) -> dict[str, Expr]:
    """The fields of a transformer that are expressions."""
    names: Iterable[str] = getattr(transformer, "__dict__", None) or ()
    if dataclasses.is_dataclass(transformer):
        names = transformer.__dataclass_fields__
    fields = {name: getattr(transformer, name, None) for name in names}
    return {name: field for name, field in fields.items() if isinstance(field, Expr)}


# Replies. All but `Again` wrap the new record.


class Go(NamedTuple):
    """The node leaves this scope and all inside it, and goes on as `search`."""

    record: Any
    search: Search[Any]


class Post(NamedTuple):
    """Add a constraint to the node, with the present values of search variables."""

    record: Any
    constraint: Constraint


class Rank(NamedTuple):
    """If `key` is above the node's own, it takes that key and goes back into the queue."""

    record: Any
    key: float


class Stop(NamedTuple):
    """The prune is dealt with: no scope further out hears of it, and nor does the run."""

    record: Any


class Again(NamedTuple):
    """From `end`: start this transformer anew over `search`. Its statistics keep counting."""

    search: Search[Any]


REPLIES = frozenset({Go, Post, Rank, Stop})


# The leaves of a search: primitives, which act on a node rather than watch others.


Inspector = Callable[[State, Callable[[Any], Any], Any], Any]


class Context(Node, Protocol):
    """What a primitive may do at a node, beyond what a message may ask."""

    @property
    def random(self) -> Random:
        """The run's generator: one seed, one result."""

    @property
    def learned(self) -> dict[Any, Any]:
        """Notes that last for the whole run, through backtracking and restarts."""

    @property
    def is_ranked(self) -> bool:
        """Does the queue go by keys?"""

    def post(self, c: Constraint) -> None:
        """Add a constraint. It is propagated when the solver is next consulted."""

    def poll(self) -> None:
        """End the run here if its time is up. A long loop should call this now and then."""

    @property
    def _hints(self) -> dict[Any, Any]:
        """`learned`, for notes that only choose among decisions: each worker may keep its own."""

    def _perform(self, effect: Callable[[Any], object], value: Any) -> None: ...
    def _new_variables(
        self, lo: Any, hi: Any, kind: type, names: Sequence[str | None]
    ) -> tuple[Variable, ...]: ...
    def _as_variables(self, es: Sequence[Term]) -> Sequence[Variable]: ...
    def _post_flats(self, flats: Iterable[Flat]) -> None: ...
    def _named(self, e: Term) -> Term: ...
    def _inspector(self) -> Inspector: ...
    def _let(self, name: str, value: Any) -> SearchVariable: ...
    def _assign(self, variable: SearchVariable, value: Any) -> None: ...
    def _declare_objective(self, cost: Term, is_negated: bool, is_closing: bool) -> None: ...
    def _count_restart(self) -> None: ...


def primitive(step: Callable[[Context], Search[A]]) -> Search[A]:
    """The search `step(node)`, built at the node that reaches it."""
    return Primitive(require_function(step, "primitive"))


def branch(decisions: Iterable[Constraint], then: Search[A]) -> Search[A]:
    """A choice with a child for each constraint, which it adds before it goes on with `then`."""
    if isinstance(decisions, Expr):
        raise TypeError(f"a branching needs a list of constraints, such as [{decisions!r}, ...]")
    children = tuple(constraint(decision, "each child of a branching") for decision in decisions)
    require_search(then, "`then` in branch(decisions, then)")
    return Branch(children, then) if children else fail


# The kinds of tree that `monad.py` leaves out.


class Scoped(Search[A]):
    """A search under a transformer."""

    __slots__ = ("_transformer", "_body", "_carried")

    def __init__(self, transformer: Transformer, body: Search[A], carried: Any = None) -> None:
        self._transformer = transformer
        self._body = body
        self._carried = carried  # after `Again`: the statistics so far


class Primitive(Search[A]):
    __slots__ = ("_step", "_is_sealed")

    def __init__(self, step: Callable[[Context], Search[A]], is_sealed: bool = False) -> None:
        self._step = step
        self._is_sealed = is_sealed


class Branch(Search[A]):
    __slots__ = ("_decisions", "_then")

    def __init__(self, decisions: tuple[Constraint, ...], then: Search[A]) -> None:
        self._decisions = decisions
        self._then = then


class Labelling(Search[tuple[int, ...]]):
    """Two-way branching until the variables are fixed. Most nodes of most runs are here."""

    __slots__ = ("_variables", "_indices", "_pick", "_can_dive")

    def __init__(self, variables: Sequence[Variable], indices: Sequence[int], pick: Picker) -> None:
        self._variables = variables
        self._indices = indices
        self._pick = pick
        # A native solver's picker may also label whole stretches: see `compiler/stretch.py`.
        self._can_dive = hasattr(getattr(pick, "__self__", None), "dive")
