"""A SAT solver: Boolean variables, clauses and cardinality constraints.

Decisions are assumptions. A SAT solver cannot take a clause back, so each constraint carries an
activation literal, which is assumed for as long as the constraint is in force. Those of the root
share one. They need it too: `propagate` does not report what follows from no assumption at all.
"""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

from ..errors import Unsupported
from ..expressions.flat import Flat
from .interface import Solver, State, refusal
from .own_search import Outcome, OwnSearch, Result, Task
from .trailing import Report, Trail
from .trailing_search import SearchingState
from .waiting import interruptibly, never_stop

try:
    import pysolvers  # type: ignore[import-not-found]
    from pysat.solvers import Glucose4
except ImportError as error:
    raise ImportError('solver="sat" needs PySAT: run `pip install python-sat`') from error

Clause = list[int]
_ROOT = 1  # the activation literal of the root. As it is always assumed, it also stands for true.
_CONFLICTS_BETWEEN_PAUSES = 2000


class SatSolver(Solver):
    def root(self, poll: Callable[[], None] | None) -> State:
        poll = poll or never_stop
        return SearchingState.root(_SatTrail(poll), _SatSearch, poll)


class _Glucose(Glucose4):  # type: ignore[misc]
    """It is freed by C functions alone: PySAT's `__del__` would swallow a Ctrl-C."""

    free: Callable[[], object] = bool  # until there is something to free
    __del__ = property(attrgetter("free"))

    def __init__(self) -> None:
        super().__init__()
        self.free = partial(pysolvers.glucose41_del, self.glucose)


class _Assignment(Report):
    def __init__(self, implied: Iterable[int], literals: list[int], constants: dict[int, int]):
        self.implied, self.literals, self.constants = set(implied), literals, constants

    def bounds(self, variable: int) -> tuple[int, int]:
        if variable in self.constants:
            return self.constants[variable], self.constants[variable]
        literal = self.literals[variable]
        return int(literal in self.implied), int(-literal not in self.implied)

    def is_complete(self) -> bool:
        return all(lo == hi for lo, hi in map(self.bounds, range(len(self.literals))))


class _SatTrail(Trail):
    global_constraints = ()

    def __init__(self, poll: Callable[[], None]) -> None:
        self.sat, self.poll = _Glucose(), poll
        self.top = _ROOT  # the highest literal in use
        self.literals: list[int] = []  # for each variable; all branches use the same
        self.constants: dict[int, int] = {}  # never changed, only replaced
        self.assumptions = [_ROOT]
        self.is_at_root = True
        self.activations: dict[Flat, int] = {}
        self.counters: dict[tuple[int, ...], list[int]] = {}
        self.latest: _Assignment | None = None  # of the last propagation, if nothing changed since

    def mark(self) -> tuple[int, dict[int, int]]:
        self.is_at_root = False
        return len(self.assumptions), self.constants

    def undo(self, mark: tuple[int, dict[int, int]]) -> None:
        del self.assumptions[mark[0] :]
        self.constants, self.latest = mark[1], None

    def fresh(self) -> int:
        self.top += 1
        return self.top

    def add_variable(self, variable: int, lo: Any, hi: Any, kind: type) -> None:
        if kind is float or (lo != hi and (lo, hi) != (0, 1)):
            raise Unsupported(f"the sat solver has only Boolean variables, not one in {lo}..{hi}")
        self.latest = None
        if variable == len(self.literals):
            self.literals.append(self.fresh())
        if lo == hi:  # such as the value of an objective
            self.constants = {**self.constants, variable: lo}

    def post(self, constraint: Flat) -> None:
        self.latest = None
        if self.constants and constraint.name.startswith("int_lin_"):
            constraint = self.without_constants(constraint)
        if constraint not in self.activations:
            clauses = [[x for x in clause if x != -_ROOT] for clause in self.clauses(constraint)]
            clauses = [clause for clause in clauses if _ROOT not in clause]
            if self.is_at_root:
                active = _ROOT
            elif len(clauses) == 1 == len(clauses[0]):  # a decision
                active, clauses = clauses[0][0], []
            else:
                active = self.fresh()
            for clause in clauses:
                self.sat.add_clause([-active, *clause])
            self.activations[constraint] = active
        if self.activations[constraint] != _ROOT:
            self.assumptions.append(self.activations[constraint])

    def propagate(self) -> Report | None:
        try:
            is_consistent, implied = self.sat.propagate(list(dict.fromkeys(self.assumptions)))
        except pysolvers.error as error:  # PySAT's way to report Ctrl-C
            _restore_ctrl_c()
            raise KeyboardInterrupt from error
        self.latest = _Assignment(implied, self.literals, self.constants) if is_consistent else None
        return self.latest

    def confirm(self) -> bool:
        assumptions = list(dict.fromkeys(self.assumptions))
        solve = partial(self.sat.solve_limited, assumptions, expect_interrupt=True)
        if self.latest and self.latest.is_complete():  # nothing is left to search, so it is quick
            return bool(solve())
        return bool(interruptibly(solve, self.sat.interrupt, self.poll))

    def search(self, assumption: int, conflicts: int) -> tuple[bool | None, int]:
        """Is there a model? None if so many conflicts do not tell. Also returns their count."""
        assumptions = [*dict.fromkeys(self.assumptions), assumption]
        before = self.sat.accum_stats()["conflicts"]
        self.sat.conf_budget(conflicts)
        solve = partial(self.sat.solve_limited, assumptions, expect_interrupt=True)
        answer = interruptibly(solve, self.sat.interrupt, self.poll)
        self.sat.conf_budget(-1)  # no limit, which `confirm` relies on
        return answer, self.sat.accum_stats()["conflicts"] - before

    # Constraints as clauses

    def without_constants(self, linear: Flat) -> Flat:
        coefficients, variables, constant, *switch = linear.args
        terms = dict(zip(variables, coefficients, strict=True))
        constant -= sum(terms.pop(x) * self.constants[x] for x in variables if x in self.constants)
        return Flat(linear.name, (tuple(terms.values()), tuple(terms), constant, *switch))

    def clauses(self, constraint: Flat) -> list[Clause]:
        name, args = constraint
        if name == "bool_clause":
            return [[self.literals[x] for x in args[0]] + [-self.literals[x] for x in args[1]]]
        if not name.startswith("int_lin_"):
            raise refusal("sat", constraint)
        coefficients, variables, constant, *switch = args
        if not set(coefficients) <= {1, -1}:
            raise refusal("sat", constraint, "it counts Booleans, but cannot weigh them")
        counted = tuple(a * self.literals[x] for a, x in zip(coefficients, variables, strict=True))
        k, relation = constant + coefficients.count(-1), name.split("_")[2]
        if not switch:
            return list(self.counting(counted, relation, k))
        on, opposite = self.literals[switch[0]], {"le": "gt", "eq": "ne", "ne": "eq"}[relation]
        return [[-on, *clause] for clause in self.counting(counted, relation, k)] + [
            [on, *clause] for clause in self.counting(counted, opposite, k)
        ]

    def counting(self, counted: tuple[int, ...], relation: str, k: int) -> Iterator[Clause]:
        """Clauses that compare the number of true literals with `k`."""
        negated, rest = tuple(-x for x in counted), len(counted) - k
        if relation in ("le", "eq"):
            yield [-self.reaches(counted, k + 1)]
        if relation in ("gt", "eq"):
            yield [-self.reaches(negated, rest + (relation == "eq"))]
        if relation == "ne":
            yield [-self.reaches(counted, k), -self.reaches(negated, rest)]

    def reaches(self, counted: Sequence[int], k: int) -> int:
        """A literal that is forced once `k` of these are true. Defining it rules nothing out."""
        if not 0 < k <= len(counted):
            return _ROOT if k <= 0 else -_ROOT
        if len(counted) == 1:
            return counted[0]
        if k == len(counted):
            self.sat.add_clause([self.fresh(), *(-x for x in counted)])
            return self.top
        key = tuple(counted)
        if len(self.counters.get(key, ())) < k:
            self.counters[key] = self.totalizer(key, k)
        return self.counters[key][k - 1]

    def totalizer(self, counted: Sequence[int], most: int) -> list[int]:
        """Literals that are forced once 1, 2, ... `most` of these are true.

        PySAT has this encoding too, but builds it in one call that no time limit can stop.
        """
        if len(counted) == 1:
            return list(counted)
        half = len(counted) // 2
        left, right = self.totalizer(counted[:half], most), self.totalizer(counted[half:], most)
        total = [self.fresh() for _ in range(min(len(counted), most))]
        # If `i` are true on the left and `j` on the right, then `i + j` are.
        for i in range(len(left) + 1):
            if not i % 16:
                self.poll()
            unless_left = [-left[i - 1]] if i else []
            if i:
                self.sat.add_clause([*unless_left, total[i - 1]])
            for on_right, in_all in zip(right, total[i:], strict=False):
                self.sat.add_clause([*unless_left, -on_right, in_all])
        return total


