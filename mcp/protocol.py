"""The protocol: the messages that a transformer is sent, and the replies that it may give.

A transformer watches a sub-search. Each time that sub-search starts, a *scope* opens with a
scope-wide record, and each node inside it has a node-local record. Both are immutable: a message
takes the old one and returns the new one, and only the interpreter stores them. A record may be of
any type, which is why the messages are annotated with `Any`.
"""

from __future__ import annotations

import dataclasses
import enum
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from .expressions.terms import Constraint, Expr, Reading
from .monad import Search, require_search
from .solvers.interface import State
from .support.written import Written, current_combinator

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
        """The node-local record of the transformer that the message is for."""

    @property
    def stats(self) -> Stats:
        """Those of the whole run."""

    def eval(self, e: Any) -> Any:
        """The value of an expression here, or a tuple of them for a sequence."""

    def consult(self) -> State:
        """Propagate. If the state is inconsistent the node fails, and this does not return."""

    def now(self) -> float:
        """The clock, in seconds. Unlike the `time` module, it reads the same in a replay."""

    def decisions(self) -> Sequence[Constraint] | None:
        """In `init`: the constraint that each child adds, if those tell all that sets it apart.

        None for a choice of searches, for a decision on a variable made inside the scope, and
        below a `let` or a transformer with a record inside it, whose state siblings share.
        """


class Transformer:
    """A combinator. Override the messages that you need: no others are sent.

    `transformer(search)` is the search under it. `node.eval` of an expression that is one of its
    fields reads statistics that cover its own scope.
    """

    __slots__ = ()

    exits: tuple[Status, ...] = (SUCCESS, FAILURE, PRUNED)
    """The statuses for which it is sent `exit`."""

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

    def end(self, record: Any) -> Search[object] | Again | None:
        """The last node has left. Returns what a copy of the scope's first node does next."""
        return None

    def __call__(self, search: Search[A]) -> Search[A]:
        require_search(search, f"the search under {type(self).__name__}")
        return Scoped(self, search, current_combinator())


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


class KeepsStatistics(Protocol):
    def statistic(self, reading: StatisticReading) -> object: ...


class StatisticReading(Reading):
    """A statistic as an expression, such as `nodes` in `nodes < 100`."""

    __slots__ = ("statistic", "name")

    def __init__(self, counter: Statistic, name: str) -> None:
        super().__init__()
        self.statistic = counter
        self.name = name

    def _read(self, node: KeepsStatistics) -> object:
        return node.statistic(self)

    def __repr__(self) -> str:
        return self.name


def statistic(counter: Statistic, name: str | None = None) -> Expr:
    """The expression whose value is that statistic's."""
    if not isinstance(counter, Statistic):
        raise TypeError(f"statistic takes an instance of Statistic, not {counter!r}")
    return StatisticReading(counter, name or type(counter).__name__)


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
    search: Search[object]


class Post(NamedTuple):
    """Add a constraint to the node, with the present values of search variables."""

    record: Any
    constraint: Constraint


class Rank(NamedTuple):
    """If `key` is above the node's own, it takes that key and goes back into the queue."""

    record: Any
    key: float


class Stop(NamedTuple):
    """The prune is dealt with: no scope further out is told of it, and nor is the run."""

    record: Any


class Again(NamedTuple):
    """From `end`: start this transformer anew over `search`. Its statistics keep counting."""

    search: Search[object]


REPLIES = frozenset({Go, Post, Rank, Stop})


class Scoped(Search[A]):
    """The kind of tree that is a search under a transformer."""

    __slots__ = ("_transformer", "_body", "_combinator", "_carried")

    def __init__(
        self,
        transformer: Transformer,
        body: Search[A],
        combinator: Written | None,
        carried: Mapping[StatisticReading, object] | None = None,
    ) -> None:
        self._transformer, self._body = transformer, body
        self._combinator = combinator  # the one that the user wrote, such as `lds(2, s)`
        self._carried = carried  # after `Again`: the records of its statistics

    @property
    def _written(self) -> Written:  # type: ignore[override]
        return self._transformer, self._body
