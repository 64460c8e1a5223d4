"""Scopes: started transformers with their records, chained from the inside out.

A chain is shared by all the nodes in it, and knows who listens to each message. So a transformer
costs nothing for the messages that it does not override.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeAlias, TypeVar

from ..expressions.contents import reads
from ..expressions.evaluate import program
from ..expressions.functions import DomainReading
from ..expressions.origins import Origin
from ..expressions.terms import Expr, Term
from ..monad import Search
from ..protocol import (
    FAILURE,
    PRUNED,
    SUCCESS,
    Declaration,
    StatisticReading,
    Transformer,
    declaration_of,
    expressions_of,
)
from ..support.linked import Linked, items
from ..support.written import Written
from .objectives import NO_OBJECTIVE

N = TypeVar("N")  # the type of the nodes

Continuations: TypeAlias = "Linked[Callable[[Any], Search[object]]]"
"""The right sides of the `>>` that wait for a solution, innermost first."""


def overrides(transformer: Transformer, message: str) -> bool:
    return getattr(type(transformer), message) is not getattr(Transformer, message)


class Instance:
    """One started transformer or statistic, with its scope-wide record."""

    __slots__ = ("transformer", "receiver", "combinator", "record", "slot", "statistics", "_known")

    def __init__(self, transformer: Transformer, combinator: Written | None, slot: int) -> None:
        self.transformer = transformer
        self.receiver = transformer  # of its messages: an observed run puts a go-between here
        self.combinator = combinator  # the one that the user wrote, of which this is a part
        self.record: Any = None
        self.slot = slot  # where a node keeps its node-local record for this instance
        self.statistics: dict[StatisticReading, Instance] = {}  # those in its expressions
        self._known: Declaration | None = None

    @property
    def declared(self) -> Declaration:
        if self._known is None:
            self._known = declaration_of(self.transformer)
        return self._known

    def answers(self, message: str) -> bool:
        return overrides(self.transformer, message)

    def __str__(self) -> str:
        return str(self.combinator[0]) if self.combinator else type(self.transformer).__name__


class Scope(Generic[N]):
    __slots__ = (
        *("parent", "then", "owner", "level", "slots"),
        *("on_enter", "on_failure", "on_prune", "on_init", "on_branching", "on_success"),
        *("counting", "taken", "notes", "objective_at_start"),
        *("success_handler", "phase", "open", "saved_root", "entering", "posted", "origin"),
    )

    def __init__(
        self,
        transformer: Transformer,
        parent: Scope[N] | None,
        then: Continuations = None,
        combinator: Written | None = None,
    ) -> None:
        self.parent: Scope[N] = parent or self
        self.then = then  # what waits for the solutions that leave it
        self.level: int = parent.level + 1 if parent else 0
        self.owner = owner = Instance(transformer, combinator, parent.slots if parent else 0)
        for slot, reading in enumerate(_statistics_of(transformer), owner.slot + 1):
            owner.statistics[reading] = Instance(reading.statistic, combinator, slot)
        self.slots: int = owner.slot + 1 + len(owner.statistics)
        self.find_listeners(parent)

        # The nearest scope, from here outwards, at which something happens to a solution.
        self.success_handler: Scope[N] | None = (
            self if self.on_success or then else parent and parent.success_handler
        )
        # A phase is a scope that must know when its last node has left. Only the nearest counts
        # open nodes: to the next one out it is a single open item. The run's own never ends.
        self.phase: Scope[N] = self if not parent or overrides(transformer, "end") else parent.phase
        self.open = 1 if parent else 2
        self.saved_root: N | None = None  # of a phase: a copy of the node where it started

        self.origin: Origin | None = None  # of one that is sent `init`: where it started
        self.objective_at_start = NO_OBJECTIVE
        self.taken = 0  # how many nodes it has taken, by replying `Go` to `enter`
        self.notes: dict[Any, Any] | None = None  # of a round: see `Context.round_notes`
        self.entering: list[Scope[N]] | None = None
        self.posted: tuple[object, Term] = None, True  # its latest `Post`, and that with its values

    def find_listeners(self, parent: Scope[N] | None) -> None:
        """Note who is sent which message. The linked lists go on into the scopes further out."""
        self.on_enter: Linked[Scope[N]] = parent.on_enter if parent else None
        self.on_failure: Linked[Instance] = parent.on_failure if parent else None
        self.on_prune: Linked[Instance] = parent.on_prune if parent else None
        self.on_init: Linked[Instance] = parent.on_init if parent else None
        self.on_branching: Linked[Instance] = parent.on_branching if parent else None
        self.on_success: list[Instance] = []
        statistics = self.owner.statistics.values()
        self.counting = [each for each in statistics if overrides(each.transformer, "enter")]
        if self.counting or overrides(self.owner.transformer, "enter"):
            self.on_enter = (self, self.on_enter)
        if overrides(self.owner.transformer, "before_branching"):
            self.on_branching = (self.owner, self.on_branching)
        for instance in (self.owner, *statistics):
            exits = instance.transformer.exits if overrides(instance.transformer, "exit") else ()
            if FAILURE in exits:
                self.on_failure = (instance, self.on_failure)
            if PRUNED in exits:
                self.on_prune = (instance, self.on_prune)
            if SUCCESS in exits:
                self.on_success.insert(0, instance)
            if overrides(instance.transformer, "init"):
                self.on_init = (instance, self.on_init)

    def outermost_first(self) -> list[Scope[N]]:
        """The scopes that are sent `enter`, in that order."""
        if self.entering is None:
            self.entering = list(items(self.on_enter))[::-1]
        return self.entering

    def acts_on_its_record(self) -> bool:
        """May it take a node, fail it or constrain it, because of what it saw at other nodes?"""
        owner = self.owner
        if owner.record is None or owner.declared.keeps_tree:
            return False
        acts_on_enter = owner.answers("enter") and owner.declared.counts != "nodes"
        return acts_on_enter or owner in self.on_success

    def may_bound_the_model(self) -> bool:
        """May it post a constraint that depends on earlier solutions, as branch and bound does?"""
        owner, declared = self.owner, self.owner.declared
        if declared.posts is not None:
            return "search variables" in reads(declared.posts)
        return declared.tests is None and owner.answers("enter") and self.acts_on_its_record()


def saved_roots(scopes: Iterable[Scope[N]]) -> Iterator[N]:
    """Those of the phases that these scopes are in."""
    seen = set()
    for scope in scopes:
        phase = scope.phase
        while phase.level and phase not in seen:
            seen.add(phase)
            if phase.saved_root is not None:
                yield phase.saved_root
            phase = phase.parent.phase


def _statistics_of(transformer: Transformer) -> list[StatisticReading]:
    found: dict[StatisticReading, None] = {}
    unread = list(expressions_of(transformer).values())
    for e in unread:
        for reading in program(e).readings:
            if isinstance(reading, StatisticReading):
                found[reading] = None
            elif isinstance(reading, DomainReading) and isinstance(reading.of, Expr):
                unread.append(reading.of)
    return list(found)
