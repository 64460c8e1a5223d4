"""The model as bounds on columns and rows, with an undo log. HiGHS hears of it only to solve."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

from ...errors import Unsupported
from ...expressions import ranges as sets
from ...expressions.flat import FALSE, Flat
from ...expressions.ranges import Ranges
from ..interface import refusal
from ..trailing import Report, Trail
from .program import FEASIBILITY, FREE, Interval, Program, Row, magnifier
from .solving import Answer, Undecided, solve

# An LP has no strict inequality: `e < c` over reals means `e <= c - margin(c)`.
MARGIN, RELATIVE_MARGIN = 1e-5, 1e-7
LARGEST, SMALLEST = 1e15, 1e-9  # HiGHS refuses larger coefficients, and ignores smaller ones


class _LpObjective(NamedTuple):
    terms: Mapping[int, float]
    has_reals: bool
    is_whole: bool


class _NamedSum(NamedTuple):
    """`variable == row + offset`."""

    variable: int
    row: Row
    offset: float


class _Relaxation(Report):
    def __init__(
        self, columns: list[Interval], holes: Mapping[int, Any], answer: Answer, bound: float
    ) -> None:
        self.columns, self.holes, self.answer, self.bound = columns, holes, answer, bound

    def bounds(self, variable: int) -> Interval:
        return self.columns[variable]

    def ranges(self, variable: int) -> Ranges:
        return sets.complement(
            sets.of_values(self.holes.get(variable, ())), *self.columns[variable]
        )

    def relaxed(self, variable: int) -> float:
        if not self.answer.is_optimal and isinstance(self.columns[variable][0], float):
            if self.answer.seems_unbounded:
                raise ArithmeticError("the objective seems unbounded: bound the real variables")
            raise Undecided
        return self.answer.point[variable] + 0.0

    def objective_bound(self) -> float:
        return self.bound


class HighsTrail(Trail):
    has_relaxation = True
    global_constraints = ()

    def __init__(self, poll: Callable[[], None]) -> None:
        self.program = Program(poll)
        self.columns: list[Interval] = []  # ints for an integer variable, floats for a real one
        self.rows: dict[Row, Interval] = {}
        self.holes: dict[int, frozenset[int]] = {}  # never changed, only replaced
        self.cost = _LpObjective({}, has_reals=False, is_whole=True)
        self.named_sum: _NamedSum | None = None
        self.is_refuted = False
        self.log: list[tuple[int | Row, Interval]] = []
        self.touched: dict[int | Row, None] = {}  # since the program last heard
        self.has_doubted = False  # has any point failed its check?

    def mark(self) -> Any:
        return len(self.log), self.holes, self.cost, self.named_sum, self.is_refuted

    def undo(self, mark: Any) -> None:
        length, self.holes, self.cost, self.named_sum, self.is_refuted = mark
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
        lo, hi = lo if lo > old[0] else old[0], hi if hi < old[1] else old[1]
        if isinstance(what, int) and what in self.holes:
            while lo in self.holes[what]:
                lo += 1
            while hi in self.holes[what]:
                hi -= 1
        if lo - hi > FEASIBILITY:
            self.is_refuted = True
        else:
            self.log.append((what, old))
            self.write(what, (lo if lo < hi else hi, hi))

    def add_variable(self, variable: int, lo: Any, hi: Any, kind: type) -> None:
        _require_in_range(end for end in (lo, hi) if abs(end) != inf)
        if variable == len(self.columns):
            self.columns.append((0, 0))
        self.log.append((variable, (0, 0)))
        self.write(variable, (float(lo), float(hi)) if kind is float else (lo, hi))

    def minimize(self, coefficients: Mapping[int, float]) -> None:
        _require_in_range(coefficients.values())
        has_reals = any(map(self.is_real, coefficients))
        is_whole = not has_reals and all(isinstance(a, int) for a in coefficients.values())
        self.cost = _LpObjective(coefficients, has_reals, is_whole)

    def post(self, constraint: Flat) -> None:
        name, args = constraint
        if name == "int_lin_le" and args[0] in ((1,), (-1,)):  # most decisions: keep them quick
            [[sign], [x], c] = args
            self.narrow(x, *((-inf, c) if sign == 1 else (-c, inf)))
        elif constraint == FALSE:
            self.is_refuted = True
        elif name == "bool_clause":
            signs = (-1,) * len(args[0]) + (1,) * len(args[1])
            self.linear(signs, args[0] + args[1], -inf, len(args[1]) - 1)
        elif name == "int_lin_ne" and args[0] in ((1,), (-1,)):
            [[sign], [x], value] = args
            self.holes = {**self.holes, x: self.holes.get(x, frozenset()) | {sign * value}}
            self.narrow(x, *self.columns[x])
        elif name in ("int_lin_le", "int_lin_eq"):
            _require_in_range([args[2], *args[0]])
            self.linear(args[0], args[1], args[2] if name.endswith("eq") else -inf, args[2])
        elif name in ("float_lin_le", "float_lin_lt", "float_lin_eq"):
            self.post_floats(name[-2:], *args)
        else:
            raise refusal("highs", constraint, "it takes only linear ==, <= and <, and clauses")

    def is_real(self, variable: int) -> bool:
        return isinstance(self.columns[variable][0], float)

    def is_whole(self, coefficients: Any, variables: Any) -> bool:
        return all(a % 1 == 0 for a in coefficients) and not any(map(self.is_real, variables))

    def post_floats(self, relation: str, coefficients: Any, variables: Any, c: float) -> None:
        _require_in_range([c, *coefficients])
        if min(map(abs, coefficients)) <= SMALLEST:
            raise Unsupported(f"HiGHS would ignore a coefficient of {SMALLEST} or less: rescale")
        named = self.named_sum
        if relation == "eq" and coefficients[-1] == -1 and self.columns[variables[-1]] == FREE:
            self.note_sum(_NamedSum(variables[-1], (coefficients[:-1], variables[:-1]), -c))
        elif relation == "lt" and named and (coefficients, variables) == ((1,), (named.variable,)):
            coefficients, variables = named.row
            c = c - named.offset - 2 * math.ulp(named.offset)  # `c` was rounded with the offset
        scale = magnifier(coefficients)
        coefficients, c = tuple(a * scale for a in coefficients), c * scale
        if self.is_whole(coefficients, variables):
            coefficients, (lo, hi) = tuple(map(int, coefficients)), _whole_range(c, c)
            hi = lo - 1 if relation == "lt" else hi
        else:
            lo, hi = c, c - MARGIN - RELATIVE_MARGIN * abs(c) if relation == "lt" else c
        self.linear(coefficients, variables, lo if relation == "eq" else -inf, hi)

    def note_sum(self, named: _NamedSum) -> None:
        """`bab` names its objective, and asks for ever lower values of that variable.

        If the sum is whole or its coefficients are small, the variable's margin is too coarse,
        so the bound goes on the sum itself.
        """
        if named.row[1] and (self.is_whole(*named.row) or magnifier(named.row[0]) > 1):
            self.named_sum = named

    def linear(self, coefficients: Any, variables: Any, lo: Any, hi: Any) -> None:
        if len(variables) > 1:
            self.narrow((coefficients, variables), lo, hi)
            return
        [a], [x] = coefficients, variables
        if a < 0:
            a, lo, hi = -a, -hi, -lo
        if not self.is_real(x):
            self.narrow(x, *((lo, hi) if a == 1 else _whole_range(lo, hi, a)))
            return
        least, most = (lo, hi) if a == 1 else (-_quotient_up(-lo, a), _quotient_up(hi, a))
        if least <= self.columns[x][1] and most >= self.columns[x][0]:
            self.narrow(x, least, most)
        else:  # it may still be met within the tolerance, which is a matter for a row
            self.narrow(((a,), (x,)), lo, hi)

    def propagate(self) -> Report | None:
        if self.is_refuted:
            return None
        self.update_program()
        answer = solve(self.program, needs_optimum=self.cost.has_reals)
        if answer is None:
            return None
        if not answer.is_feasible:
            # Branching on the integers will settle it, if any are left.
            self.has_doubted = True
            if not any(lo != hi and isinstance(lo, int) for lo, hi in self.columns):
                self.require_no_free_reals()
        is_rounded_up = self.cost.is_whole and answer.bound != -inf
        bound = math.ceil(answer.bound) if is_rounded_up else float(answer.bound)
        return _Relaxation(self.columns[:], self.holes, answer, bound)

    def update_program(self) -> None:
        program, touched = self.program, self.touched
        program.set_columns({x: self.columns[x] for x in touched if isinstance(x, int)})
        program.set_rows({r: self.rows.get(r, FREE) for r in touched if not isinstance(r, int)})
        touched.clear()
        if len(program.places) > 2 * len(self.rows) + 50:
            program.drop_free_rows()
        program.set_cost(self.cost.terms)

    def confirm(self) -> bool:
        if self.has_doubted:
            self.update_program()
            answer = solve(self.program, needs_optimum=False)
            if answer is None:
                return False
            if not answer.is_feasible:
                self.require_no_free_reals()
        return True

    def require_no_free_reals(self) -> None:
        """With no point that checks, only rows of fixed variables are known to be met."""
        if any(lo != hi and isinstance(lo, float) for lo, hi in self.columns):
            raise Undecided


def _whole_range(lo: float, hi: float, a: float = 1) -> Interval:
    """The integers `x` with `lo <= a * x <= hi`, give or take the tolerance. `a` is positive."""
    slack = Fraction(FEASIBILITY)
    return (
        lo if lo == -inf else math.ceil((Fraction(lo) - slack) / Fraction(a)),
        hi if hi == inf else math.floor((Fraction(hi) + slack) / Fraction(a)),
    )


def _quotient_up(c: float, a: float) -> float:
    """`c / a`, never rounded down."""
    is_short = c != inf and Fraction(c / a) < Fraction(c) / Fraction(a)
    return math.nextafter(c / a, inf) if is_short else c / a


def _require_in_range(numbers: Any) -> None:
    if any(abs(number) >= LARGEST for number in numbers):
        raise Unsupported(
            f"HiGHS takes numbers below {LARGEST:.0e}: rescale, or use inf for no bound"
        )
