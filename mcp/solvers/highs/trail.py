"""The model as bounds on columns and rows, with an undo log. HiGHS hears of it only to solve."""

from __future__ import annotations

import math
from collections.abc import Mapping
from math import inf
from typing import Any

from ...errors import Unsupported
from ...expressions import ranges as sets
from ...expressions.flat import FALSE, Flat
from ...expressions.ranges import Ranges
from ..interface import refusal
from ..trailing import Report, Trail
from .program import FEASIBILITY, FREE, Interval, Optimum, Program, Row

# An LP has no strict inequality: `e < c` over reals means `e <= c - margin(c)`.
MARGIN, RELATIVE_MARGIN = 1e-5, 1e-7
LARGEST, SMALLEST = 1e15, 1e-9  # HiGHS refuses larger coefficients, and ignores smaller ones


class _Relaxation(Report):
    def __init__(self, columns: list[Interval], holes: Mapping[int, Any], optimum: Optimum) -> None:
        self.columns, self.holes, self.optimum = columns, holes, optimum

    def bounds(self, variable: int) -> Interval:
        return self.columns[variable]

    def ranges(self, variable: int) -> Ranges:
        return sets.complement(
            sets.of_values(self.holes.get(variable, ())), *self.columns[variable]
        )

    def relaxed(self, variable: int) -> float:
        lo, hi = self.columns[variable]
        if self.optimum.objective == -inf and isinstance(lo, float):
            raise ArithmeticError("the objective is unbounded: give the real variables bounds")
        return float(min(max(self.optimum.point[variable], lo), hi)) + 0.0

    def objective_bound(self) -> float:
        return self.optimum.objective


