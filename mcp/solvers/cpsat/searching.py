"""CP-SAT's search, one solution at a time.

A call of CP-SAT does one of three things. With a cost, it reports better and better solutions.
Without one it looks for a first solution, with its full presolve; and if more are wanted, another
call enumerates them. A call runs on for as long as it can lose no solution of the present node.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import ceil, inf, isfinite
from typing import Any, NamedTuple

from ...errors import Unsupported
from ...support.polling import Poll
from ..background import BackgroundSolve
from ..exclusions import Bounds, Row, halving
from ..own_search import Outcome, Result, SearchInCalls, Task
from ..waiting import never_stop
from . import safeguards
from .encoding import LARGEST, Writer, model_of
from .library import helper
from .parameters import complaint_about, sat_parameters
from .state import CpSatState

_MOST_EXCLUDED = 32  # rows in one call. With more, the calls would take quadratic time in all.
_MOST_REPEATS = 8  # beyond one for each new row, of a call that enumerates other variables too
_Status = helper.CpSolverStatus


class CpSatSearch(SearchInCalls["_CpSatCall"]):
    def __init__(self, task: Task, parameters: Mapping[str, Any], poll: Poll) -> None:
        super().__init__(task, poll or never_stop)
        self.parameters = parameters

    def proved_bound(self) -> float:
        return max(self.bound, self.call.latest_bound() if self.call and self.call.cost else -inf)

    def step(self, state: Any, failures: int | None, pauses: Callable[[], bool]) -> Outcome | None:
        least, most = _range_of(self.task.cost, state.bounds)
        if self.call and not self.call.can_serve(state, most):
            self.stop()
        least = least if self.bound == -inf else max(least, int(self.bound))
        if least > most or state.is_refuted or state.exclusions.are_violated(state.bounds):
            return Outcome(Result.REFUTED)
        if failures == 0:
            return Outcome(Result.SPENT)
        if not self.call:
            excluded = state.exclusions.rows_within(self.task.variables, state.bounds)
            if len(excluded) > _MOST_EXCLUDED:
                return Outcome(Result.SPLIT, decisions=halving(self.task.variables, excluded))
            self.call = self.adopted(self.new_call(state, failures, least, most, bool(excluded)))
        report = self.call.background.next(self.poll, pauses)
        return self.hear(self.call, report, state) if report else Outcome(Result.PAUSED)

    def new_call(
        self, state: CpSatState, failures: int | None, least: int, most: int, wants_more: bool
    ) -> _CpSatCall:
        model, writer = model_of(state.top_layer(), self.poll)
        for variables in state.exclusions:
            if rows := state.exclusions.rows_within(variables, state.bounds):
                writer.table_int(variables, rows, negated=True)
        cost = self.task.cost if least < most and _fits(self.task.cost, state.bounds) else {}
        if cost:
            writer.objective(cost)
            if self.bound > -inf:
                writer.within(list(cost.values()), list(cost), ((least, most),), None)
        if self.task.hint and not wants_more:
            writer.hint(self.task.hint)
        model.merge_from(writer.part().proto)
        given = safeguards.for_magnitudes(self.parameters, writer.magnitudes)
        if wants_more and not cost:
            given = safeguards.for_enumeration(given)
        if failures is not None:
            given = safeguards.for_conflicts(given, min(failures, LARGEST))
        parameters = sat_parameters(given, (self.task.seed + self.calls) % 2**31)
        return _CpSatCall(model, parameters, state, writer, cost)

    def hear(self, call: _CpSatCall, report: _Report, state: CpSatState) -> Outcome | None:
        response = report.response
        self.count(call, response.num_conflicts)
        if call.cost and (report.is_solution or call.latest is not None):
            proved = min(response.inner_objective_lower_bound, call.cost_of(response))
            self.bound = max(self.bound, proved)
        elif call.cost and response.status == _Status.UNKNOWN:  # whose bound may be left at 0
            self.bound = max(self.bound, call.latest_bound())
        if not report.is_solution:
            self.stop()
            return self.at_end(call, response)
        row = call.take(response, self.task.variables)
        if row is None or state.exclusions.has(self.task.variables, row):
            call.repeats += 1
            return None
        call.repeats -= 1
        state.found = self.task.variables, row
        return Outcome(Result.FOUND, row=row)

    def at_end(self, call: _CpSatCall, response: Any) -> Outcome | None:
        if response.status == _Status.MODEL_INVALID:
            if complaint := complaint_about(call.parameters):
                raise Unsupported(f"CP-SAT refuses the parameters of CpSatSolver: {complaint}")
            reason = " ".join(response.solution_info.split())[:200]
            raise Unsupported(
                f"CP-SAT refuses the model ({reason}): if its numbers are too "
                'large, give the variables tighter bounds, or use solver="fd"'
            )
        if response.status == _Status.INFEASIBLE:
            return Outcome(Result.REFUTED)
        if response.status != _Status.OPTIMAL:
            if call.budget <= LARGEST and not safeguards.has_own_limit(self.parameters):
                self.count(call, call.budget)  # the response has the count of just one worker
            return Outcome(Result.SPENT if call.failures >= call.budget else Result.GAVE_UP)
        if call.enumerates:
            return Outcome(Result.REFUTED)
        if call.cost and call.latest is not None and call.cost_of(response) == call.latest:
            self.bound = call.latest
            # Nothing is cheaper. If the node allows no more than that, nothing is left.
            return Outcome(Result.REFUTED) if call.ceiling < call.latest else None
        return Outcome(Result.GAVE_UP)


class _Report(NamedTuple):
    response: Any
    is_solution: bool  # or else the end


class _Listener(helper.SolutionCallback):  # type: ignore[misc]
    def __init__(self, report: Callable[[_Report], None]) -> None:
        super().__init__()
        self.report = report

    def OnSolutionCallback(self) -> None:
        self.report(_Report(self.Response(), True))


def _in_background(model: Any, parameters: Any, bounds: list[float]) -> BackgroundSolve[_Report]:
    solver = helper.SolveWrapper()
    solver.set_parameters(parameters)
    solver.add_best_bound_callback(bounds.append)

    def solve(report: Callable[[_Report], None]) -> _Report:
        listener = _Listener(report)
        solver.add_solution_callback(listener)
        try:
            return _Report(solver.solve(model), False)
        finally:
            solver.clear_solution_callback(listener)

    return BackgroundSolve(solve, solver.stop_search)


class _CpSatCall:
    """One call of CP-SAT, and the inequalities that its node has gained since."""

    def __init__(
        self,
        model: Any,
        parameters: Any,
        state: CpSatState,
        writer: Writer,
        cost: Mapping[int, int],
    ) -> None:
        self.bounds = [-inf]  # on the cost, as the solver proves them
        self.background = _in_background(model, parameters, self.bounds)
        self.parameters = parameters
        self.enumerates: bool = parameters.enumerate_all_solutions
        self.budget: int = parameters.max_number_of_conflicts
        self.layer, self.columns, self.cost = state.top_layer(), writer.columns, cost
        self.rounding = 0.5 + writer.magnitudes.reach * 2**-48
        self.inequalities: dict[tuple[Row, Row], int] = {}
        self.ceiling: float = inf  # the highest cost that the node allows
        self.latest: int | None = None  # the cost of the latest solution
        self.failures = self.repeats = 0

    def latest_bound(self) -> float:
        """CP-SAT scales its whole bound in floats, so it may come out a little too high."""
        bound = self.bounds[-1]
        return ceil(bound - self.rounding) if isfinite(bound) else -inf

    def can_serve(self, state: CpSatState, most: int) -> bool:
        """Is all that the call may still report enough for this state?"""
        self.ceiling = min(self.ceiling, most)
        for layer in state.top_layer().since(lambda layer: layer is self.layer):
            if layer.variables or any(flat.name != "int_lin_le" for flat in layer.flats):
                return False
            for _, (weights, xs, bound) in layer.flats:
                self.inequalities[weights, xs] = min(
                    bound, self.inequalities.get((weights, xs), bound)
                )
                if dict(zip(xs, weights, strict=True)) == self.cost:
                    self.ceiling = min(self.ceiling, bound)
        self.layer = state.top_layer()
        if self.background.is_stopped:
            return False
        if self.enumerates:
            return self.repeats <= _MOST_REPEATS
        # If the node also allows the same cost again, those solutions are left for a later call.
        return self.latest is None or (bool(self.cost) and self.ceiling <= self.latest)

    def values(self, response: Any, xs: Sequence[int]) -> Row:
        solution, columns = response.solution, self.columns
        return tuple([solution[columns[x]] for x in xs])

    def sum_of(self, response: Any, weights: Sequence[int], xs: Sequence[int]) -> int:
        return sum(a * value for a, value in zip(weights, self.values(response, xs), strict=True))

    def cost_of(self, response: Any) -> int:
        return self.sum_of(response, list(self.cost.values()), list(self.cost))

    def take(self, response: Any, xs: Sequence[int]) -> Row | None:
        """The values of `xs`, if the solution meets what the node has gained."""
        self.latest = self.cost_of(response)
        if any(self.sum_of(response, *row) > most for row, most in self.inequalities.items()):
            return None
        return self.values(response, xs)


def _range_of(cost: Mapping[int, int], bounds: Bounds) -> tuple[int, int]:
    ends = [sorted(a * end for end in bounds(x)) for x, a in cost.items()]
    return sum(lo for lo, _ in ends), sum(hi for _, hi in ends)


def _fits(cost: Mapping[int, int], bounds: Bounds) -> bool:
    """An objective that is only declared must not make CP-SAT refuse the model."""
    return sum(abs(a) * max(1, *map(abs, bounds(x))) for x, a in cost.items()) <= LARGEST
