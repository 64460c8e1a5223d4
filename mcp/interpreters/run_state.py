"""What the nodes of one run share."""

from abc import abstractmethod
from random import Random
from typing import Generic, TypeVar

from ..context import Incumbent
from ..expressions.branchings import Branching
from .engine import Engine
from .scopes import Instance, Scope

N = TypeVar("N")  # the type of the nodes


class RunState(Engine, Generic[N]):
    """The part of the loop that its nodes use."""

    __slots__ = (
        *("random", "learned", "is_ranked", "incumbent"),
        *("recipient", "shown", "branching", "restarted_at"),
    )

    def __init__(self, seed: int, is_ranked: bool) -> None:
        super().__init__()
        self.random = Random(seed)
        self.learned: dict[object, object] = {}  # the notes of the run, as the outermost scope
        self.is_ranked = is_ranked
        self.incumbent: Incumbent | None = None
        self.recipient: Instance | None = None  # of the message that is being sent
        self.shown: N | None = None  # the node whose domains `x.lb` reads
        self.branching: Branching | None = None  # the one for which `init` is being sent
        self.restarted_at = -1  # the count of nodes at the latest `Again`

    @abstractmethod
    def leave(self, node: N, scope: Scope[N]) -> None:
        """The node leaves `scope` and all inside it, and lives on."""

    @abstractmethod
    def count_failures(self, node: N, count: int) -> None:
        """A solver has met so many failures below the node."""

    @abstractmethod
    def note_least_cost(self, node: N) -> None:
        """The node knows more of its objective than before, which may raise the run's bound."""

    def is_overdue(self) -> bool:
        """Should a long visit end, so that a worker can report?"""
        return False