class HighsTrail(Trail):
    has_relaxation = True
    global_constraints = ()

    def __init__(self) -> None:
        self.program = Program()
        self.columns: list[Interval] = []  # ints for an integer variable, floats for a real one
        self.rows: dict[Row, Interval] = {}
        self.holes: dict[int, frozenset[int]] = {}  # never changed, only replaced
        self.cost: Mapping[int, float] = {}
        self.is_refuted = False
        self.log: list[tuple[int | Row, Interval]] = []
        self.touched: dict[int | Row, None] = {}  # since the program last heard

    def mark(self) -> Any:
        return len(self.log), self.holes, self.cost, self.is_refuted

    def undo(self, mark: Any) -> None:
        length, self.holes, self.cost, self.is_refuted = mark
        while len(self.log) > length:
            self.write(*self.log.pop())

    def write(self, what: int | Row, bounds: Interval) -> None:
        self.touched[what] = None
        if isinstance(what, int):
            self.columns[what] = bounds
        elif bounds == FREE:
            self.rows.pop(what, None)
        else:
            self.rows[what] = bounds

    def narrow(self, what: int | Row, lo: Any, hi: Any) -> None:
        old = self.columns[what] if isinstance(what, int) else self.rows.get(what, FREE)
        lo, hi = max(lo, old[0]), min(hi, old[1])
        holes = self.holes.get(what, ()) if isinstance(what, int) else ()
        while lo in holes:
            lo += 1
        while hi in holes:
            hi -= 1
        if lo - hi > FEASIBILITY:
            self.is_refuted = True
        else:
            self.log.append((what, old))
            self.write(what, (min(lo, hi), hi))

    def add_variable(self, variable: int, lo: Any, hi: Any, kind: type) -> None:
        _require_in_range(end for end in (lo, hi) if abs(end) != inf)
        if variable == len(self.columns):
            self.columns.append((0, 0))
        self.log.append((variable, (0, 0)))
        self.write(variable, (float(lo), float(hi)) if kind is float else (lo, hi))

    def minimize(self, coefficients: Mapping[int, float]) -> None:
        _require_in_range(coefficients.values())
        self.cost = coefficients

    def post(self, constraint: Flat) -> None:
        name, args = constraint
        if constraint == FALSE:
            self.is_refuted = True
        elif name == "bool_clause":
            signs = (-1,) * len(args[0]) + (1,) * len(args[1])
            self.linear(signs, args[0] + args[1], -inf, len(args[1]) - 1)
        elif name == "int_lin_ne" and args[0] in ((1,), (-1,)):
            [[sign], [x], value] = args
            self.holes = {**self.holes, x: self.holes.get(x, frozenset()) | {sign * value}}
            self.narrow(x, *self.columns[x])
        elif name in ("int_lin_le", "float_lin_le", "int_lin_eq", "float_lin_eq"):
            self.linear(args[0], args[1], args[2] if name.endswith("eq") else -inf, args[2])
        elif name == "float_lin_lt" and self.is_whole(*args[:2]):
            self.linear(args[0], args[1], -inf, math.ceil(args[2]) - 1)
        elif name == "float_lin_lt":
            self.linear(args[0], args[1], -inf, args[2] - MARGIN - RELATIVE_MARGIN * abs(args[2]))
        else:
            raise refusal("highs", constraint, "it takes only linear ==, <= and <, and clauses")

    def is_whole(self, coefficients: Any, variables: Any) -> bool:
        terms = zip(coefficients, variables, strict=True)
        return all(a % 1 == 0 and isinstance(self.columns[x][0], int) for a, x in terms)

    def linear(self, coefficients: Any, variables: Any, lo: Any, hi: Any) -> None:
        _require_in_range([hi, *coefficients])
        if min(map(abs, coefficients)) <= SMALLEST:
            raise Unsupported(f"HiGHS would ignore a coefficient of {SMALLEST} or less: rescale")
        if len(variables) > 1:
            self.narrow((coefficients, variables), lo, hi)
            return
        lo, hi = sorted([lo / coefficients[0], hi / coefficients[0]])
        if isinstance(self.columns[variables[0]][0], int):
            lo = lo if lo == -inf else math.ceil(lo - FEASIBILITY)
            hi = hi if hi == inf else math.floor(hi + FEASIBILITY)
        self.narrow(variables[0], lo, hi)

    def propagate(self) -> Report | None:
        if self.is_refuted:
            return None
        program = self.program
        for what in self.touched:
            if isinstance(what, int):
                program.set_column(what, self.columns[what])
            else:
                program.set_row(what, self.rows.get(what, FREE))
        self.touched.clear()
        if len(program.rows) > 2 * len(self.rows) + 50:
            program.drop_free_rows()
        program.set_cost(self.cost)
        optimum = program.solve()
        if optimum and self.leans_on_tolerance(optimum.point):
            program.set_cost(self.cost)
            optimum = program.solve_afresh()
            if optimum and self.leans_on_tolerance(optimum.point):
                raise ArithmeticError(
                    "HiGHS cannot solve an LP accurately: use smaller coefficients"
                )
        return optimum and _Relaxation(self.columns[:], self.holes, optimum)

    def leans_on_tolerance(self, point: list[float]) -> bool:
        """A variable fixed at 0 may come back as 1e-7, and a big-M row makes 1 of that."""
        off = {x for x, (lo, hi) in enumerate(self.columns) if lo == hi != point[x]}
        if not off:
            return False
        for (coefficients, variables), (lo, hi) in self.rows.items():
            if not off.isdisjoint(variables):
                values = [self.columns[x][0] if x in off else point[x] for x in variables]
                total = sum(a * value for a, value in zip(coefficients, values, strict=True))
                if max(lo - total, total - hi) > 10 * FEASIBILITY + 1e-12 * abs(total):
                    return True
        return False

    def confirm(self) -> bool:
        """Rows of fixed integers, in exact arithmetic: with large ones the LP's is not."""
        for (coefficients, variables), (lo, hi) in self.rows.items():
            ends = [self.columns[x] for x in variables]
            if isinstance(hi, int) and all(a == b for a, b in ends):
                total = sum(c * a for c, (a, _) in zip(coefficients, ends, strict=True))
                if isinstance(total, int) and not lo <= total <= hi:
                    return False
        return True


def _require_in_range(numbers: Any) -> None:
    if any(abs(number) >= LARGEST for number in numbers):
        raise Unsupported(
            f"HiGHS takes numbers below {LARGEST:.0e}: rescale, or use inf for no bound"
        )
