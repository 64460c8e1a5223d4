"""A node of the tree, and its lazy dealings with the solver."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any

from ..errors import Inconsistent, NotFixed, Unsupported
from ..expressions.arguments import nested_terms
from ..expressions.builder import Builder
from ..expressions.evaluate import Program, evaluate, ground, program
from ..expressions.flat import Flat
from ..expressions.flatten import linear_form, post_constraint
from ..expressions.terms import Call, Constraint, Expr, Term, Variable, constraint, term
from ..linked import Linked
from ..monad import Search
from ..polling import polled
from ..protocol import Inspector, SearchVariable, StatisticReading, Stats
from ..scopes import Scope
from ..solvers.interface import Decision, State
from .origins import Alias, Origin
from .relaxation import Cost, new_cost

# Keys of `locals`, beside the slots of transformers.
OBJECTIVE, RELAXED_COST = "objective", "relaxed cost"


class TreeNode:
    """Transformers see it as a `protocol.Node`, and primitives as a `protocol.Context`."""

    __slots__ = (
        *("state", "sharers", "decision", "pending", "origin"),
        *("search", "cursor", "then", "scope", "locals"),
        *("depth", "discrepancies", "key", "share", "counted"),
    )

    # Its solver state is `state` plus `decision` plus `pending`. The two are only applied, and a
    # state that others use is only copied, when the solver is consulted.
    state: State
    sharers: list[int] | None  # how many nodes may still need `state`; None if just this one
    decision: Decision | None
    pending: tuple[Term, ...]
    origin: Origin

    search: Search[Any]
    cursor: int  # how far a `Labelling` has got
    then: Linked  # the continuations of `>>` inside the innermost scope
    scope: Scope
    locals: dict[Any, Any]  # never changed, only replaced: children share it

    depth: int
    discrepancies: int
    key: float
    share: float  # of the whole tree, were every choice even
    counted: int  # for a node that went back into the queue: the level of scopes that counted it

    def fork(self) -> TreeNode:
        """A node like this one, which shares its state."""
        if self.sharers is None:
            self.sharers = [1]
        self.sharers[0] += 1
        twin = type(self)()
        twin.state, twin.sharers, twin.origin = self.state, self.sharers, self.origin
        twin.decision, twin.pending = self.decision, self.pending
        twin.search, twin.cursor, twin.then = self.search, self.cursor, self.then
        twin.scope, twin.locals, twin.key = self.scope, self.locals, self.key
        twin.depth, twin.discrepancies = self.depth, self.discrepancies
        twin.share, twin.counted = self.share, 0
        return twin

    # The solver

    def _own_state(self) -> State:
        """A state that this node may change. The last node to need one takes it uncopied."""
        if self.sharers is not None:
            self.sharers[0] -= 1
            if self.sharers[0]:
                self.state = self.state.copy()
            self.sharers = None
        return self.state

    def consult(self) -> State:
        if self.decision is None and not self.pending:
            return self.state
        state = self._own_state()
        for c in self.pending:
            post_constraint(state, c, self.origin.loop.poll)
        if not (state.propagate() if self.decision is None else state.commit(self.decision)):
            raise Inconsistent
        self.decision, self.pending = None, ()
        return state

    def post(self, c: Constraint) -> None:
        self.pending += (self.ground(constraint(c, "post")),)

    def ground(self, e: Term) -> Term:
        """`e` with the present values of its readings."""
        if not isinstance(e, Expr):
            return e
        steps = program(e, self.origin.loop.poll)
        for leaf in polled(steps.leaves, self.origin.loop.poll):
            if isinstance(leaf, Variable):
                self.origin.require(leaf)
        return ground(e, {reading: term(reading._read(self)) for reading in steps.readings})

    def _new_variables(
        self, lo: Any, hi: Any, kind: type, names: Sequence[str | None]
    ) -> tuple[Variable, ...]:
        state, origin = self._begin_batch()
        if lo > hi and names:
            self.pending += (False,)
        hi = max(lo, hi)
        origin.variables = tuple(
            Variable(state.add_variable(lo, hi, kind), name, origin, kind)
            for name in polled(names, origin.loop.poll)
        )
        return origin.variables

    def _as_variables(self, es: Sequence[Term]) -> Sequence[Variable]:
        """The terms as variables: each expression gets a new one that equals it."""
        for e in es:
            if isinstance(e, Variable):
                self.origin.require(e)
        if all(isinstance(e, Variable) for e in es):
            return es  # type: ignore[return-value]
        self.consult()
        grounded = [(e, self.ground(e), isinstance(e, Call) and self._readings(e)) for e in es]
        self._begin_batch()
        variables = []
        for e, now, readings in grounded:
            variables.append(e if isinstance(e, Variable) else self._variable_for(e, now))
            if isinstance(e, Call):
                self.origin.aliases[e] = Alias(variables[-1], readings or [])
        return variables

    def _post_flats(self, flats: Iterable[Flat]) -> None:
        state, _ = self._begin_batch()
        for flat in polled(list(flats), self.origin.loop.poll):
            state.post(flat)

    def _named(self, e: Term) -> Term:
        """`e`, or a variable equal to it where that makes a bound on it cheaper to post."""
        if not (isinstance(e, Call) and self.state._prefers_bounds and not program(e).readings):
            return e
        self._begin_batch()
        try:
            return self._variable_for(e, self.ground(e))
        except Unsupported:  # perhaps only its bounds are too wide for the solver
            return e

    def _variable_for(self, e: Term, grounded: Term) -> Variable:
        poll = self.origin.loop.poll
        build, form = Builder(self.state, poll), linear_form(self.state, grounded, poll)
        if form.is_real:
            return Variable(build.real_variable(form), e, self.origin, float)
        return Variable(build.variable(form), e, self.origin, int)

    def _begin_batch(self) -> tuple[State, Origin]:
        self.origin = Origin(self.origin.loop, self.origin)
        self.pending = self.pending or (True,)  # so that the next `consult` propagates
        return self._own_state(), self.origin

    def _inspector(self) -> Inspector:
        return self.origin.inspect

    # Expressions

    def eval(self, e: Any) -> Any:
        if not isinstance(e, Expr):
            return self._eval_each(e if type(e) is int else nested_terms(e, "eval"))
        try:
            return evaluate(e, self.read)
        except NotFixed:
            # Labelling `x + y` fixes the sum, though perhaps neither `x` nor `y`.
            fixed: dict[Expr, Expr] = {
                call: x for call in program(e).calls if (x := self._fixed_alias(call)) is not None
            }
            if not fixed:
                raise
            steps = Program(e, opens=lambda call: call not in fixed)
            return evaluate(e, lambda leaf: self.read(fixed.get(leaf, leaf)), steps)

    def _eval_each(self, es: Any) -> Any:
        if isinstance(es, dict):
            return {key: self._eval_each(e) for key, e in es.items()}
        if isinstance(es, tuple):
            return tuple(map(self._eval_each, es))
        return self.eval(es) if isinstance(es, Expr) else es

    def _fixed_alias(self, e: Expr) -> Variable | None:
        alias = self.origin.alias(e)
        if (
            alias
            and alias.readings == self._readings(e)
            and (alias.variable._is_real or self.size(alias.variable) == 1)
        ):
            return alias.variable
        return None

    def _readings(self, e: Expr) -> list[Any]:
        return [reading._read(self) for reading in program(e).readings]

    def read(self, leaf: Any) -> Any:
        if not isinstance(leaf, Variable):
            return leaf._read(self)
        lo, hi = self.bounds(leaf)
        if lo != hi and leaf._is_real:
            return self.state.relaxed(leaf._index)
        if lo != hi:
            raise NotFixed(
                f"{leaf.name} has no value yet, only the bounds {lo}..{hi}: label it first with "
                "base_search, or read lb, ub or size of it"
            )
        return lo

    def bounds(self, variable: Variable) -> tuple[Any, Any]:
        self.origin.require(variable)
        return self.consult().bounds(variable._index)

    def size(self, variable: Variable) -> int:
        self.origin.require(variable)
        if variable._is_real:
            raise Unsupported(f"{variable.name} is real, so it has no size: read lb and ub of it")
        return self.consult().size(variable._index)

    def relaxed_bound(self, e: Term, is_upper: bool) -> Any:
        """The relaxation's bound on `e`, if `e` is the objective and it has that side."""
        cost: Cost | None = self.locals.get(RELAXED_COST)
        if cost is None or cost.sign_of(e) != (-1 if is_upper else 1):
            return None
        return cost.bound_on(e, self.consult().objective_bound())

    def statistic(self, reading: StatisticReading) -> Any:
        loop = self.origin.loop
        speaker = loop.speaker
        if speaker is None:
            return reading.statistic.of_run(self)
        if reading not in speaker.gauges:
            raise ValueError(
                f"{type(speaker.transformer).__name__} reads {reading!r}, which nothing counts "
                "for it: keep the expression in one of its fields"
            )
        loop.speaker = gauge = speaker.gauges[reading]
        value = gauge.transformer.eval(gauge.record, self)
        loop.speaker = speaker
        return value

    def own(self, variable: SearchVariable) -> SearchVariable:
        if variable._run is not self.origin.loop:
            raise ValueError("this search variable belongs to another run: use it inside its let")
        return variable

    def _let(self, name: str, value: Any) -> SearchVariable:
        return SearchVariable(name, value, self.origin.loop)

    def _assign(self, variable: SearchVariable, value: Any) -> None:
        self.own(variable)._value = value

    # The run

    @property
    def local(self) -> Any:
        speaker = self.origin.loop.speaker
        return speaker and self.locals.get(speaker.slot, speaker.transformer.root_local)

    @property
    def stats(self) -> Stats:
        return self.origin.loop.stats()

    @property
    def random(self) -> Random:
        return self.origin.loop.random

    @property
    def learned(self) -> dict[Any, Any]:
        return self.origin.loop.learned

    @property
    def _hints(self) -> dict[Any, Any]:
        return self.origin.loop.learned

    def poll(self) -> None:
        if self.origin.loop.poll is not None:
            self.origin.loop.poll()

    def _now(self) -> float:
        return time.monotonic()

    def _perform(self, effect: Callable[[Any], object], value: Any) -> None:
        effect(value)

    @property
    def is_ranked(self) -> bool:
        return bool(self.origin.loop.queue.is_ranked)

    def _declare_objective(self, cost: Term, is_negated: bool, is_closing: bool) -> None:
        is_new = self.locals.get(OBJECTIVE, [None])[0] is not cost
        self.locals = {**self.locals, OBJECTIVE: (cost, is_negated)}
        if not (is_new and self.state.has_relaxation):
            return
        self.ground(cost)  # refuses the variables of another run
        if relaxed := new_cost(cost, self.locals.get(RELAXED_COST), is_closing):
            self._begin_batch()[0].minimize(relaxed.form.terms)
            self.locals[RELAXED_COST] = relaxed

    def _count_restart(self) -> None:
        self.origin.loop.restarts += 1
