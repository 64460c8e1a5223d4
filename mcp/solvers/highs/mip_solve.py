"""The part of a MIP solve that runs on the solver's thread."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np

from .program import Interval, Status

Point = Sequence[Any]

_NODES_FOR_A_HINT = 500
_LEAST_IMPROVEMENT = 1e-7


class MipReport(NamedTuple):
    point: Point | None  # None at the end
    nodes: int = 0
    bound: float = -inf
    status: Any = None


class MipSolve:
    """Completes the hint, and then solves the whole model.

    HiGHS could complete the hint itself. But it would report the bounds of that smaller problem
    through the same callbacks as the true ones, with no way to tell them apart.
    """

    def __init__(
        self,
        highs: Any,  # None if it has refused the model
        columns: Sequence[Interval],
        hint: Mapping[int, int],
        most_nodes: int | None,
    ) -> None:
        self.highs, self.columns, self.hint = highs, columns, hint
        self.most_nodes = highspy.kHighsIInf if most_nodes is None else most_nodes
        self.bound = -inf  # the latest, which another thread may read
        self.is_stopped = self.is_whole_model = False
        self.earlier_nodes, self.least_cost = 0, inf

    def stop(self) -> None:
        self.is_stopped = True
        if self.highs:  # its presolve and its LPs make no callbacks, but they watch the clock
            self.highs.setOptionValue("time_limit", 0.0)

    def run(self, report: Callable[[MipReport], None]) -> MipReport:
        if (highs := self.highs) is None:
            return MipReport(None)
        highs.cbMipImprovingSolution.subscribe(lambda event: report(self.improvement(event)))
        highs.cbMipInterrupt.subscribe(self.attend)
        try:
            self.complete_hint(report)
            if self.is_stopped:
                return MipReport(None)
            self.is_whole_model = True
            self.search(self.most_nodes, report)
        finally:
            highs.cbMipImprovingSolution.clear()  # or it and this object would form a cycle
            highs.cbMipInterrupt.clear()
            highspy.Highs.resetGlobalScheduler(False)
        status = highs.getModelStatus()
        has_bound = status in (Status.kOptimal, Status.kSolutionLimit)
        bound = highs.getInfo().mip_dual_bound if has_bound else -inf
        return MipReport(None, self.earlier_nodes, bound, status)

    def complete_hint(self, report: Callable[[MipReport], None]) -> None:
        """Search with the hinted values fixed, and leave the best solution as the next start."""
        highs, columns = self.highs, self.columns
        open_columns = [x for x in self.hint if columns[x][0] < columns[x][1]]
        xs = [x for x in open_columns if columns[x][0] <= self.hint[x] <= columns[x][1]]
        if not xs:
            return
        values = np.array([self.hint[x] for x in xs], float)
        highs.changeColsBounds(len(xs), xs, values, values)
        point = self.search(min(self.most_nodes, _NODES_FOR_A_HINT), report)
        highs.changeColsBounds(len(xs), xs, *np.array([columns[x] for x in xs], float).T.copy())
        highs.clearSolver()
        if point is not None:  # with every integer whole, HiGHS has no MIP left to complete
            start = np.array(rounded(point, columns), float)
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def search(self, most_nodes: int, report: Callable[[MipReport], None]) -> Point | None:
        highs = self.highs
        highs.setOptionValue("mip_max_nodes", min(most_nodes, highspy.kHighsIInf))
        highs.run()
        info = highs.getInfo()
        self.earlier_nodes += max(info.mip_node_count, 0)
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        point: Point = highs.getSolution().col_value
        # A solution that presolve finds may not have been reported.
        if info.objective_function_value < self.least_cost - _LEAST_IMPROVEMENT:
            self.least_cost = info.objective_function_value
            report(MipReport(point, self.earlier_nodes))
        return point

    def improvement(self, event: Any) -> MipReport:
        data = event.data_out
        self.least_cost = min(self.least_cost, data.objective_function_value)
        point, nodes = list(map(float, data.mip_solution)), self.earlier_nodes + data.mip_node_count
        return MipReport(point, nodes, data.mip_dual_bound if self.is_whole_model else -inf)

    def attend(self, event: Any) -> None:
        if self.is_whole_model:
            self.bound = event.data_out.mip_dual_bound
        event.interrupt(self.is_stopped)


def rounded(point: Point, columns: Sequence[Interval]) -> Point:
    pairs = zip(point, columns, strict=True)
    return [value if isinstance(lo, float) else round(value) for value, (lo, _) in pairs]
