"""What the nodes of one run share."""

from random import Random
from typing import Generic, TypeVar

from ..engine import Engine
from ..expressions.branchings import Branching
from .scopes import Instance

N = TypeVar("N")  # the type of the nodes


class RunState(Engine, Generic[N]):
    """The part of the loop that its nodes use."""

    __slots__ = ("random", "learned", "is_ranked", "recipient", "shown", "branching")

    def __init__(self, seed: int, is_ranked: bool) -> None:
        super().__init__()
        self.random = Random(seed)
        self.learned: dict[object, object] = {}
        self.is_ranked = is_ranked
        self.recipient: Instance | None = None  # of the message that is being sent
        self.shown: N | None = None  # the node whose domains `x.lb` reads
        self.branching: Branching | None = None  # the one for which `init` is being sent
