"""A neighbourhood search for a flexible job shop, which takes turns with a complete search."""

from collections.abc import Sequence
from typing import Any

from flexible_shops.model import FlexibleShop
from flexible_shops.plans import Plan
from mcp import (
    Context,
    Search,
    base_search,
    failures,
    free_search,
    lns,
    order_tasks,
    primitive,
    taking_turns,
)
from mcp.neighbourhoods import by_value, rows


def improve(m: FlexibleShop, initial: Plan) -> Search[Plan]:
    label = order_tasks(m.start) >> base_search(m.variables)
    near = [by_value(m.start, keep="order"), rows(m.jobs, keep="order")]

    def search(node: Context) -> Search[Any]:
        # A longer run can afford more. A conflict of CP-SAT takes far longer than a failure.
        is_learning = node.capabilities.has_own_search
        budget = 15 + failures // 100 if is_learning else 50 + failures // 200
        turn = 700 if is_learning else 5000

        def around(best: Sequence[int]) -> Any:
            return lns(
                m.makespan,
                m.variables,
                label,
                neighbourhoods=near,
                initial=best,
                keep=0.85,
                budget=budget,
            )

        return taking_turns(
            m.makespan, m.values_of(initial), around, free_search(m.variables), turn
        )

    return primitive(search).map(m.plan_of)
