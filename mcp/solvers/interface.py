"""What a solver must offer. Five methods are enough; the others have defaults built on them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Self

from ..errors import Unsupported
from ..expressions import ranges
from ..expressions.flat import Flat, flat_of
from ..expressions.ranges import Ranges
from ..support.polling import Poll, polled
from .native import Decision as Decision
from .native import StartSubtree

Pick = Callable[[Any, int], tuple[int, Decision, Decision] | None]


class Picker:
    """Chooses the decisions of a labelling.

    `pick(state, position)` returns None if all is fixed. Otherwise it returns a position, which
    the children get back, and their two decisions. The first position is 0.
    """

    __slots__ = ("pick", "_subtree")

    def __init__(self, pick: Pick, _subtree: StartSubtree | None = None) -> None:
        self.pick = pick
        self._subtree = _subtree  # a native solver's way to search with no Python in between


USUAL_GLOBALS = frozenset(
    {
        *("all_different_int", "all_different_bounds", "all_different_domain", "table_int"),
        *("count_eq", "circuit", "inverse", "lex_less_int", "disjunctive", "cumulative"),
    }
)
"""What a solver is offered if it does not say. Users' solvers rely on it, so it never grows."""


class Solver(ABC):
    @abstractmethod
    def root(self, poll: Callable[[], None] | None) -> State:
        """A new state with no variables, for one run.

        A long propagation should call `poll` now and then: it raises when time is up.
        """


class State(ABC):
    """The variables and constraints at one node. It changes in place."""

    __slots__ = ()

    global_constraints: Collection[str] = USUAL_GLOBALS
    """The flat names of those that it has a propagator for. The others reach it decomposed."""

    # Is it worth a variable for an objective, so that each new bound is just a bound?
    _prefers_bounds = False
    # Do the same steps leave the same domains, whatever the solver has been asked before?
    _is_repeatable = True
    # Of a native solver: `picker` with a fourth argument, a `native.Heuristic`.
    _heuristic_picker: Callable[..., Picker | None] | None = None
    # For a solver that has a search of its own: makes an `OwnSearch` of a `Task`.
    _own_search: Any = None
    # Does that search need no propagation? Then `post` and `assign` ask whether theirs can wait.
    _propagates_on_demand = _propagation_can_wait = False

    @abstractmethod
    def copy(self) -> Self:
        """A state that can change without changing this one."""

    @abstractmethod
    def add_variable(self, lo: Any, hi: Any, kind: type) -> int:
        """Add a variable of kind `int`, `bool` or `float`, with `lo <= hi`; return its index."""

    @abstractmethod
    def post(self, constraint: Flat) -> None:
        """Add a constraint, or raise `Unsupported`. It need not act before `propagate`."""

    @abstractmethod
    def propagate(self) -> bool:
        """False if the constraints cannot be met. Exact once every variable is fixed."""

    @abstractmethod
    def bounds(self, variable: int) -> tuple[Any, Any]:
        """The least and the greatest value that the variable has left."""

    def ranges(self, variable: int) -> Ranges:
        """The values that are left, as sorted `(lo, hi)` ranges."""
        return (self.bounds(variable),)

    def size(self, variable: int) -> int:
        return ranges.count(self.ranges(variable))

    def values(self, variables: Sequence[int]) -> tuple[Any, ...]:
        """The values of the variables at the end of a labelling."""
        return tuple(self.bounds(variable)[0] for variable in variables)

    def weight(self, variable: int) -> float:
        """For `dom_w_deg`: how many constraints and failures the variable has been part of."""
        return 1

    def commit(self, decision: Decision) -> bool:
        """Add a decision and propagate."""
        variable, relation, value = decision
        if relation == "!=" and value in (ends := self.bounds(variable)):
            # As a bound, which even a solver that has only intervals can take.
            relation, value = (">", value) if value == ends[0] else ("<=", value - 1)
        if relation == ">":
            self.post(Flat("int_lin_le", ((-1,), (variable,), -value - 1)))
        else:
            name = {"==": "int_lin_eq", "!=": "int_lin_ne", "<=": "int_lin_le"}[relation]
            self.post(Flat(name, ((1,), (variable,), value)))
        return self.propagate()

    def _fix(self, variables: Sequence[int], values: Sequence[int | None], poll: Poll) -> None:
        """Post that each variable has its value, unless that is None."""
        for x, value in zip(polled(variables, poll), values, strict=True):
            if value is not None:
                self.post(flat_of(("int_lin_eq", ((1,), (x,), value))))

    def picker(self, variables: Sequence[int], var: str, val: str) -> Picker | None:
        """A faster way to make these selections of `base_search`, if the solver has one.

        It may be used on any state of this run that has those variables.
        """
        return None

    # For a solver with a linear relaxation, which `propagate` solves.

    has_relaxation = False

    def minimize(self, coefficients: Mapping[int, float]) -> None:
        """Make this sum the objective of the relaxation."""
        raise NotImplementedError

    def relaxed(self, variable: int) -> float:
        """The variable's value at the optimum of the relaxation."""
        raise NotImplementedError

    def objective_bound(self) -> float:
        """The objective's value there; `-inf` if there is no least."""
        raise NotImplementedError


def refusal(solver: str, constraint: Flat, advice: str | None = None) -> Unsupported:
    """The error for a constraint that a solver cannot take."""
    if advice is None and constraint.name.startswith("float_"):
        advice = "it holds a float, so round it or scale the constraint to whole numbers"
    advice = advice or "choose another solver"
    return Unsupported(f"the {solver} solver cannot take {constraint.name}: {advice}")
