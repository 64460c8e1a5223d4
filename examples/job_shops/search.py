"""A neighbourhood search for a job shop. docs/winning.md explains each step."""

from collections.abc import Sequence
from typing import Any

from job_shops.model import Shop
from mcp import Context, CpSatSolver, Search, Solver, failures, lns, order_tasks, primitive
from mcp.neighbourhoods import by_value, rows


def improve(m: Shop, initial: Sequence[int]) -> Search[Any]:
    def search(node: Context) -> Any:
        # A longer run can afford more. A solver that learns takes far longer over each failure.
        budget = 20 + failures // 100 if node.capabilities.has_own_search else 30 + failures // 400
        return lns(
            m.makespan,
            m.start,
            order_tasks(m.start),
            neighbourhoods=[by_value(m.start, keep="order"), rows(m.jobs, keep="order")],
            initial=initial,
            keep=0.85,
            budget=budget,
        )

    return primitive(search)


def solver_for(name: str) -> str | Solver:
    """For short rounds, CP-SAT does better without its relaxation and its costlier reasoning."""
    if name != "cpsat":
        return name
    off = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    return CpSatSolver(**off, use_precedences_in_disjunctive_constraint=False)
