"""A node of the tree. Transformers see it as a `Node`, and primitives as a `Context`."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Self, TypeVar

from ..context import SearchVariable
from ..expressions.origins import Origin
from ..expressions.terms import Constraint
from ..guidance import Guidance
from ..monad import Search
from ..objectives import NO_OBJECTIVE
from ..protocol import StatisticReading, Stats
from ..solvers.interface import State
from .modelling import ModelNode
from .run_state import RunState
from .scopes import Continuations, Scope

A = TypeVar("A")


class TreeNode(ModelNode, Guidance):
    __slots__ = (
        *("search", "cursor", "then", "scope", "records", "posted", "objective"),
        *("depth", "discrepancies", "key", "tree_fraction", "counted_level"),
    )

    search: Search[object]  # what it is to do when it is visited
    cursor: int  # how far a `Labelling` has got
    then: Continuations  # those inside its innermost scope
    scope: Scope[TreeNode]
    # Children share these mappings with their parent, so they are replaced and never changed.
    records: Mapping[int, object]  # its node-local records, by slot
    posted: Mapping[int, object]  # by the level of a scope: what that last posted on this branch

    depth: int
    discrepancies: int
    key: float
    tree_fraction: float  # how much of the whole tree is below it, were every choice even
    counted_level: int  # for a node that went back into the queue: the scopes that counted it

    @classmethod
    def root(
        cls, run: RunState[TreeNode], search: Search[object], state: State, scope: Scope[TreeNode]
    ) -> Self:
        node = cls()
        node.run, node.state, node.state_refcount = run, state, None
        node.decision, node.pending, node.origin = None, (), Origin(run, None)
        node.search, node.cursor, node.then, node.scope = search, 0, None, scope
        node.records, node.posted, node.objective = {}, {}, NO_OBJECTIVE
        node.depth = node.discrepancies = node.counted_level = 0
        node.key, node.tree_fraction = -math.inf, 1.0
        return node

    def fork(self) -> Self:
        """A node like this one, which shares its state."""
        if self.state_refcount is None:
            self.state_refcount = [1]
        self.state_refcount[0] += 1
        self.origin.is_shared = True
        twin = type(self)()
        twin.run, twin.state, twin.state_refcount = self.run, self.state, self.state_refcount
        twin.decision, twin.pending, twin.origin = self.decision, self.pending, self.origin
        twin.search, twin.cursor, twin.then = self.search, self.cursor, self.then
        twin.scope, twin.records, twin.posted = self.scope, self.records, self.posted
        twin.depth, twin.discrepancies, twin.key = self.depth, self.discrepancies, self.key
        twin.objective, twin.tree_fraction = self.objective, self.tree_fraction
        twin.counted_level = 0
        return twin

    # What a message may ask

    @property
    def local(self) -> object:
        recipient = self.run.recipient
        return recipient and self.records.get(recipient.slot, recipient.transformer.root_local)

    @property
    def stats(self) -> Stats:
        return self.run.stats()

    def now(self) -> float:
        return time.monotonic()

    def decisions(self) -> Sequence[Constraint] | None:
        scope, recipient = self.scope, self.run.recipient
        while scope.owner.slot > (recipient.slot if recipient else 0):
            acts = scope.on_success or scope.on_enter is not scope.parent.on_enter
            if acts and scope.owner.record is not None:
                return None
            scope = scope.parent
        if not (scope.origin and self.run.branching) or self.origin.let_depth > scope.origin.depth:
            return None
        return self.run.branching.constraints(since=scope.origin)

    def statistic(self, reading: StatisticReading) -> object:
        """Its value for the scope that the present message is for, or else for the run."""
        run, recipient = self.run, self.run.recipient
        if recipient is None:
            return reading.statistic.of_run(self)
        if reading not in recipient.statistics:
            raise ValueError(
                f"{recipient} reads {reading!r}, which nothing counts for it: "
                "keep the expression in one of its fields"
            )
        run.recipient = counter = recipient.statistics[reading]
        value = counter.transformer.eval(counter.record, self)  # type: ignore[attr-defined]
        run.recipient = recipient
        return value

    # What a primitive may do besides. A parallel run overrides these, to notice when it does.

    @property
    def random(self) -> Random:
        return self.run.random

    @property
    def learned(self) -> dict[object, object]:
        return self.run.learned

    hints = learned

    @property
    def is_ranked(self) -> bool:
        return self.run.is_ranked

    def perform(self, effect: Callable[[A], object], value: A) -> None:
        effect(value)

    def count_restart(self) -> None:
        self.run.restarts += 1

    def _let(self, name: str, value: object) -> SearchVariable:
        self.origin = self.origin.to_extend()
        self.origin.let_depth = self.origin.depth
        return SearchVariable(name, value, self.run)

    def _assign(self, variable: SearchVariable, value: object) -> None:
        variable._write(self.run, value)
