"""HiGHS's own branch and cut, one solution at a time, for `free_search`.

Each point that it reports is checked. That there is no other point cannot be checked, so it is
believed only of a model whose numbers are moderate. Any other is finished step by step.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf
from typing import Any

import highspy
import numpy as np

from ...support.polling import Poll, polled
from ..background import BackgroundSolve
from ..own_search import Outcome, Result, SearchInCalls, Task
from ..trailing_search import SearchingState
from .mip_solve import MipReport, MipSolve, Point, rounded
from .program import FREE, Interval, Row, Status, magnifier
from .trail import HighsTrail

SMALLEST, LARGEST, WIDEST = 1e-4, 1e5, 1e9  # moderate coefficients, and moderate bounds
_HUGE = 1e9
_TOLERANCE = 1e-6
_FEW_VALUES = 1000  # of an integer variable
_MOST_EXCLUDED = 16  # where solutions are so many, labelling finds each sooner than a MIP solve
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


class MipSearch(SearchInCalls["_MipCall"]):
    def proved_bound(self) -> float:
        return max(self.bound, self.call.trusted(self.call.solve.bound) if self.call else -inf)

    def step(self, state: Any, failures: int | None, pauses: Callable[[], bool]) -> Outcome | None:
        trail: HighsTrail = state.trail()
        if self.call and not self.call.can_serve(trail, state.count):
            self.stop()
        if failures == 0:
            return Outcome(Result.SPENT)
        if not self.call:
            excluded = [
                (xs, row)
                for xs in state.exclusions
                for row in state.exclusions.rows_within(xs, state.bounds)
            ]
            too_many = max(len(excluded), self.calls) > _MOST_EXCLUDED
            if too_many or not self.task.variables:
                return Outcome(Result.UNSURE)
            model = _Model(trail, state.count, excluded)
            if model.has_huge_coefficient(self.poll):
                return Outcome(Result.UNSURE)
            self.call = self.adopted(_MipCall(model, trail, self.task, failures, self.poll))
        report = self.call.background.next(self.poll, pauses)
        return self.hear(self.call, report, state, trail) if report else Outcome(Result.PAUSED)

    def hear(
        self, call: _MipCall, report: MipReport, state: SearchingState, trail: HighsTrail
    ) -> Outcome | None:
        self.count(call, report.nodes)
        self.bound = max(self.bound, call.trusted(report.bound))
        if report.point is None:
            self.stop()
            return call.at_end(report.status)
        call.latest = point = rounded(report.point, call.model.columns)
        if not call.model.is_met_by(point, self.poll):
            return Outcome(Result.UNSURE)
        if not all(_is_within(what, ends, point) for what, ends in call.gained(trail)):
            return None
        row = tuple(point[x] for x in self.task.variables)
        if state.exclusions.has(self.task.variables, row):
            return None
        return Outcome(Result.FOUND, row=row)


class _Model:
    """The node's columns and rows, and more of them to rule out holes and earlier solutions."""

    def __init__(
        self, trail: HighsTrail, count: int, excluded: Sequence[tuple[Sequence[int], Point]]
    ) -> None:
        self.count, self.holes = count, trail.holes
        self.columns, self.rows = trail.columns[:count], dict(trail.rows)
        holes = [((x,), (value,)) for x, values in trail.holes.items() for value in sorted(values)]
        for xs, row in (*holes, *excluded):
            self.exclude(xs, row)

    def exclude(self, xs: Sequence[int], row: Point) -> None:
        """Some variable is at least 1 away from its value."""
        terms, least = {}, 1
        for x, value in dict(zip(xs, row, strict=True)).items():
            lo, hi = self.columns[x]
            if not lo <= value <= hi:
                return
            if lo < value < hi:
                below, above = len(self.columns), len(self.columns) + 1
                self.columns += [(0, 1), (0, 1)]
                self.rows[(1, hi - value + 1), (x, below)] = -inf, hi
                self.rows[(1, lo - value - 1), (x, above)] = lo, inf
                terms[below] = terms[above] = 1
            else:
                terms[x] = 1 if value == lo else -1
                least += terms[x] * value
        key = tuple(terms.values()), tuple(terms)
        lo, hi = self.rows.get(key, FREE)
        self.rows[key] = max(lo, least), hi

    def is_moderate(self, poll: Poll) -> bool:
        ends = (end for pair in {*self.columns, *self.rows.values()} for end in pair)
        return all(abs(end) <= WIDEST or abs(end) == inf for end in ends) and all(
            SMALLEST <= abs(a) <= LARGEST for row, _ in polled(self.rows, poll) for a in row
        )

    def has_huge_coefficient(self, poll: Poll) -> bool:
        """HiGHS's branch and cut has crashed on these, and would not be believed anyway."""
        return any(abs(a) > _HUGE for row, _ in polled(self.rows, poll) for a in row)

    def has_wide_equation(self, cost: Mapping[int, float]) -> bool:
        """Does an equation, other than the cost's, weigh integers that have many values?

        Its solutions lie far apart, and HiGHS has been seen to miss the best of them.
        """
        widths = (hi - lo if isinstance(lo, int) else 0 for lo, hi in self.columns)
        wide = {x for x, width in enumerate(widths) if width > _FEW_VALUES}
        for (coefficients, xs), (lo, hi) in self.rows.items() if wide else ():
            if lo == hi and cost.keys() != {xs[-1]}:
                sizes = [abs(a) for a, x in zip(coefficients, xs, strict=True) if x in wide]
                if len(set(sizes)) > 1:
                    return True
        return False

    def is_met_by(self, point: Point, poll: Poll) -> bool:
        parts: tuple[Any, ...] = (*enumerate(self.columns), *self.rows.items())
        return all(_is_within(what, ends, point) for what, ends in polled(parts, poll))

    def loaded(self, cost: Mapping[int, float], poll: Callable[[], None]) -> Any:
        highs, starts = highspy.Highs(), [0]
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        lower, upper = np.array(self.columns, float).T
        integers = [x for x, (lo, _) in enumerate(self.columns) if not isinstance(lo, float)]
        values: list[float] = []
        columns: list[int] = []
        for coefficients, variables in polled(self.rows, poll):
            values += coefficients
            columns += variables
            starts.append(len(values))
        ends = np.array(list(self.rows.values()), float).reshape(-1, 2).T.copy()
        statuses = [
            highs.addVars(len(lower), lower.copy(), upper.copy()),
            highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8)),
            highs.changeColsCost(len(cost), list(cost), np.array(list(cost.values()), float)),
            highs.addRows(len(self.rows), *ends, len(values), starts[:-1], columns, values),
        ]
        return None if highspy.HighsStatus.kError in statuses else highs


