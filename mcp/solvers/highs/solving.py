"""Solves a program with HiGHS, and keeps only as much of the answer as can be checked."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np

from ...errors import Unsupported
from .certificates import TOLERANCE, Multipliers, Vector
from .program import Program, Status, magnifier

# A point counts as optimal this close to the bound.
GAP, RELATIVE_GAP = 1e-5, 1e-9

_STRICT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
# When an answer does not check: a factor for the cost, and options, to start again with.
_RETRIES: list[tuple[float, dict[str, Any]]] = [
    (1, {}),
    (1, _STRICT),
    (2**20, {"simplex_scale_strategy": 0, "dual_feasibility_tolerance": 1e-10}),
    (1, {"presolve": "on"}),
    (0, {}),  # with no cost it cannot be unbounded, so this tells whether it is feasible
]
_NOISE = 1e-6  # of a correction, so much may be its own error
_UNBOUNDED = (Status.kUnbounded, Status.kUnboundedOrInfeasible)


class Undecided(Unsupported, ArithmeticError):
    """The numbers of this model are too much for floating point."""

    def __init__(self, reason: str = "its answer does not check") -> None:
        super().__init__(reason)

    def __str__(self) -> str:
        advice = "rescale the model, or give its variables tighter bounds"
        return f"HiGHS could not decide an LP ({self.args[0]}): {advice}"


class Answer(NamedTuple):
    point: list[float]  # within the bounds of the variables
    bound: Fraction | float = -inf  # no solution costs less
    is_feasible: bool = False  # does the point meet the rows?
    is_optimal: bool = False  # and does it reach the bound, if that is needed?
    seems_unbounded: bool = False


def solve(program: Program, needs_optimum: bool) -> Answer | None:
    """None only with a proof that there is no solution.

    Branching finds the best integers, so only a cost on real variables needs a checked optimum.
    """
    lp = program.arrays
    if not len(lp.lower):
        return Answer([], 0.0, True, True)
    best, statuses = None, []
    for attempt in _attempts(program):
        statuses.append(program.run())
        if statuses[-1] == Status.kInfeasible and _has_proof_of_infeasibility(program):
            return None
        if statuses[-1] == Status.kOptimal:
            answer = _checked_optimum(program, needs_optimum)
            if answer is None or answer.is_optimal:
                return answer
            if best is None or answer.is_feasible > best.is_feasible:
                best = answer
        # Row by row, which is exact once the variables are fixed.
        is_in_doubt = best is None or not best.is_feasible
        if not attempt and is_in_doubt and any(map(lp.is_out_of_reach, range(len(lp.row_lower)))):
            return None
    if best is None and Status.kInfeasible not in statuses:
        raise Undecided(program.highs.modelStatusToString(statuses[-1]))
    best = best or Answer(np.clip(0, lp.lower, lp.upper).tolist())
    is_open = best.bound == -inf and any(status in _UNBOUNDED for status in statuses)
    return best._replace(seems_unbounded=is_open)


def _attempts(program: Program) -> Iterator[int]:
    """Sets HiGHS up for each attempt in turn. The first starts from the last basis."""
    if program.settings != (1, {}):
        program.use_settings(1, {})
    yield 0
    for attempt, (cost_factor, options) in enumerate(_RETRIES, 1):
        program.highs.clearSolver()
        program.use_settings(cost_factor, options)
        yield attempt


def _has_proof_of_infeasibility(program: Program) -> bool:
    if not program.highs.getDualRayExist()[1]:  # asking for one would start another solve
        return False
    lp, ray = program.arrays, program.highs.getDualRay()[2]
    return lp.safe_bound(np.zeros(len(lp.lower)), ray) > 0 or any(
        lp.exact_bound({}, y) > 0 for y in _refinements(program, {}, ray)
    )


def _checked_optimum(program: Program, needs_optimum: bool) -> Answer | None:
    lp, solution = program.arrays, program.highs.getSolution()
    # A variable fixed at 0 may come back as 1e-7, and a big-M row would make 1 of that.
    point = np.minimum(np.maximum(solution.col_value, lp.lower), lp.upper)
    misses, rounding = lp.row_errors(point)
    is_feasible = True
    if doubtful := (misses + rounding > TOLERANCE).nonzero()[0].tolist():
        if any(map(lp.is_out_of_reach, doubtful)):
            return None
        is_feasible = bool((misses <= TOLERANCE + rounding).all())
    if not program.cost:
        return Answer(point.tolist(), 0.0, is_feasible, is_feasible)

    duals = np.array(solution.row_dual) / (program.cost_magnifier * program.settings[0] or inf)
    bound: Fraction | float = lp.safe_bound(program.cost_vector, duals)
    if not (needs_optimum and is_feasible):
        return Answer(point.tolist(), bound, is_feasible, is_feasible)
    value = float(program.cost_vector @ point)
    enough = value - GAP / program.cost_magnifier - RELATIVE_GAP * abs(value)
    if bound < enough:
        for y in _refinements(program, program.cost, duals):
            if (bound := max(bound, lp.exact_bound(program.cost, y))) >= enough:
                break
    return Answer(point.tolist(), bound, True, bound >= enough)


def _refinements(program: Program, cost: Mapping[int, float], y: Vector) -> Iterator[Multipliers]:
    """The multipliers as fractions, and then with more digits than a float holds.

    True multipliers leave each basic variable a reduced cost of 0, except that a ray leaves one
    of them 1 or -1. Solving with the basis for what is left over gives the next digits.
    """
    if not np.isfinite(y).all():
        return
    exact = {row: Fraction(m) for row, m in enumerate(y.tolist()) if m}
    yield exact
    status, basic = program.highs.getBasicVariables()
    for _ in range(2 if status == highspy.HighsStatus.kOk and len(y) else 0):
        reduced = program.arrays.reduced_costs(cost, exact)
        # HiGHS numbers the slack of row `i` as `-1 - i`.
        rests = [reduced.get(j, 0) if j >= 0 else -exact.get(-1 - j, 0) for j in basic.tolist()]
        errors = np.array([rest if cost else rest - round(rest) for rest in rests], float)
        scale = magnifier([abs(errors).max()])
        status, step = program.highs.getBasisTransposeSolve(errors * scale)
        if status != highspy.HighsStatus.kOk or not errors.any() or not np.isfinite(step).all():
            return
        for row in np.flatnonzero(step).tolist():
            exact[row] = exact.get(row, 0) + Fraction(step[row] / scale)
        noise = _NOISE * float(abs(step).max()) / scale  # what should be 0 only gets close to it
        yield {row: m for row, m in exact.items() if abs(m) > noise}
