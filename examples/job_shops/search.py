"""A neighbourhood search for a job shop. docs/winning.md explains its parts."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from job_shops.model import Shop
from mcp import Context, CpSatSolver, Search, Solver, failures, lns, order_tasks, primitive
from mcp.neighbourhoods import annealing, by_value, rows

LARGE = 500  # tasks


def improve(m: Shop, initial: Sequence[int]) -> Search[Any]:
    near = [by_value(m.start, keep="order"), rows(m.jobs, keep="order")]
    around = partial(
        lns,
        m.makespan,
        m.start,
        order_tasks(m.start),
        neighbourhoods=near,
        initial=initial,
        keep=0.85,
    )

    def search(node: Context) -> Any:
        # A longer run can afford a larger budget. A solver that learns takes longer over a failure.
        is_learning = node.capabilities.has_own_search
        budget = 20 + failures // 100 if is_learning else 30 + failures // 400
        if is_learning or len(m.start) > LARGE:  # too few rounds to spend any on worse schedules
            return around(budget=budget)
        step = max(m.mean_duration, 1)  # a worse order costs a part of one task
        return around(budget=budget, accept=annealing(step / 4, step / 30))

    return primitive(search)


def solver_for(name: str) -> str | Solver:
    """For short rounds, CP-SAT does better without its relaxation and its costlier reasoning."""
    if name != "cpsat":
        return name
    off = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    return CpSatSolver(**off, use_precedences_in_disjunctive_constraint=False)
