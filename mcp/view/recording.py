"""What is kept of a run: plain data, with no solver state and no search in it."""

from __future__ import annotations

import sys
from dataclasses import dataclass, field
from typing import Any

from .expression import Line
from .narration import Sentence


@dataclass(eq=False)
class Seen:
    """One node of the run."""

    born: int  # the step that queued it; steps count from 1
    kind: str = "open"  # or choice, failure, pruned, solution
    label: str = ""
    turn: str = ""  # which child it is: L or R of two, and otherwise a number from 1
    value: str = ""
    objective: Any = None
    children: list[Seen] = field(default_factory=list)
    phases: list[Phases] = field(default_factory=list)  # that start here, outermost first
    domains: tuple[tuple[str, str], ...] = ()
    drawing: str | None = None
    is_propagated: bool = False  # if not, its domains are the latest that were known
    was_visited: bool = False


@dataclass(eq=False)
class Phases:
    """The later phases or rounds of one combinator."""

    name: str
    domains: tuple[tuple[str, str], ...]
    is_inner: bool  # its combinator has opened other phases around it, as `lds` does
    is_loop: bool = False
    copies: list[Seen] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)  # the search variables as each one began


@dataclass(eq=False)
class Step:
    """One visit."""

    node: Seen
    outcome: str = "requeued"
    queue_length: int = 0
    expression: tuple[Line, ...] = ()
    story: tuple[Sentence, ...] = ()
    combinators: tuple[tuple[str, str], ...] = ()  # each with its values
    messages: list[str] = field(default_factory=list)
    records: tuple[tuple[str, str], ...] = ()  # of each transformer


@dataclass(eq=False)
class Wait:
    """One stay in the queue."""

    node: Seen
    key: float
    since: int
    until: int = sys.maxsize
