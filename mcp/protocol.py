"""The protocol: the messages that a transformer is sent, its replies, and what it may declare.

A transformer watches a sub-search. Each time that sub-search starts, a *scope* opens with a
scope-wide record, and each node inside it has a node-local record. Both are immutable: a message
takes the old one and returns the new one, and only the interpreter stores them.
"""

from __future__ import annotations

import dataclasses
import enum
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, Literal, NamedTuple, Protocol, cast

from typing_extensions import TypeVar

from .errors import warn_of_misspelt_messages
from .expressions.terms import Constraint, Expr, Reader, Reading, Term
from .monad import Search, require_search
from .solvers.interface import State
from .support.written import Written, current_combinator

A = TypeVar("A")
R = TypeVar("R", default=Any)  # a scope-wide record
L = TypeVar("L", default=Any)  # a node-local record

MESSAGES = ("start", "enter", "exit", "init", "before_branching", "end")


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
        """In `init`: the constraint that each child adds, or None if those leave something out.

        They do at a choice between searches, and at a decision on a variable that was made inside
        your scope. They also do below a `let`, or below a transformer that has a record and does
        not declare `keeps_tree`, because what happens there depends on earlier siblings.
        """

    def has_optimiser_inside(self) -> bool:
        """Has an optimiser started inside your scope, on the way to this node?

        Any search that declares an objective is one. So is an open `post(c, s)` whose `c` reads a
        search variable, and an open transformer with a record that declares nothing of its `enter`.
        """


def _definer(kind: type, name: str) -> type:
    return next(base for base in kind.__mro__ if name in vars(base))


class Transformer(Generic[R, L]):
    """A combinator. Override the messages that you need: no others are sent.

    `transformer(search)` is the search under it. `node.eval` of an expression that is one of its
    fields reads statistics that cover its own scope. `Transformer[R, L]` has a scope-wide record
    of type `R`, and node-local records of type `L`. Both types may be left out.
    """

    __slots__ = ()

    exits: tuple[Status, ...] = (SUCCESS, FAILURE, PRUNED)
    """The statuses for which it is sent `exit`."""

    root_local: L = cast(L, None)
    """The node-local record of the node where it starts."""

    def start(self, node: Node, /) -> R | Go[R]:
        """The scope opens at `node`. Returns the first record, or `Go` to not open after all."""
        return cast(R, None)

    def enter(self, record: R, node: Node, /) -> R | Go[R] | Post[R] | Rank[R]:
        """A node is visited. Returns the new record, or `Go`, `Post` or `Rank`."""
        return record

    def exit(self, record: R, node: Node, status: Status, value: Any, /) -> R | Go[R] | Stop[R]:
        """A node leaves. Returns the new record, or `Go` (on success) or `Stop` (when pruned)."""
        return record

    def init(self, local: L, node: Node, index: int, /) -> L:
        """`node` has branched. Returns the node-local record of its child number `index`."""
        return local

    def before_branching(self, local: L, node: Node, labels: Sequence[Term], /) -> L | Detour[L]:
        """`node` is about to make a choice, or to begin to label those terms.

        Returns its new node-local record, or `Detour`. The later steps of a labelling send none.
        """
        return local

    def end(self, record: R, /) -> Search[object] | Again | None:
        """The last node has left. Returns what a copy of the scope's first node does next."""
        return None

    def declare(self) -> Declaration:
        """What it promises about its messages. One that promises nothing is only slower."""
        return NOTHING_DECLARED

    def __call__(self, search: Search[A]) -> Search[A]:
        require_search(search, f"the search under {type(self).__name__}")
        return Scoped(self, search, current_combinator())

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        known = [name for name in (*MESSAGES, "declare", "eval", "of_run") if hasattr(cls, name)]
        unanswered = [name for name in known if _definer(cls, name).__module__ == __name__]
        if cls.__module__ != __name__:
            warn_of_misspelt_messages(cls, unanswered)


