"""A neighbourhood search for a roster: plan a few people again, or a few days."""

from collections.abc import Sequence
from typing import Any

from mcp import (
    Context,
    CpSatSolver,
    Search,
    Solver,
    failures,
    free_search,
    limit,
    lns,
    primitive,
    taking_turns,
)
from mcp.neighbourhoods import rows, window
from rosters.model import Model

Values = Sequence[int] | None

SMALL = 1000  # choices. With many more, the relaxation of the whole ward takes too long.


def improve(m: Model, first: Values) -> Search[Any]:
    label = free_search(m.variables)
    parts = [rows(m.works), window(m.works, axis=1)]
    budget = 20 + failures // 500  # a longer run can afford larger neighbourhoods

    def near(best: Values) -> Search[Any]:
        search: Search[Any] = lns(
            m.cost, m.variables, label, neighbourhoods=parts, initial=best, keep=0.9, budget=budget
        )
        return search

    def briefly_near(best: Values) -> Search[Any]:
        return limit(failures < 200, near(best))

    def for_this_solver(node: Context) -> Search[Any]:
        if not node.capabilities.has_own_search:
            return taking_turns(m.cost, first, near, label)
        if m.works.size <= SMALL:  # a tight relaxation makes the complete search the better one
            return taking_turns(m.cost, first, briefly_near, label, 8000)
        return near(first)

    return primitive(for_this_solver)


def solver_for(name: str) -> str | Solver:
    """The relaxation is tight with the clauses in it. Short rounds need little presolve."""
    if name != "cpsat":
        return name
    return CpSatSolver(
        linearization_level=2,
        add_lp_constraints_lazily=False,
        max_presolve_iterations=1,
        cp_model_probing_level=0,
        symmetry_level=0,
    )
