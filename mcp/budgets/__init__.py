"""Budgets: how far a native solver may search by itself before a scope would do anything about it.

It goes by what the transformers declare. `plans` puts that together for a chain of scopes.
"""

from __future__ import annotations

from typing import Any

from ..interpreters.scopes import Scope
from .plans import Plan

_OF_THE_RUN = Plan()


class PlannedScope(Scope[Any]):
    plan: Plan | None = None  # made when it is first needed


def plan_of(scope: Scope[Any]) -> Plan:
    planned: Any = scope
    unplanned = []
    while planned.plan is None and planned.level:
        unplanned.append(planned)
        planned = planned.parent
    plan: Plan = planned.plan or _OF_THE_RUN
    for inner in reversed(unplanned):
        inner.plan = plan = plan.extended(inner)
    return plan
