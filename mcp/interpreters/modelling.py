"""The half of a node that deals with the solver: its variables, constraints and expressions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, cast

from ..context import Capabilities
from ..errors import Inconsistent, NotFixed, Unsupported
from ..expressions import aliases, blame, nested
from ..expressions.arguments import variable_bounds
from ..expressions.assignments import equalities
from ..expressions.decimals import exactly, is_quotient
from ..expressions.evaluate import evaluate, ground, program
from ..expressions.flat import Flat
from ..expressions.frames import let_pandas_compare_expressions
from ..expressions.origins import Origin
from ..expressions.terms import Expr, Reading, Term, Variable, term
from ..solvers.interface import Decision, State
from ..support.polling import polled
from .run_state import RunState

_WHOLE_OR_NONE = {int, type(None)}


class ModelNode:
    """Its solver state is `state`, plus `decision`, plus the constraints that are `pending`.

    Those two are only applied, and a state that other nodes use is only copied, when the solver is
    consulted. So a node that waits in the queue, or is pruned, costs the solver nothing.
    """

    __slots__ = ("run", "state", "state_refcount", "decision", "pending", "origin")

    run: RunState[Any]
    state: State
    state_refcount: list[int] | None  # how many nodes may still need `state`; None if just this
    decision: Decision | None
    pending: tuple[Term, ...]
    origin: Origin  # tells which variables exist on this branch

    def consult(self) -> State:
        if self.decision is None and not self.pending:
            return self.state
        state = self.own_state()
        if self.pending:
            self.origin = self.origin.after_posting(state, self.pending, self.run.poll)
        if not (state.propagate() if self.decision is None else state.commit(self.decision)):
            raise Inconsistent
        self.decision, self.pending = None, ()
        return state

    def _consult_unless_it_can_wait(self) -> None:
        """A solver that has a search of its own may put off propagating until a domain is read."""
        is_on_demand = self.state._propagates_on_demand and self.decision is None
        if not (is_on_demand and self.unpropagated()._propagation_can_wait):
            self.consult()

    def unpropagated(self) -> State:
        """Its state with the pending constraints posted. The next `consult` propagates them."""
        if any(c is not True for c in self.pending):
            self.origin = self.origin.after_posting(self.own_state(), self.pending, self.run.poll)
            self.pending = (True,)
        return self.state

    def own_state(self) -> State:
        """A state that this node may change. The last node to need one takes it uncopied."""
        if self.state_refcount is not None:
            self.state_refcount[0] -= 1
            if self.state_refcount[0]:
                self.state = self.state.copy()
            self.state_refcount = None
        return self.state

    def poll(self) -> None:
        self.run.poll()

    @property
    def capabilities(self) -> Capabilities:
        state = self.state
        is_finite_domain = state._prefers_bounds and not state.has_relaxation
        return Capabilities(is_finite_domain, state._own_search is not None, state.has_relaxation)

    # Adding to the model

    def post_values(self, xs: tuple[Term, ...], values: Sequence[float | None]) -> None:
        if len(xs) != len(values):
            raise ValueError(f"post_values got {len(values)} values for {len(xs)} terms")
        if (
            not self.state.has_relaxation
            and {*map(type, values)} <= _WHOLE_OR_NONE
            and (indices := self.origin.indices_of(xs)) is not None
        ):
            self.begin_batch()._fix(indices, cast("Sequence[int | None]", values), self.run.poll)
        else:
            self.pending += (self.ground(equalities(xs, values)),)

    def post_flats(self, flats: Iterable[Flat]) -> None:
        flats = list(flats)  # first, since a generator may read domains
        state = self.begin_batch()
        for flat in polled(flats, self.run.poll):
            state.post(flat)

    def new_variables(
        self, lo: float, hi: float, kind: type, names: Sequence[str | None]
    ) -> tuple[Variable, ...]:
        lo, hi = variable_bounds(lo, hi, kind)
        let_pandas_compare_expressions()
        state = self.begin_batch()
        if lo > hi and names:
            self.pending, lo, hi = (*self.pending, False), 0, 0
        variables = tuple(
            Variable(state.add_variable(lo, hi, kind), name, self.origin, kind)
            for name in polled(names, self.run.poll)
        )
        self.origin.variables += variables
        return variables

    def variables_for(self, es: Sequence[Term]) -> Sequence[Variable]:
        return aliases.variables_for(self, es)

    def cheap_to_bound(self, e: Term) -> Term:
        if is_quotient(exact := self.exactly(e)):
            return aliases.over_a_variable(self, exact, e)
        return aliases.cheap_to_bound(self, e) if self.state._prefers_bounds else e

    def exactly(self, cost: Term) -> Term:
        """On a finite-domain solver, a cost with decimal weights becomes a quotient."""
        if isinstance(cost, Expr):
            program(
                cost, self.poll
            )  # all that follows reads this list, which may take long to make
        return exactly(cost) if self.capabilities.takes_any_constraint else cost

    def begin_batch(self) -> State:
        """Get ready to add to the solver's state directly."""
        self.origin = self.origin.to_extend()
        self.pending = self.pending or (True,)  # so that the next `consult` propagates
        return self.own_state()

    # Reading expressions

    def ground(self, e: Term) -> Term:
        """`e`, with the present values in place of its search variables, statistics and bounds."""
        if not (isinstance(e, Expr) and (readings := self.origin.readings_in(e, self.run.poll))):
            return e
        return ground(e, {reading: term(reading._read(self)) for reading in readings})

    def eval(self, e: object) -> Any:
        if not isinstance(e, Expr):
            return e if type(e) is int else nested.map_terms(self.eval, e, "eval")
        try:
            return evaluate(e, self.read)
        except (NotFixed, ZeroDivisionError, IndexError) as error:
            if type(error) is NotFixed and (value := aliases.value_by_aliases(self, e)) is not None:
                return value
            raise type(error)(f"{error}{blame.about_argument(e)}") from None

    def read(self, leaf: Variable | Reading) -> object:
        if not isinstance(leaf, Variable):
            return leaf._read(self)
        lo, hi = self.bounds(leaf)
        if lo == hi:
            return lo
        if leaf._is_real:
            return self.state.relaxed(leaf._index)
        reader = f"in {self.run.recipient}, " if self.run.recipient else ""
        raise NotFixed(
            f"{reader}{leaf.name} has no value yet, only the bounds {lo}..{hi}: label it first "
            "with base_search, or read lb, ub or size of it"
        )

    def bounds(self, variable: Variable) -> tuple[float, float]:
        self.origin.require(variable)
        return self.consult().bounds(variable._index)

    def size(self, variable: Variable) -> int:
        self.origin.require(variable)
        if variable._is_real:
            raise Unsupported(f"{variable.name} is real, so it has no size: read lb and ub of it")
        return self.consult().size(variable._index)

    def weight(self, variable: Variable) -> float:
        return self.consult().weight(variable._index)

    def relaxed_bound(self, e: Term, is_upper: bool) -> float | None:
        """The relaxation's bound on `e`, if that is the objective."""
        raise NotImplementedError

    def statistic(self, reading: Any) -> object:
        """Its value for the scope that the present message is for, or else for the run."""
        raise NotImplementedError