class _SatSearch(OwnSearch):
    """A full solve for each solution, with a clause against each earlier one."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.active = 0  # the activation literal of those clauses, once there is one

    def advance(self, state: Any, failures: int | None, pauses: Callable[[], bool]) -> Outcome:
        trail, conflicts = state.trail(), 0
        if not self.active:
            self.begin(state, trail)
        while failures is None or conflicts < failures:
            left = _CONFLICTS_BETWEEN_PAUSES if failures is None else failures - conflicts
            answer, count = trail.search(self.active, min(left, _CONFLICTS_BETWEEN_PAUSES))
            conflicts += count
            if answer:
                return Outcome(Result.FOUND, conflicts, self.take_model(trail))
            if answer is not None:
                trail.sat.add_clause([-self.active])  # lets Glucose delete the clauses
                return Outcome(Result.REFUTED, conflicts)
            trail.poll()
            if pauses():
                return Outcome(Result.PAUSED, conflicts)
        return Outcome(Result.SPENT, conflicts)

    def begin(self, state: SearchingState, trail: _SatTrail) -> None:
        self.active = trail.fresh()
        for xs in state.exclusions:
            for row in state.exclusions.rows_within(xs, state.bounds):
                self.exclude(trail, xs, row)
        preferred = {**{x: int(a < 0) for x, a in self.task.cost.items()}, **self.task.hint}
        trail.sat.set_phases([trail.literals[x] * (1 if v else -1) for x, v in preferred.items()])

    def take_model(self, trail: _SatTrail) -> tuple[int, ...]:
        true, xs = set(trail.sat.get_model()), self.task.variables
        row = tuple(trail.constants.get(x, int(trail.literals[x] in true)) for x in xs)
        self.exclude(trail, xs, row)
        return row

    def exclude(self, trail: _SatTrail, xs: Sequence[int], row: Sequence[int]) -> None:
        pairs = [(x, value) for x, value in zip(xs, row, strict=True) if x not in trail.constants]
        differences = [trail.literals[x] * (-1 if value else 1) for x, value in pairs]
        trail.sat.add_clause([-self.active, *differences])


def _restore_ctrl_c() -> None:
    """PySAT jumps out of a signal handler of its own, and leaves it installed and blocked."""
    signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
