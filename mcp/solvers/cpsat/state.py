"""A state that only records the model, until someone needs it propagated or solved."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, Self

from ...errors import Unsupported
from ...expressions import ranges as sets
from ...expressions.flat import FALSE, Flat
from ...expressions.ranges import Ranges
from ...support.polling import Poll, polled
from ..exclusions import Exclusions, Row
from ..interface import Decision, State, refusal
from ..own_search import OwnSearch, Task
from .encoding import LARGEST, out_of_range
from .layers import SIGNATURES, Interval, Layer, Solution, numbers_of
from .propagation import Propagation, propagated

# A model with no more variables and constraints, and no wider domain, is propagated in no time.
_SMALL, _NARROW = 100, 1000


class CpSatState(State):
    global_constraints = frozenset({*SIGNATURES, "assignment"})
    _prefers_bounds = _propagates_on_demand = True

    def __init__(self, own_search: Callable[[Task], OwnSearch], poll: Poll) -> None:
        self._own_search, self.poll = own_search, poll
        self.layer = Layer(None, (), ())
        self.new_variables: list[Interval] = []  # these and the flats are in no layer yet
        self.new_flats: list[Flat] = []
        self.exclusions = Exclusions()
        # The bounds that need no propagation. Copies share the list until one of them changes it.
        self.domains: list[Interval] = []
        self.owns_domains = True
        self.propagation: Propagation | None = None  # the latest
        self.found: tuple[tuple[int, ...], Row] | None = None  # by CP-SAT, for just this model
        self.is_refuted = self.is_labelling = False
        self.put_off: Layer | None = None  # a solution, to propagate if an open variable is read
        self.room = _SMALL

    def top_layer(self) -> Layer:
        if self.new_variables or self.new_flats:
            self.layer = Layer(self.layer, self.new_variables, self.new_flats)
            self.new_variables, self.new_flats = [], []
        return self.layer

    def copy(self) -> Self:
        self.top_layer()
        self.owns_domains = False
        twin = copy(self)
        twin.new_variables, twin.new_flats = [], []
        return twin

    def own_domains(self) -> list[Interval]:
        if not self.owns_domains:
            self.domains, self.owns_domains = self.domains[:], True
        return self.domains

    # Adding to the model

    def add_variable(self, lo: Any, hi: Any, kind: type) -> int:
        if kind is float:
            raise Unsupported('the cpsat solver takes no real variable: use solver="highs"')
        if lo < -LARGEST or hi > LARGEST:
            raise out_of_range(f"a bound of {max(lo, hi, key=abs):,}")
        self.room = self.room - 1 if hi - lo <= _NARROW else -1
        self.new_variables.append((lo, hi))
        self.own_domains().append((lo, hi))
        return len(self.domains) - 1

    def post(self, constraint: Flat) -> None:
        name, args = constraint
        found, self.found = self.found, None
        if name in ("int_lin_le", "int_lin_eq") and args[0] in ((1,), (-1,)):
            self.post_bound(constraint)
        elif name == "assignment":
            self.fix(args[0], args[1], is_solution=args == found)
        elif name == "not_assignment":
            self.exclusions = self.exclusions.adding(*args)
        elif name not in SIGNATURES:
            raise refusal("cpsat", constraint)
        else:
            numbers = (*args[0], args[2]) if name == "int_lin_le" else numbers_of(constraint)
            if (largest := max(map(abs, numbers), default=0)) > LARGEST:
                raise out_of_range(f"{largest:,}")
            self.is_refuted |= constraint == FALSE
            self.new_flats.append(constraint)
            self.room -= 1

    def post_bound(self, constraint: Flat) -> None:
        [[sign], [x], constant] = constraint.args
        lo, hi = before = self.bounds(x)
        if sign == 1 or constraint.name == "int_lin_eq":
            hi = min(hi, sign * constant)
        if sign == -1 or constraint.name == "int_lin_eq":
            lo = max(lo, sign * constant)
        if lo > hi:
            self.is_refuted = True
        elif (lo, hi) != before:
            self.new_flats.append(constraint)
            if not self.is_labelling:  # it propagates anyway, and a copy at each node is slow
                self.own_domains()[x] = lo, hi

    def _fix(self, variables: Sequence[int], values: Sequence[int | None], poll: Poll) -> None:
        self.found = None
        # Like any bound, a value that is known already leaves the model as it is.
        news = []
        for x, value in zip(polled(variables, poll), values, strict=True):
            if value is None:
                continue
            lo, hi = self.bounds(x)
            if not lo <= value <= hi:
                self.is_refuted = True
            elif lo != hi:
                news.append((x, value))
                if not self.is_labelling:
                    self.own_domains()[x] = value, value
        if news:
            self.new_flats.append(Flat("fixed", tuple(zip(*news, strict=True))))

    def fix(self, variables: tuple[int, ...], row: Row, is_solution: bool) -> None:
        if is_solution:
            domains = self.domains[:]
            for x, value in zip(variables, row, strict=True):
                domains[x] = value, value
            self.layer = Layer(self.top_layer(), (), (), Solution(variables, row, domains))
            self.domains, self.owns_domains = domains, False
            self.propagation = self.put_off = None
            self.exclusions = self.exclusions.without(variables)
        else:
            self._fix(variables, row, self.poll)
        self.is_labelling = True

    def commit(self, decision: Decision) -> bool:
        self.is_labelling = True
        return super().commit(decision)

    # Propagating

    @property
    def _propagation_can_wait(self) -> bool:  # type: ignore[override]
        return self.room < 0 and not (self.is_labelling or self.is_refuted)

    def propagate(self) -> bool:
        if self.is_refuted:
            return False
        if (top := self.top_layer()).solution:  # CP-SAT has shown that this cannot fail
            self.put_off = top
        elif (propagation := propagated(top, self.poll)).is_consistent:
            self.propagation, self.put_off = propagation, None
        else:
            return False
        return not (self.exclusions and self.exclusions.are_violated(self.bounds))

    # Reading

    def latest_propagation(self) -> Propagation | None:
        if self.put_off:
            self.propagation, self.put_off = propagated(self.put_off, self.poll), None
        return self.propagation

    def bounds(self, variable: int) -> Interval:
        known = self.domains[variable]
        if known[0] == known[1]:
            return known
        if (latest := self.latest_propagation()) is None or (
            place := latest.find(variable)
        ) is None:
            return known
        lo, hi = latest.state.bounds(place)
        return max(lo, known[0]), min(hi, known[1])

    def ranges(self, variable: int) -> Ranges:
        known = (self.domains[variable],)
        if (latest := self.latest_propagation()) is None or (
            place := latest.find(variable)
        ) is None:
            return known
        return sets.intersection(latest.state.ranges(place), known)

    def weight(self, variable: int) -> float:
        if (latest := self.latest_propagation()) is None or (
            place := latest.find(variable)
        ) is None:
            return 0
        return latest.state.weight(place)