def _is_within(what: int | Row, ends: Interval, point: Point) -> bool:
    if isinstance(what, int):
        terms = [point[what]]
    else:
        terms = [a * point[x] for a, x in zip(*what, strict=True)]
    total = sum(terms)
    slack = 0 if isinstance(total, int) else _TOLERANCE + 1e-12 * sum(map(abs, terms))
    return bool(total + slack >= ends[0] and total - slack <= ends[1])


class _MipCall:
    """One MIP solve."""

    def __init__(
        self,
        model: _Model,
        trail: HighsTrail,
        task: Task,
        most_nodes: int | None,
        poll: Callable[[], None],
    ) -> None:
        self.model, self.columns, self.rows = model, trail.columns[: model.count], dict(trail.rows)
        # `bab` may bound the sum that its objective variable stands for, in place of that.
        self.costs, named = [task.cost], trail.named_sum
        if named and task.cost == {named.variable: 1}:
            self.costs.append(dict(zip(named.row[1], named.row[0], strict=True)))
        is_tame = model.is_moderate(poll) and not model.has_wide_equation(task.cost)
        self.is_believed = is_tame and all(
            magnifier(list(cost.values())) == 1 and SMALLEST <= abs(a) <= LARGEST
            for cost in self.costs
            for a in cost.values()
        )
        self.latest: Point | None = None
        self.is_bounded = False  # does the node allow only costs below the latest?
        self.is_whole = trail.is_whole(task.cost.values(), task.cost)
        self.failures = 0
        if highs := model.loaded(task.cost, poll):
            highs.setOptionValue("random_seed", task.seed)
        self.solve = MipSolve(highs, model.columns, task.hint, most_nodes)
        self.background = BackgroundSolve(self.solve.run, self.solve.stop)

    def trusted(self, bound: float) -> float:
        """What a bound that HiGHS reports is worth."""
        if not (self.is_believed and self.costs[0] and math.isfinite(bound)):
            return -inf
        bound -= _TOLERANCE * max(1, abs(bound))
        return math.ceil(bound) if self.is_whole else bound

    def gained(self, trail: HighsTrail) -> Iterator[tuple[int | Row, Interval]]:
        """The bounds on columns and rows that have changed since the call began."""
        yield from (
            (x, new) for x, old in enumerate(self.columns) if (new := trail.columns[x]) != old
        )
        yield from ((row, new) for row, new in trail.rows.items() if new != self.rows.get(row))

    def can_serve(self, trail: HighsTrail, count: int) -> bool:
        """Is all that the call may still report enough for this state?"""
        is_same_shape = count == self.model.count and trail.holes is self.model.holes
        if self.background.is_stopped or not is_same_shape:
            return False
        if self.latest is not None:
            self.is_bounded = any(self.cuts_off(*gain, self.latest) for gain in self.gained(trail))
        return self.latest is None or self.is_bounded

    def cuts_off(self, what: int | Row, ends: Interval, point: Point) -> bool:
        """Is it a bound on the cost, which the point is above?"""
        terms = {what: 1} if isinstance(what, int) else dict(zip(what[1], what[0], strict=True))
        for cost in self.costs:
            if (
                terms.keys() == cost.keys()
                and len(ratios := {a / cost[x] for x, a in terms.items()}) == 1
            ):
                side = (-inf, ends[1]) if ratios.pop() > 0 else (ends[0], inf)
                return not _is_within(what, side, point)
        return False

    def at_end(self, status: Any) -> Outcome:
        if status == Status.kSolutionLimit:  # which is what it says of the limit on nodes
            return Outcome(Result.SPENT)
        is_proved = status == (Status.kOptimal if self.is_bounded else Status.kInfeasible)
        return Outcome(Result.REFUTED if is_proved and self.is_believed else Result.UNSURE)
