"""CP-SAT cannot be stepped. Where a search branches or reads domains, the built-in solver does."""

from __future__ import annotations

from collections.abc import Sequence

from ...expressions.flat import Flat
from ...support.polling import Poll, polled
from ..exclusions import extensible
from ..fd import FdSolver
from ..interface import State
from .layers import Interval, Layer, Solution, renamed


class Propagation:
    """A state of the built-in solver, whose variables are numbered in a way of its own."""

    __slots__ = ("state", "places", "size", "limit", "others", "is_consistent")

    def __init__(self, state: State, others: Sequence[Interval] = ()) -> None:
        self.state = state
        self.places: dict[int, int] = {}  # shared with descendants, whose entries come last
        self.size = self.limit = 0  # how many entries are this one's, and a bound on their places
        self.others = others  # the bounds of variables that get a place only when they need one
        self.is_consistent = True

    def find(self, variable: int) -> int | None:
        place = self.places.get(variable, self.limit)
        return place if place < self.limit else None

    def child(self) -> Propagation:
        child = Propagation(self.state.copy(), self.others)
        child.places, child.size, child.limit = self.places, self.size, self.limit
        return child

    def add_variable(self, variable: int, bounds: Interval) -> int:
        self.places = extensible(self.places, self.size)
        self.places[variable] = place = self.state.add_variable(*bounds, int)
        self.size, self.limit = self.size + 1, place + 1
        return place

    def place_of(self, variable: int) -> int:
        place = self.find(variable)
        return self.add_variable(variable, self.others[variable]) if place is None else place

    def post(self, flat: Flat) -> None:
        if flat.name == "int_lin_le_if":  # CP-SAT takes an implication in one piece
            *inequality, switch, on = flat.args
            holds = self.state.add_variable(0, 1, bool)
            self.state.post(Flat("int_lin_le_reif", (*inequality, holds)))
            flat = Flat("bool_clause", ((holds,), (switch,)) if on else ((holds, switch), ()))
        if flat.name == "fixed":
            self.state._fix(flat.args[0], flat.args[1], None)
        else:
            self.state.post(flat)

    def propagate(self, flats: Sequence[Flat], poll: Poll) -> None:
        for flat in polled(flats, poll):
            self.post(renamed(flat, self.place_of))
        self.is_consistent = self.state.propagate()


def propagated(top: Layer, poll: Poll) -> Propagation:
    """Propagates each layer once, on top of its parent."""
    for layer in top.since(lambda layer: layer.propagated or layer.solution):
        before = layer.parent and _known(layer.parent, poll)
        if before and not before.is_consistent:
            return before
        after = before.child() if before else Propagation(FdSolver().root(poll))
        for variable, bounds in enumerate(layer.variables, layer.first_variable):
            after.add_variable(variable, bounds)
        after.propagate(layer.flats, poll)
        layer.propagated = after
    return _known(top, poll)


def _known(layer: Layer, poll: Poll) -> Propagation:
    if layer.propagated is None:
        assert layer.solution
        layer.propagated = _at_solution(layer, layer.solution, poll)
    return layer.propagated  # type: ignore[no-any-return]


def _at_solution(top: Layer, solution: Solution, poll: Poll) -> Propagation:
    """A solution meets the constraints whose variables it fixes. Usually few others are left."""
    unfixed = {x for x, (lo, hi) in enumerate(solution.domains) if lo != hi}
    left = [
        flat
        for layer in (top.chain() if unfixed else ())
        for flat, variables in layer.flats_with_variables
        if not unfixed.isdisjoint(variables)
    ]
    after = Propagation(FdSolver().root(poll), solution.domains)
    after.propagate(_simplified(left, solution.domains), poll)
    return after


def _simplified(flats: Sequence[Flat], domains: Sequence[Interval]) -> list[Flat]:
    """Inequalities lose their fixed variables. Of all those on a makespan, one is then left."""
    others, inequalities = [], dict[tuple[tuple[int, ...], ...], int]()
    for flat in flats:
        if flat.name != "int_lin_le":
            others.append(flat)
            continue
        weights, variables, most = flat.args
        terms = []
        for weight, x in zip(weights, variables, strict=True):
            lo, hi = domains[x]
            if lo == hi:
                most -= weight * lo
            else:
                terms.append((weight, x))
        key = tuple(zip(*terms, strict=True))
        inequalities[key] = min(most, inequalities.get(key, most))
    return others + [Flat("int_lin_le", (*key, most)) for key, most in inequalities.items()]
