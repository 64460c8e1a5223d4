"""The built-in solver behind the solver interface: a state is a version of the run's store."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any, Self

from ...errors import Unsupported
from ...expressions.flat import Flat
from ...expressions.ranges import Ranges
from ...support.polling import Poll
from ..interface import Decision, Picker, Solver, State, refusal
from . import domain
from .blame import linked_sources
from .domain import Domain
from .logic import Assignment
from .posting import PROPAGATORS
from .store import Conflict, Propagator, Store, Version


class FdSolver(Solver):
    def root(self, poll: Callable[[], None] | None) -> State:
        store = Store(poll)
        return FdState(store, store.shown, 0, [])


class FdState(State):
    __slots__ = ("store", "version", "count", "waiting")
    global_constraints = PROPAGATORS.keys()
    _prefers_bounds = True

    def __init__(
        self, store: Store, version: Version, count: int, waiting: list[Propagator] | None
    ) -> None:
        self.store = store
        self.version = version
        self.count = count
        self.waiting = waiting  # posted, but not yet propagated

    def copy(self) -> Self:
        waiting = self.waiting[:] if self.waiting else None
        return type(self)(self.store, self.version, self.count, waiting)

    def _shown(self) -> Store:
        if self.store.shown is not self.version:
            self.store.show(self.version)
        return self.store

    def add_variable(self, lo: Any, hi: Any, kind: type) -> int:
        if kind is float:
            raise Unsupported('the fd solver takes no float or real variable: use solver="highs"')
        if self.store.poll is not None and not self.count % 256:
            self.store.poll()  # a long constraint adds many
        self.version = self._shown().define(self.count, lo, hi)
        self.count += 1
        return self.count - 1

    def post(self, constraint: Flat) -> None:
        if constraint.name not in PROPAGATORS:
            raise refusal("fd", constraint)
        if self.waiting is None:
            self.waiting = []
        self.waiting += PROPAGATORS[constraint.name](self, *constraint.args)

    def _fix(self, variables: Sequence[int], values: Sequence[int | None], poll: Poll) -> None:
        if self.waiting is None:
            self.waiting = []
        self.waiting.append(Assignment(variables, values))

    def propagate(self) -> bool:
        if self.waiting:
            version = self._shown().fixpoint(self.waiting)
            if version is None:
                return False
            self.version, self.waiting = version, None
        return True

    def commit(self, decision: Decision) -> bool:
        variable, relation, value = decision
        store = self.store
        if store.shown is not self.version:
            store.show(self.version)
        try:
            if relation == "==":
                store.fix(variable, value)
            elif relation == "!=":
                store.remove(variable, value)
            elif relation == "<=":
                store.at_most(variable, value)
            else:
                store.at_least(variable, value + 1)
        except Conflict:
            return False
        version = store.fixpoint(self.waiting or ())
        if version is None:
            return False
        self.version, self.waiting = version, None
        return True

    def _attribute_to(self, source: object) -> None:
        """For an observer: what was posted since the last call is a part of `source`."""
        for propagator in reversed(self.waiting or ()):
            if hasattr(propagator, "source"):
                break
            propagator.source = source

    def _take_failure(self, named: Collection[int]) -> tuple[list[object], set[int]]:
        """For an observer: `linked_sources` of what has failed since the last call, if anything."""
        culprit, self.store.latest_culprit = self.store.latest_culprit, None
        if culprit is None:
            return [], set()
        return linked_sources(self._shown(), culprit, self.waiting or (), named)

    def bounds(self, variable: int) -> tuple[int, int]:
        return self._shown().domains[variable][:2]

    def ranges(self, variable: int) -> Ranges:
        return domain.ranges(self._shown().domains[variable])

    def size(self, variable: int) -> int:
        return domain.size(self._shown().domains[variable])

    def values(self, variables: Sequence[int]) -> tuple[int, ...]:
        domains = self._shown().domains
        return tuple([domains[x][0] for x in variables])

    def weight(self, variable: int) -> float:
        return self._shown().weight(variable)

    def picker(self, variables: Sequence[int], var: str, val: str) -> Picker | None:
        if var not in _MERITS or val not in ("min", "max", "split"):
            return None
        merit, end, splits, count = _MERITS[var], val == "max", val == "split", len(variables)
        store, domains = self.store, self.store.domains

        def pick(state: FdState, position: int) -> tuple[int, Decision, Decision] | None:
            if store.shown is not state.version:
                store.show(state.version)
            while position < count:
                x = variables[position]
                best = domains[x]
                if best[0] != best[1]:
                    break
                position += 1
            else:
                return None
            if merit is not None:
                least = merit(best)
                for y in variables[position + 1 :]:
                    other = domains[y]
                    if other[0] != other[1] and (found := merit(other)) < least:
                        x, best, least = y, other, found
            if splits:
                middle = (best[0] + best[1]) // 2
                return position, (x, "<=", middle), (x, ">", middle)
            return position, (x, "==", best[end]), (x, "!=", best[end])

        return Picker(pick)


_MERITS: dict[str, Callable[[Domain], int] | None] = {
    "input_order": None,
    "first_fail": domain.size,
    "anti_first_fail": lambda d: -domain.size(d),
    "smallest": lambda d: d[0],
    "largest": lambda d: -d[1],
}
