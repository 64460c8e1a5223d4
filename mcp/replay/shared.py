"""What a node shares with others: its search variables, its scopes' records, and the clock."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..context import SearchVariable
from ..interpreters.scopes import Instance, Scope, overrides
from ..support.linked import items
from .packing import pack
from .paths import Setting
from .tracking import TrackedNode


class World(NamedTuple):
    clock: float
    values: list[Any]
    records: dict[int, Any]  # by slot: a node further down may have left some of the scopes

    def is_like(self, other: World) -> bool:
        """Has nothing changed but the time?"""
        return all(map(is_same, self.values, other.values)) and all(
            is_same(record, other.records[slot]) for slot, record in self.records.items()
        )


def setting(world: World) -> Setting:
    return Setting(pack(world, "a search variable or the record of a transformer"))


class Shared:
    """The places where a node's world is kept, in an order that every process agrees on."""

    def __init__(self, node: TrackedNode) -> None:
        self.variables: list[SearchVariable] = list(items(node.search_variables))
        self.scopes: list[Scope[TrackedNode]] = []
        scope = node.scope
        while scope.level:
            self.scopes.append(scope)
            scope = scope.parent
        # No worker sends `end`, or `exit` on success, so a record that only those read stays here.
        pruning = set(items(node.scope.on_prune))
        self.instances: list[Instance] = []
        for scope in self.scopes:
            self.instances += scope.owner.statistics.values()
            if scope.owner in pruning or overrides(scope.owner.transformer, "enter"):
                self.instances.append(scope.owner)

    def read(self, clock: float) -> World:
        values = [variable._value for variable in self.variables]
        return World(clock, values, {instance.slot: instance.record for instance in self.instances})

    def write(self, world: World) -> None:
        for variable, value in zip(self.variables, world.values, strict=True):
            variable._value = value
        for instance in self.instances:
            instance.record = world.records[instance.slot]


def counts_nodes(scope: Scope[TrackedNode]) -> bool:
    """Does a scope count nodes or failures? Then each visit depends on all the earlier ones."""
    return scope.on_failure is not None or any(s.counting for s in scope.outermost_first())


def is_same(a: Any, b: Any) -> bool:
    try:
        return a is b or (type(a) is type(b) and (a == b) is True)
    except (TypeError, ValueError):  # expressions and arrays have no plain ==
        return False
