"""Budgets: how far a solver may search by itself before a scope would do anything about it.

`roles` recognises what a transformer's methods do, `conditions` measures the room that a condition
has left, and `plans` puts those together for a chain of scopes.
"""

from __future__ import annotations

from math import inf
from typing import cast

from ..interpreters.node import TreeNode
from ..interpreters.scopes import Scope
from ..protocol import FAILURE
from ..support.linked import items
from ..surroundings import NotingLoop, NotingScope, SurroundedNode
from .plans import Plan
from .roles import role

_MOST_LEVELS = 200  # a plan copies its parent's


class PlannedScope(NotingScope):
    plan: Plan | None = None  # made when it is first needed


def plan_of(scope: Scope[TreeNode]) -> Plan:
    planned = cast(PlannedScope, scope)
    if planned.plan is None:
        if 0 < scope.level <= _MOST_LEVELS:
            planned.plan = plan_of(scope.parent).extended(scope)
        else:
            planned.plan = Plan(is_known=not scope.level)
    return planned.plan


class BudgetedNode(SurroundedNode):
    """Adds the part of `Context` that lets a primitive have a solver search by itself."""

    __slots__ = ()
    run: BudgetedLoop

    def failures_left(self) -> int | None:
        conditions = [c for test in plan_of(self.scope).tests for c in test.conditions]
        known = [c for c in conditions if "failures" in c.follows and "unknown" not in c.follows]
        room = min((c.room(self) for c in known), default=inf)
        self.run.recipient = None
        return None if room >= 2**40 else max(int(room) + 1, 0)

    def count_failures(self, count: int) -> None:
        loop = self.run
        loop.failures += count
        for instance in items(self.scope.on_failure):
            if role(instance.transformer, "exit").name == "counts":
                instance.record += count  # type: ignore[operator]
            else:
                for _ in range(count):
                    reply = loop.exit(instance, self, FAILURE)
                    loop.store_record(instance, reply, "exit on failure")
        loop.recipient = None


class BudgetedLoop(NotingLoop):
    __slots__ = ()
    node_type = BudgetedNode
    scope_type = PlannedScope
