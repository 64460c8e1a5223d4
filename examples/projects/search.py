"""A neighbourhood search for a project, which takes turns with a complete search."""

from collections.abc import Sequence
from typing import Any

from mcp import (
    Context,
    CpSatSolver,
    Search,
    Solver,
    failures,
    lns,
    order_tasks,
    primitive,
    taking_turns,
)
from mcp.neighbourhoods import at_random, by_value
from projects.model import Model


def improve(m: Model, initial: Sequence[int]) -> Search[Any]:
    label = order_tasks(m.start)
    near = [by_value(m.start, keep="order"), at_random(m.start, keep="order")]

    def around(best: Sequence[int]) -> Search[Any]:
        def search(node: Context) -> Any:
            budget = (150 if node.capabilities.has_own_search else 20) + failures // 200
            return lns(
                m.makespan,
                m.start,
                label,
                neighbourhoods=near,
                initial=best,
                keep=0.8,
                budget=budget,
            )

        return primitive(search)

    return taking_turns(m.makespan, initial, around, label, 2000)


def solver_for(name: str) -> str | Solver:
    """For short rounds, CP-SAT does better without its relaxation and its costlier preparation."""
    if name != "cpsat":
        return name
    off = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    return CpSatSolver(**off, cp_model_presolve=False)
