"""One linear program, kept in step with HiGHS. It is only ever edited, so its basis stays warm."""

from __future__ import annotations

import math
import threading
from array import array
from collections.abc import Callable, Mapping, Sequence
from math import inf
from typing import Any

import highspy
import numpy as np

from ..waiting import interruptibly
from .certificates import Arrays, Vector

Interval = tuple[Any, Any]
Row = tuple[tuple[Any, ...], tuple[int, ...]]  # coefficients and variables
Status = highspy.HighsModelStatus

FREE: Interval = (-inf, inf)
FEASIBILITY = 1e-7

# So many iterations on a program of this size take too little time to need a thread.
_SMALL_SIZE, _FEW_ITERATIONS = 20_000, 300
_ITERATIONS_PER_VARIABLE = 1000  # beyond these, the simplex method is going round in circles
_USUAL_OPTIONS = {
    "output_flag": False,
    "presolve": "off",  # it would throw the basis away
    "primal_feasibility_tolerance": FEASIBILITY,
    "simplex_iteration_limit": _FEW_ITERATIONS,
    "infinite_bound": 1e30,  # a magnified row can pass the default
}


class Program:
    def __init__(self, poll: Callable[[], None]) -> None:
        self.highs, self.poll = highspy.Highs(), poll
        self.arrays = Arrays(poll)
        self.columns: list[Interval] = []
        self.places: dict[Row, int] = {}
        self.cost: Mapping[int, float] = {}
        self.cost_vector: Vector = np.zeros(0)
        self.cost_magnifier = 1.0
        self.use_settings(1, {})

    def set_columns(self, changes: Mapping[int, Interval]) -> None:
        lp = self.arrays
        if (added := max(changes, default=-1) + 1 - len(lp.lower)) > 0:
            zeros = np.zeros(added)
            _checked(self.highs.addVars(added, zeros, zeros))
            lp.lower, lp.upper = np.append(lp.lower, zeros), np.append(lp.upper, zeros)
            self.cost_vector = np.append(self.cost_vector, zeros)
            self.columns += [(0, 0)] * added
        for column, bounds in changes.items():
            if bounds != self.columns[column]:
                self.poll()
                self.columns[column] = lp.lower[column], lp.upper[column] = bounds
                _checked(self.highs.changeColBounds(column, *bounds))

    def set_rows(self, changes: Mapping[Row, Interval]) -> None:
        new = {}
        for row, bounds in changes.items():
            self.poll()
            if (place := self.places.get(row)) is not None:
                self.arrays.row_lower[place], self.arrays.row_upper[place] = bounds
                _checked(self.highs.changeRowBounds(place, *bounds))
            elif bounds != FREE:
                new[row] = bounds
        if new:
            self._add_rows(new)

    def _add_rows(self, rows: Mapping[Row, Interval]) -> None:
        lp, first = self.arrays, len(self.places)
        starts, values, columns = [0], array("d"), array("i")
        for row in rows:
            self.poll()
            self.places[row] = len(self.places)
            values.extend(row[0])
            columns.extend(row[1])
            starts.append(len(values))
        self.poll()
        lower, upper = np.array(list(rows.values()), float).T
        lp.row_lower, lp.row_upper = np.append(lp.row_lower, lower), np.append(lp.row_upper, upper)
        lp.values, lp.column_of = np.append(lp.values, values), np.append(lp.column_of, columns)
        lp.row_of = np.append(lp.row_of, np.arange(first, len(self.places)).repeat(np.diff(starts)))
        self.poll()
        entries = np.asarray(columns), np.asarray(values)
        _checked(self.highs.addRows(len(rows), lower, upper, len(values), starts[:-1], *entries))

    def drop_free_rows(self) -> None:
        lp = self.arrays
        is_kept = np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper)
        dropped = np.flatnonzero(~is_kept)
        _checked(self.highs.deleteRows(len(dropped), dropped))
        kept = [row for row, place in self.places.items() if is_kept[place]]
        self.places = {row: place for place, row in enumerate(kept)}
        lp.row_lower, lp.row_upper = lp.row_lower[is_kept], lp.row_upper[is_kept]
        entries = is_kept[lp.row_of]
        lp.values, lp.column_of = lp.values[entries], lp.column_of[entries]
        lp.row_of = (np.cumsum(is_kept) - 1)[lp.row_of[entries]]

    def set_cost(self, cost: Mapping[int, float]) -> None:
        if cost is not self.cost:
            self.cost = cost
            self.cost_vector[:] = 0
            self.cost_vector[list(cost)] = list(cost.values())
            self.cost_magnifier = magnifier(list(cost.values()))
            self._pass_cost()

    def _pass_cost(self) -> None:
        scaled = self.cost_vector * self.cost_magnifier * self.settings[0]
        _checked(self.highs.changeColsCost(len(scaled), np.arange(len(scaled)), scaled))

    def use_settings(self, cost_factor: float, options: Mapping[str, Any]) -> None:
        """Multiply the cost by a factor, and depart from the usual options."""
        self.settings = cost_factor, options
        self.highs.resetOptions()
        for name, value in {**_USUAL_OPTIONS, **options}.items():
            self.highs.setOptionValue(name, value)
        self._pass_cost()

    def run(self) -> Any:
        """What HiGHS says of the program."""
        variables = len(self.arrays.lower) + len(self.places)
        if variables + len(self.arrays.values) <= _SMALL_SIZE:
            self.highs.run()
            if (status := self.highs.getModelStatus()) != Status.kIterationLimit:
                return status
        is_stopped = threading.Event()
        most = min(_ITERATIONS_PER_VARIABLE * variables, highspy.kHighsIInf)
        self.highs.setOptionValue("simplex_iteration_limit", most)
        self.highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(is_stopped.is_set()))
        interruptibly(self._run_on_own_thread, is_stopped.set, self.poll)
        self.highs.cbSimplexInterrupt.clear()
        self.highs.setOptionValue("simplex_iteration_limit", _FEW_ITERATIONS)
        return self.highs.getModelStatus()

    def _run_on_own_thread(self) -> None:
        self.highs.run()
        highspy.Highs.resetGlobalScheduler(False)  # ends the workers that it made for this thread


def magnifier(numbers: Sequence[float]) -> float:
    """The least power of 2, from 1, that brings the largest of these numbers to 1 or more.

    HiGHS's tolerances are absolute, so they would swallow small numbers. A power of 2 is exact.
    """
    largest = max(map(abs, numbers), default=1)
    return 1 if largest >= 1 else 2.0 ** min(1 - math.frexp(largest)[1], 900)


def _checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise ArithmeticError("HiGHS refused a change to the LP: try to rescale the model")
