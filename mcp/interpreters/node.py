"""A node of the tree. Transformers see it as a `Node`, and primitives as a `Context`."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from math import inf
from random import Random
from types import MappingProxyType
from typing import Any, Never, Self, TypeVar

from ..context import Incumbent, ModelConstraint, SearchVariable
from ..expressions.decimals import numerator_of
from ..expressions.evaluate import has_reals, program
from ..expressions.functions import maximum
from ..expressions.origins import Origin
from ..expressions.terms import (
    NONLINEAR,
    Call,
    Constraint,
    Expr,
    Term,
    TermLike,
    Variable,
    constraint,
    term,
)
from ..monad import Search, prune
from ..protocol import StatisticReading, Stats
from ..solvers.interface import State
from ..support.linked import Linked, items
from ..support.written import Option
from .conditions import Condition, conditions_of, conjuncts, is_unpredictable
from .modelling import ModelNode
from .objectives import NO_OBJECTIVE, Objective
from .run_state import RunState
from .scopes import Continuations, Scope

A = TypeVar("A")

_RUN_SLOT = 0  # the notes on a branch are the node-local record of the outermost scope, the run
_NO_NOTES: Mapping[Any, Any] = MappingProxyType({})


class TreeNode(ModelNode):
    """`Node` in `protocol.py` and `Context` in `context.py` say what its public methods do."""

    __slots__ = (
        *("search", "cursor", "then", "scope", "records", "posted", "model", "objective"),
        *("depth", "discrepancies", "key", "tree_fraction", "counted_level"),
    )

    search: Search[object]  # what it is to do when it is visited
    cursor: int  # how far a `Labelling` has got
    then: Continuations  # those inside its innermost scope
    scope: Scope[Self]
    model: Linked[Term]  # the constraints that were posted on its branch, newest first
    objective: Objective
    # Children share these mappings with their parent, so they are replaced and never changed.
    records: Mapping[int, Any]  # its node-local records, by slot
    posted: Mapping[int, object]  # by the level of a scope: what that last posted on this branch

    depth: int
    discrepancies: int
    key: float
    tree_fraction: float  # how much of the whole tree is below it, were every choice even
    counted_level: int  # for a node that went back into the queue: the scopes that counted it

    @classmethod
    def root(
        cls, run: RunState[Self], search: Search[object], state: State, scope: Scope[Self]
    ) -> Self:
        node = cls()
        node.run, node.state, node.state_refcount = run, state, None
        node.decision, node.pending, node.origin = None, (), Origin(run, None)
        node.search, node.cursor, node.then, node.scope = search, 0, None, scope
        node.records, node.posted, node.model, node.objective = {}, {}, None, NO_OBJECTIVE
        node.depth = node.discrepancies = node.counted_level = 0
        node.key, node.tree_fraction = -inf, 1.0
        return node

    def fork(self) -> Self:
        """A node like this one, which shares its state."""
        if self.state_refcount is None:
            self.state_refcount = [1]
        self.state_refcount[0] += 1
        self.origin.is_shared = True
        twin = type(self)()
        twin.run, twin.state, twin.state_refcount = self.run, self.state, self.state_refcount
        twin.decision, twin.pending, twin.origin = self.decision, self.pending, self.origin
        twin.search, twin.cursor, twin.then = self.search, self.cursor, self.then
        twin.scope, twin.records, twin.posted = self.scope, self.records, self.posted
        twin.depth, twin.discrepancies, twin.key = self.depth, self.discrepancies, self.key
        twin.objective, twin.tree_fraction = self.objective, self.tree_fraction
        twin.model, twin.counted_level = self.model, 0
        return twin

    # What a message may ask

    @property
    def local(self) -> Any:
        recipient = self.run.recipient
        return recipient and self.records.get(recipient.slot, recipient.transformer.root_local)

    @property
    def stats(self) -> Stats:
        return self.run.stats()

    def now(self) -> float:
        return time.monotonic()

    def decisions(self) -> Sequence[Constraint] | None:
        *inside, own = self.scopes_out_to_recipient()
        if any(scope.acts_on_its_record() for scope in inside):
            return None
        if not (own.origin and self.run.branching) or self.origin.let_depth > own.origin.depth:
            return None
        return self.run.branching.constraints(since=own.origin)

    def has_optimiser_inside(self) -> bool:
        *inside, own = self.scopes_out_to_recipient()
        has_declared = self.objective.cost is not own.objective_at_start.cost
        return has_declared or any(scope.may_bound_the_model() for scope in inside)

    def scopes_out_to_recipient(self) -> Iterator[Scope[Self]]:
        """From the innermost, to the scope that the present message is for."""
        scope, slot = self.scope, self.run.recipient.slot if self.run.recipient else _RUN_SLOT
        yield scope
        while scope.owner.slot > slot:
            yield (scope := scope.parent)

    def statistic(self, reading: StatisticReading) -> object:
        run, recipient = self.run, self.run.recipient
        if recipient is None:
            return reading.statistic.of_run(self)
        if reading not in recipient.statistics:
            raise ValueError(
                f"{recipient} reads {reading!r}, which nothing counts for it: "
                "keep the expression in one of its fields"
            )
        run.recipient = counter = recipient.statistics[reading]
        value = counter.receiver.eval(counter.record, self)  # type: ignore[attr-defined]
        run.recipient = recipient
        return value

    # The model

    def post(self, c: Constraint) -> None:
        self.pending += (grounded := self.ground(constraint(c, "post")),)
        self.model = grounded, self.model

    def constraints(self) -> list[ModelConstraint]:
        parts = [c for whole in items(self.model) for c in conjuncts(whole) if isinstance(c, Call)]
        return [ModelConstraint(c.op.name, _arguments(c), c) for c in parts[::-1]]

    # The objective

    @property
    def cost(self) -> Term | None:
        return None if self.objective is NO_OBJECTIVE else self.objective.cost

    def declare_objective(
        self,
        cost: Term | tuple[Term, ...],
        *,
        is_negated: bool = False,
        guides_solver: bool = True,
        accepts_worse: bool = False,
    ) -> None:
        before = self.objective
        cost = tuple(map(self.exactly, cost)) if isinstance(cost, tuple) else self.exactly(cost)
        self.objective = before.replaced(self, cost, is_negated, guides_solver, accepts_worse)
        if before is NO_OBJECTIVE:
            self.run.note_least_cost(self)

    def report_bound(self, bound: TermLike) -> None:
        least, objective = term(bound), self.objective
        leaves = program(least).leaves if isinstance(least, Expr) else ()
        if not all(isinstance(leaf, SearchVariable) for leaf in leaves):
            raise TypeError(f"report_bound takes a number or a search variable, not {bound!r}")
        if objective.goal is not None and objective.goal.cost is objective.cost:
            earlier = self.eval(objective.reported)
            least = maximum([earlier, least]) if isinstance(least, Expr) else max(earlier, least)
            self.objective = objective._replace(reported=least)
            self.run.note_least_cost(self)

    def cost_as_sum(self) -> Expr | None:
        """The cost or its numerator, if that is a sum or already has a variable.

        An objective must change no result, and a new variable for `x // y` would rule out `y == 0`.
        """
        cost = None if self.cost is None else numerator_of(self.cost)
        if not isinstance(cost, Expr) or program(cost).readings:
            return None
        if isinstance(cost, Call) and (alias := self.origin.alias(cost)):
            cost = alias.variable
        return None if cost._flags & NONLINEAR else cost

    def cost_variable(self) -> Variable | None:
        cost = self.cost_as_sum()
        named = None if cost is None or has_reals(cost) else self.cheap_to_bound(cost)
        return named if isinstance(named, Variable) else None

    def relaxed_bound(self, e: Term, is_upper: bool) -> float | None:
        return self.objective.relaxed_bound(self, e, is_upper)

    @property
    def incumbent(self) -> Incumbent | None:
        return self.run.incumbent

    # State on the branch

    @property
    def branch_notes(self) -> Mapping[Any, Any]:
        notes: Mapping[Any, Any] = self.records.get(_RUN_SLOT, _NO_NOTES)
        return notes

    def note_on_branch(self, key: Hashable, note: object) -> None:
        notes = MappingProxyType({**self.branch_notes, key: note})
        self.records = {**self.records, _RUN_SLOT: notes}

    # State in the enclosing scopes

    def round_notes(self) -> list[dict[Any, Any]]:
        found, phase = [], self.scope.phase
        while phase.level:
            if phase.on_prune is not phase.parent.on_prune:  # a round is a phase that can be cut
                if phase.notes is None:
                    phase.notes = {}
                found.append(phase.notes)
            phase = phase.parent.phase
        return [*found, self.learned]

    def taken_around(self) -> int:
        return sum(scope.taken for scope in items(self.scope.on_enter))

    def prune_around(self) -> Search[Never]:
        if takers := [scope for scope in self.scope.outermost_first() if scope.taken]:
            self.run.leave(self, takers[0])
        return prune

    def failures_left(self) -> int | None:
        scopes = self.scope.outermost_first()
        conditions = [c for s in scopes for c in conditions_of(s) if "failures" in c.follows]
        if any(map(is_unpredictable, scopes)) or any("domains" in c.follows for c in conditions):
            return 1
        room = min(map(self.room_in, conditions), default=inf)
        self.run.recipient = None
        return None if room >= 2**40 else max(int(room) + 1, 0)

    def room_in(self, condition: Condition) -> float:
        self.run.recipient = condition.owner
        return condition.room(self.read)

    def count_failures(self, count: int) -> None:
        self.run.count_failures(self, count)

    # State in the run, and search variables. A parallel run overrides these, to notice their use.

    @property
    def random(self) -> Random:
        return self.run.random

    @property
    def learned(self) -> dict[object, object]:
        return self.run.learned

    hints = learned

    @property
    def published(self) -> dict[str, Any]:
        return self.run.published

    @property
    def share_of_time(self) -> float | None:
        allowed = self.run.deadline - self.run.started
        if allowed == inf:
            return None
        return min((time.monotonic() - self.run.started) / allowed, 1.0) if allowed > 0 else 1.0

    @property
    def is_ranked(self) -> bool:
        return self.run.is_ranked

    def perform(self, effect: Callable[[A], object], value: A) -> None:
        effect(value)

    def count_restart(self) -> None:
        if self.run.restarted_at == self.run.nodes:  # `Again` has counted this one
            self.run.restarted_at = -1
        else:
            self.run.restarts += 1

    def _let(self, name: str, value: object) -> SearchVariable:
        self.origin = self.origin.to_extend()
        self.origin.let_depth = self.origin.depth
        return SearchVariable(name, value, self.run)

    def _assign(self, variable: SearchVariable, value: object) -> None:
        variable._write(self.run, value)


def _arguments(c: Call) -> tuple[Any, ...]:
    return tuple(arg.value if isinstance(arg, Option) else arg for arg in c.op.written(c.args))
