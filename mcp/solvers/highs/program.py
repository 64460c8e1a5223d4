"""One linear program, kept in step with HiGHS. It is only ever edited, so its basis stays warm."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

import highspy

Interval = tuple[Any, Any]
Row = tuple[tuple[Any, ...], tuple[int, ...]]  # coefficients and variables

FREE: Interval = (-inf, inf)
FEASIBILITY = 1e-7
_Status = highspy.HighsModelStatus


class Optimum(NamedTuple):
    point: list[float]
    objective: float  # -inf if the LP is unbounded; the point is then just a feasible one


class Program:
    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")  # it would throw the basis away
        self.highs.setOptionValue("primal_feasibility_tolerance", FEASIBILITY)
        self.columns: list[Interval] = []
        self.rows: dict[Row, tuple[int, Interval]] = {}
        self.cost: Mapping[int, float] = {}

    def set_column(self, variable: int, bounds: Interval) -> None:
        if variable == len(self.columns):
            self.columns.append(bounds)
            _checked(self.highs.addVar(*bounds))
        elif bounds != self.columns[variable]:
            self.columns[variable] = bounds
            _checked(self.highs.changeColBounds(variable, *bounds))

    def set_row(self, row: Row, bounds: Interval) -> None:
        place, present = self.rows.get(row, (len(self.rows), FREE))
        if bounds != present:
            if row in self.rows:
                _checked(self.highs.changeRowBounds(place, *bounds))
            else:
                _checked(self.highs.addRow(*bounds, len(row[1]), row[1], row[0]))
            self.rows[row] = place, bounds

    def drop_free_rows(self) -> None:
        places = [place for place, bounds in self.rows.values() if bounds == FREE]
        _checked(self.highs.deleteRows(len(places), places))
        kept = [(row, bounds) for row, (_, bounds) in self.rows.items() if bounds != FREE]
        self.rows = {row: (place, bounds) for place, (row, bounds) in enumerate(kept)}

    def set_cost(self, cost: Mapping[int, float]) -> None:
        if cost is not self.cost:
            for variable in {*cost, *self.cost}:
                _checked(self.highs.changeColCost(variable, cost.get(variable, 0)))
            self.cost = cost

    def solve(self) -> Optimum | None:
        """None only if HiGHS says that the LP is infeasible."""
        if not self.columns:
            return Optimum([], 0)
        status = self._run()
        if status == _Status.kOptimal:
            return Optimum(self.highs.getSolution().col_value, self.highs.getObjectiveValue())
        if status == _Status.kInfeasible or (
            status == _Status.kUnboundedOrInfeasible and not self.cost
        ):
            return None
        if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible) and self.cost:
            self.set_cost({})  # with no cost it cannot be unbounded, which tells the two apart
            feasible = self.solve()
            return feasible and Optimum(feasible.point, -inf)
        reason = self.highs.modelStatusToString(status)
        raise ArithmeticError(f"HiGHS could not decide an LP ({reason}): try to rescale the model")

    def solve_afresh(self) -> Optimum | None:
        """With presolve, which takes fixed columns out exactly."""
        self.highs.clearSolver()
        self.highs.setOptionValue("presolve", "on")
        try:
            return self.solve()
        finally:
            self.highs.setOptionValue("presolve", "off")

    def _run(self) -> Any:
        self.highs.run()
        status = self.highs.getModelStatus()
        if status not in (_Status.kOptimal, _Status.kInfeasible, _Status.kUnbounded):
            self.highs.clearSolver()  # a worn basis is the usual cause
            self.highs.run()
            status = self.highs.getModelStatus()
        return status


def _checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise ArithmeticError("HiGHS refused a change to the LP: try to rescale the model")
