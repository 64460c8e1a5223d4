"""A neighbourhood search for a project, which takes turns with a complete search."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from mcp import (
    Context,
    CpSatSolver,
    Expr,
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


def ends_kept(m: Model, times: Sequence[int], free: set[int]) -> list[Expr]:
    """The tasks before the free ones stay, and those after them move as one. That solves fast."""
    edge = min(times[i] for i in free)
    end = max(time + duration for time, duration in zip(times, m.duration, strict=True))
    kept = [(m.start[i], time) for i, time in enumerate(times) if i not in free]
    return [s == time if time <= edge else s + (end - time) == m.makespan for s, time in kept]


def improve(m: Model, initial: Sequence[int]) -> Search[Any]:
    label = order_tasks(m.start)
    near = [
        by_value(m.start, keep="order"),
        at_random(m.start, keep="order"),
        by_value(m.start, keep=partial(ends_kept, m)),
    ]

    def search(node: Context) -> Search[Any]:
        # A solver that learns from its conflicts makes good use of more of them.
        budget = (150 if node.capabilities.has_own_search else 20) + failures // 200
        around = partial(lns, m.makespan, m.start, label, neighbourhoods=near, budget=budget)
        return taking_turns(m.makespan, initial, lambda best: around(initial=best), label, 2000)

    return primitive(search)


def solver_for(name: str) -> str | Solver:
    """For short rounds, CP-SAT does better without its relaxation and its costlier preparation."""
    if name != "cpsat":
        return name
    off = {"linearization_level": 0, "cp_model_probing_level": 0, "symmetry_level": 0}
    return CpSatSolver(**off, cp_model_presolve=False)
