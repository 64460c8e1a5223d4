"""Scopes: started transformers with their records, chained from the inside out.

A chain is shared by all the nodes in it, and knows who listens to each message. So a transformer
costs nothing for the messages that it does not hear.
"""

from __future__ import annotations

from typing import Any

from .expressions.evaluate import program
from .expressions.functions import DomainReading
from .expressions.terms import Expr
from .linked import Linked, items
from .protocol import FAILURE, PRUNED, SUCCESS, StatisticReading, Transformer, expressions_of


def hears(transformer: Transformer, message: str) -> bool:
    return getattr(type(transformer), message) is not getattr(Transformer, message)


class Part:
    """One transformer or statistic in a scope, with its scope-wide record."""

    __slots__ = ("transformer", "record", "slot", "gauges")

    def __init__(self, transformer: Any, slot: int, gauges: dict[StatisticReading, Part]) -> None:
        self.transformer = transformer
        self.record: Any = None
        self.slot = slot  # where a node keeps its local record for this part
        self.gauges = gauges  # the parts that count the statistics in its expressions


class Scope:
    __slots__ = (
        *("parent", "then", "owner", "level", "slots"),
        *("on_enter", "on_failure", "on_prune", "on_init", "on_success", "counting"),
        *("catcher", "phase", "open", "copy"),
        *("entering", "posted", "site", "sites", "fused"),
    )

    def __init__(self, transformer: Transformer, parent: Scope | None, then: Linked) -> None:
        self.parent: Scope = parent or self
        self.then = then  # the continuations that wait for its solutions
        self.level: int = parent.level + 1 if parent else 0
        slot = parent.slots if parent else 0
        statistics = _statistics_of(transformer)
        gauges = {s: Part(s.statistic, slot + i, {}) for i, s in enumerate(statistics, 1)}
        self.owner = Part(transformer, slot, gauges)
        self.slots: int = slot + 1 + len(gauges)

        # Who hears what. The linked lists go on into the scopes further out.
        self.on_enter: Linked = parent.on_enter if parent else None
        self.on_failure: Linked = parent.on_failure if parent else None
        self.on_prune: Linked = parent.on_prune if parent else None
        self.on_init: Linked = parent.on_init if parent else None
        self.on_success: list[Part] = []
        self.counting = [gauge for gauge in gauges.values() if hears(gauge.transformer, "enter")]
        if self.counting or hears(transformer, "enter"):
            self.on_enter = (self, self.on_enter)
        for part in (self.owner, *gauges.values()):
            exits = part.transformer.exits if hears(part.transformer, "exit") else ()
            if FAILURE in exits:
                self.on_failure = (part, self.on_failure)
            if PRUNED in exits:
                self.on_prune = (part, self.on_prune)
            if SUCCESS in exits:
                self.on_success.insert(0, part)
            if hears(part.transformer, "init"):
                self.on_init = (part, self.on_init)

        # The nearest scope, from here outwards, at which something happens to a solution.
        self.catcher: Scope | None = self if self.on_success or then else parent and parent.catcher
        # The nearest that must know when its last node has left. Only that one counts open
        # nodes: to the next one out it is a single open item. The run's own never ends.
        self.phase: Scope = parent.phase if parent and not hears(transformer, "end") else self
        self.open = 1 if parent else 2
        self.copy: Any = None

        self.entering: list[Scope] | None = None
        self.posted: tuple[Any, Any] = None, None  # its latest `Post`, and that with its values
        # The compiler's notes.
        self.site: Any = None
        self.sites: dict[int, Any] = {}
        self.fused: Any = None

    def outermost_first(self) -> list[Scope]:
        """The scopes that hear `enter`, in the order in which they hear it."""
        if self.entering is None:
            self.entering = list(items(self.on_enter))[::-1]
        return self.entering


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
