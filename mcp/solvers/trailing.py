"""Copyable states for a solver that can only add things and undo to a mark.

A state is a path of steps from the root. To work on one, the solver undoes to the last step that
it shares with the path it is on, and replays the rest.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Self

from ..errors import Inconsistent
from ..expressions.flat import Flat
from ..expressions.ranges import Ranges
from .interface import USUAL_GLOBALS, Decision, Solver, State
from .waiting import never_stop

_STEPS_BETWEEN_POLLS = 16


class Report(ABC):
    """What one propagation found. It must stay true to that moment, wherever the solver goes."""

    @abstractmethod
    def bounds(self, variable: int) -> tuple[Any, Any]: ...

    def ranges(self, variable: int) -> Ranges:
        return (self.bounds(variable),)

    def relaxed(self, variable: int) -> float:
        raise NotImplementedError

    def objective_bound(self) -> float:
        raise NotImplementedError


class Trail(ABC):
    """One run's instance of a trailing solver. What is added before the first mark stays."""

    has_relaxation = False
    global_constraints: Collection[str] = USUAL_GLOBALS

    @abstractmethod
    def mark(self) -> Any:
        """Something that `undo` can come back to."""

    @abstractmethod
    def undo(self, mark: Any) -> None:
        """Take back all that was added since the mark."""

    @abstractmethod
    def add_variable(self, variable: int, lo: Any, hi: Any, kind: type) -> None:
        """Indices count up from 0, and are used again after an undo."""

    @abstractmethod
    def post(self, constraint: Flat) -> None:
        """Add a constraint or a decision, or raise `Unsupported`."""

    @abstractmethod
    def propagate(self) -> Report | None:
        """None if the constraints cannot be met."""

    def confirm(self) -> bool:
        """A labelling has ended: check whatever propagation is too weak to."""
        return True

    def minimize(self, coefficients: Mapping[int, float]) -> None:
        raise NotImplementedError


class TrailingSolver(Solver):
    """The solver whose runs each get a `new_trail()`."""

    def __init__(self, new_trail: Callable[[], Trail]) -> None:
        self._new_trail = new_trail

    def root(self, poll: Callable[[], None] | None) -> State:
        return _PathState(_Cursor(self._new_trail(), poll or never_stop))


class _Step:
    __slots__ = ("parent", "depth", "method", "arguments")

    def __init__(self, parent: _Step | None, method: str, arguments: tuple[Any, ...]) -> None:
        self.parent = parent
        self.depth: int = parent.depth + 1 if parent else 0
        self.method, self.arguments = method, arguments


class _Cursor:
    """Knows which path the trail is on."""

    def __init__(self, trail: Trail, poll: Callable[[], None]) -> None:
        self.trail, self.poll = trail, poll
        self.steps_taken = 0
        self.path: list[tuple[_Step, Any]] = []  # each with the mark from before it
        self.has_forked = False  # until then there is one state, and nothing to come back to
        self.failures: Counter[int] = Counter()

    def go_to(self, step: _Step | None) -> None:
        path, missing = self.path, []
        while step and not (step.depth < len(path) and path[step.depth][0] is step):
            missing.append(step)
            step = step.parent
        shared = step.depth + 1 if step else 0
        if shared < len(path):
            self.trail.undo(path[shared][1])
            del path[shared:]
        for step in reversed(missing):
            path.append((step, self.trail.mark()))
            self.apply(step.method, step.arguments)

    def apply(self, method: str, arguments: tuple[Any, ...]) -> None:
        getattr(self.trail, method)(*arguments)
        self.steps_taken += 1
        if not self.steps_taken % _STEPS_BETWEEN_POLLS:
            self.poll()


class _PathState(State):
    __slots__ = ("cursor", "step", "count", "report", "newer", "is_settled", "is_leaf")
    _is_repeatable = False

    def __init__(self, cursor: _Cursor) -> None:
        self.cursor = cursor
        self.step: _Step | None = None
        self.count = 0
        # Reading never moves the solver: it goes to the latest report, and the variables since.
        self.report: Any = None
        self.newer: dict[int, tuple[Any, Any]] = {}
        self.is_settled = self.is_leaf = False

    @property
    def has_relaxation(self) -> bool:  # type: ignore[override]
        return self.cursor.trail.has_relaxation

    _prefers_bounds = has_relaxation

    @property
    def global_constraints(self) -> Collection[str]:  # type: ignore[override]
        return self.cursor.trail.global_constraints

    def copy(self) -> Self:
        self.cursor.has_forked = True
        twin = type(self)(self.cursor)
        twin.step, twin.count, twin.report = self.step, self.count, self.report
        twin.newer, twin.is_settled, twin.is_leaf = self.newer.copy(), self.is_settled, self.is_leaf
        return twin

    def _add(self, method: str, *arguments: Any) -> None:
        self.is_settled = False
        if self.cursor.has_forked:
            step = _Step(self.step, method, arguments)
            self.cursor.go_to(step)
            self.step = step
        else:
            self.cursor.apply(method, arguments)

    def add_variable(self, lo: Any, hi: Any, kind: type) -> int:
        self._add("add_variable", self.count, lo, hi, kind)
        self.newer[self.count] = (lo, hi)
        self.count += 1
        return self.count - 1

    def post(self, constraint: Flat) -> None:
        self._add("post", constraint)

    def minimize(self, coefficients: Mapping[int, float]) -> None:
        self._add("minimize", coefficients)

    def propagate(self) -> bool:
        if not self.is_settled:
            self.cursor.go_to(self.step)
            report = self.cursor.trail.propagate()
            # What is posted at a leaf must be confirmed as well.
            if report is None or (self.is_leaf and not self.cursor.trail.confirm()):
                return False
            self.report, self.newer, self.is_settled = report, {}, True
        return True

    def commit(self, decision: Decision) -> bool:
        self.is_leaf = False
        if super().commit(decision):
            return True
        self.cursor.failures[decision[0]] += 1
        return False

    def values(self, variables: Sequence[int]) -> tuple[Any, ...]:
        if not self.is_leaf:
            self.cursor.go_to(self.step)
            if not self.cursor.trail.confirm():
                raise Inconsistent
            self.is_leaf = True
        ends = [self.bounds(x) for x in variables]
        return tuple(
            lo if lo == hi else self.relaxed(x) for x, (lo, hi) in zip(variables, ends, strict=True)
        )

    def bounds(self, variable: int) -> tuple[Any, Any]:
        return self.newer.get(variable) or self.report.bounds(variable)

    def ranges(self, variable: int) -> Ranges:
        return (self.newer[variable],) if variable in self.newer else self.report.ranges(variable)

    def weight(self, variable: int) -> float:
        return 1 + self.cursor.failures[variable]

    def relaxed(self, variable: int) -> float:
        return self.report.relaxed(variable)  # type: ignore[no-any-return]

    def objective_bound(self) -> float:
        return self.report.objective_bound()  # type: ignore[no-any-return]