class Statistic(Transformer[R, L]):
    """A transformer that only keeps count, and can be asked for its value."""

    __slots__ = ()

    def eval(self, record: R, node: Node, /) -> Any:
        """Its value at `node`."""
        return record

    def of_run(self, node: Node, /) -> Any:
        """Its value for the whole run, where no scope has kept count."""
        raise ValueError(
            f"{type(self).__name__} has a value only in a condition, such as that of limit: "
            "to read it anywhere else, give it an of_run method"
        )


# The `/` tells type checkers that you may rename the parameters. A caller may still name them.
for _method in (getattr(Statistic, name) for name in (*MESSAGES, "eval", "of_run")):
    _method.__code__ = _method.__code__.replace(co_posonlyargcount=0)


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Declaration:
    """What a transformer promises, so that a solver can search many nodes with no message sent.

    The interpreter believes it, and `check_transformer` tests it.
    """

    tests: Constraint | None = None
    """`enter` keeps the record while this condition, one of the transformer's fields, holds."""
    otherwise: Search[object] | None = None
    """Where that condition does not hold, `enter` replies `Go(record, otherwise)`."""
    posts: Constraint | None = None
    """`enter` always replies `Post(record, posts)`."""
    reads_only_record: bool = False
    """`enter` keeps the record, and its reply depends only on that and on search variables."""
    counts: Literal["nodes", "failures"] | None = None
    """All that `enter` does, or `exit` on a failure, is to add one to the record."""
    measures: Literal["depth", "discrepancies", "seconds"] | None = None
    """A statistic's value is by how much that has grown since its scope opened."""
    stops_prunes: bool = False
    """`exit` always replies `Stop(True)` to a prune."""
    follows_decisions: bool = False
    """`init` asks the node for nothing but `decisions()`."""
    keeps_tree: bool = False
    """It never replies `Go`, `Post` or `Detour`: it only watches the nodes, or ranks them."""


NOTHING_DECLARED = Declaration()


def declaration_of(transformer: Transformer) -> Declaration:
    """A subclass that changes a message does not inherit the promises of its base."""
    kind: type = type(transformer)
    if not _may_declare(kind):
        return NOTHING_DECLARED
    if not isinstance(declared := transformer.declare(), Declaration):
        name = type(transformer).__name__
        raise TypeError(f"{name}.declare must return a Declaration, not {declared!r}")
    return declared


@functools.lru_cache(maxsize=1024)
def _may_declare(kind: type) -> bool:
    promised = [name for name in (*MESSAGES, "eval") if hasattr(kind, name)]
    return all(issubclass(_definer(kind, "declare"), _definer(kind, name)) for name in promised)


class StatisticReading(Reading):
    """A statistic as an expression, such as `nodes` in `nodes < 100`."""

    __slots__ = ("statistic", "name")
    _source = "statistics"

    def __init__(self, counter: Statistic, name: str) -> None:
        super().__init__()
        self.statistic = counter
        self.name = name

    def _read(self, node: Reader) -> object:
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


class Go(NamedTuple, Generic[R]):
    """The node leaves this scope and all inside it, and goes on as `search`."""

    record: R
    search: Search[object]


class Post(NamedTuple, Generic[R]):
    """Add a constraint to the node, with the present values of search variables."""

    record: R
    constraint: Constraint


class Rank(NamedTuple, Generic[R]):
    """If `key` is above the node's own, it takes that key and goes back into the queue."""

    record: R
    key: float


class Stop(NamedTuple, Generic[R]):
    """The prune is dealt with: no scope further out is told of it, and nor is the run."""

    record: R


class Detour(NamedTuple, Generic[L]):
    """From `before_branching`: the node was about to run `s >> then`, and runs `instead(s, then)`.

    `then` is all that follows `s` in the node's innermost scope. The message is sent again when
    the node comes back to `s`, so the new node-local record must say that it has been dealt with.
    """

    local: L
    instead: Callable[[Search[Any], Callable[[Any], Search[Any]]], Search[Any]]


class Again(NamedTuple):
    """From `end`: start this transformer anew over `search`. This counts as a restart."""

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
