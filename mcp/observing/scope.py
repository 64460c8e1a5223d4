"""A scope, as an observer sees it."""

from __future__ import annotations

from typing import Any, Protocol

from ..context import SearchVariable
from ..expressions.evaluate import program
from ..interpreters.node import TreeNode
from ..interpreters.scopes import Scope
from ..monad import Search
from ..protocol import Scoped, Statistic, Transformer, expressions_of
from ..support.written import Written, show, spans


class _SeenNode(Protocol):
    @property
    def _node(self) -> TreeNode: ...


class ObservedScope:
    """One start of a transformer."""

    transformer: Transformer
    combinator: str | None
    """The name of the combinator that the user wrote, of which the transformer is a part."""
    parent: ObservedScope | None
    outermost: ObservedScope
    """Of the scopes that its combinator has opened around it. This may be the scope itself."""
    is_phase: bool
    follows: ObservedScope | None
    """The phase before it, if it is a later phase or iteration of one combinator."""

    def __init__(
        self, _scope: Scope[Any], _scoped: Scoped[object], _parent: ObservedScope | None
    ) -> None:
        self._scope, self._call = _scope, _scoped._combinator
        self._written: Written = self._call or _scoped._written
        self._statistics = [(r, each.transformer) for r, each in _scope.owner.statistics.items()]
        self._evaluated: dict[int, Any] = {}  # by the id of a statistic: its latest reply to `eval`
        self.transformer = _scope.owner.transformer
        self.combinator = str(self._call[0]) if self._call else None
        self.parent, self.is_phase, self.follows = _parent, _scope.phase is _scope, None
        self.outermost = self
        if _parent and self._call and _parent._call is self._call:
            self.outermost = _parent.outermost

    def statistics(self) -> dict[str, Any]:
        """Those in its expressions, by name. One with an `eval` of its own is as last read."""
        found = {}
        for reading, statistic in self._statistics:
            if getattr(type(statistic), "eval", None) is Statistic.eval:
                found[reading.name] = self._scope.owner.statistics[reading].record
            elif id(statistic) in self._evaluated:
                found[reading.name] = self._evaluated[id(statistic)]
        return found

    def search_variables(self) -> dict[str, Any]:
        """The present values of those in its expressions, by name."""
        readings = [
            r for e in expressions_of(self.transformer).values() for r in program(e).readings
        ]
        return {repr(v): v._value for v in readings if type(v) is SearchVariable}

    def records(self, node: _SeenNode) -> list[tuple[str, Any]]:
        """Its records and those of its statistics, and the search variables that it reads."""
        owner = self._scope.owner
        found = [] if owner.record is None else [("record", owner.record)]
        found += [(f"{name!r} record", each.record) for name, each in owner.statistics.items()]
        for instance in (owner, *owner.statistics.values()):
            local = node._node.records.get(instance.slot, instance.transformer.root_local)
            found += [] if local is None else [("local", local)]
        return found + list(self.search_variables().items())

    def spans_in(self, outer: Search[Any] | ObservedScope) -> list[tuple[int, int]]:
        """The start and end of each place where `repr(outer)` names its combinator."""
        return spans(outer._written, self._call or self.transformer)

    def __repr__(self) -> str:
        return show(self._written)


class StandIn:
    """What an observed run sends a scope's messages to."""

    scope: ObservedScope


def observed(scope: Scope[Any]) -> ObservedScope | None:
    """The scope as an observer sees it. A queue that drops a node adds one that is not shown."""
    while scope.level:
        if isinstance(stand_in := scope.owner.receiver, StandIn):
            return stand_in.scope
        scope = scope.parent
    return None
