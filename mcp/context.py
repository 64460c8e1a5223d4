"""What a primitive may do at a node. The built-in primitives use the same interface as yours."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from random import Random
from typing import Any, NamedTuple, Never, Protocol, TypeVar

from .expressions.flat import Flat
from .expressions.terms import (
    Constraint,
    Expr,
    Reader,
    Reading,
    Term,
    TermLike,
    Variable,
    constraint,
)
from .monad import Search, fail, require_function, require_search
from .protocol import Node
from .solvers.interface import Picker
from .support.pickling import as_call
from .support.written import Option, Written, in_current_combinator

A = TypeVar("A")


class Capabilities(NamedTuple):
    """What the solver of a node can do."""

    takes_any_constraint: bool
    """It is a finite-domain solver of ours, which takes every constraint on whole numbers."""
    has_own_search: bool
    """It can search by itself, as a `SolverSearch`."""
    has_relaxation: bool
    """It solves a linear relaxation at each node, and takes real variables."""


class Incumbent(NamedTuple):
    """The best solution that another strategy has found."""

    cost: float
    values: Mapping[int, int]
    """Those of the integer variables that it fixed, by the `index` of each."""
    note: Any
    """The note that its branch had under the key "shared", or None."""


class ModelConstraint(NamedTuple):
    """A constraint that has been posted. A conjunction counts as its parts."""

    name: str
    """The function or operator that made it, such as "no_overlap" or "<="."""
    arguments: tuple[Any, ...]
    """All that it was called with, in that order. A list of terms is a list."""
    expression: Expr


class Context(Node, Protocol):
    """The node that a primitive is given. While it runs, each variable offers `x.lb` and its like.

    State has three homes: the branch, a scope, and the search variables of `let`. The run is the
    outermost scope.
    """

    # The model

    @property
    def capabilities(self) -> Capabilities:
        """What the solver can do. To ask this propagates nothing."""

    def post(self, c: Constraint) -> None:
        """Add a constraint. It is propagated when the solver is next consulted."""

    def post_values(self, xs: tuple[Term, ...], values: Sequence[float | None]) -> None:
        """Post `x == value` for each value that is not None, far faster than `post` would."""

    def post_flats(self, flats: Iterable[Flat]) -> None:
        """Add constraints in the solver's own language, over the `index` of each variable."""

    def new_variables(
        self, lo: float, hi: float, kind: type, names: Sequence[str | None]
    ) -> tuple[Variable, ...]:
        """Add a variable of kind `int`, `bool` or `float` for each name."""

    def variables_for(self, es: Sequence[Term]) -> Sequence[Variable]:
        """The terms as variables of this node. An expression gets a variable that equals it."""

    def cheap_to_bound(self, e: Term) -> Term:
        """A term equal to `e` that is cheap to bound again and again: a variable, if that helps.

        A finite-domain solver takes decimal weights only in this way. The term is then a variable
        over a constant, which you can read, label, and compare with a number or a search variable.
        """

    def constraints(self) -> list[ModelConstraint]:
        """Those that `post` has added on the way to this node, oldest first."""

    # The objective

    def declare_objective(
        self,
        cost: Term | tuple[Term, ...],
        *,
        is_negated: bool = False,
        guides_solver: bool = True,
        accepts_worse: bool = False,
    ) -> None:
        """From this node down, a lower `cost` is better. `run.objective` reports it.

        With `is_negated` the run reports `-cost`. Without `guides_solver` a relaxation keeps the
        objective that it has. Say `accepts_worse` if your search must pass through solutions that
        are no better than the best: a race then does not impose its bound on you.
        """

    @property
    def cost(self) -> Term | None:
        """The cost that was declared last on this branch. Of a tuple, this is the first."""

    def cost_variable(self) -> Variable | None:
        """A whole-number variable that equals `cost`. None if one might rule out a solution.

        If `cost` has decimal weights, the variable equals it times their common denominator.
        """

    def report_bound(self, bound: TermLike) -> None:
        """You have proved that no solution still to be found below here has a lower `cost`.

        If `bound` is a search variable, `run.bound` follows its value until the next report.
        """

    @property
    def incumbent(self) -> Incumbent | None:
        """In a race that shares: the latest solution of another strategy that beat this one's."""

    # State on the branch

    @property
    def branch_notes(self) -> Mapping[Any, Any]:
        """The notes that were written on the way from the root to this node."""

    def note_on_branch(self, key: Hashable, note: object) -> None:
        """Write a note for this node and its descendants."""

    # State in the enclosing scopes

    def round_notes(self) -> list[dict[Any, Any]]:
        """One dictionary for each enclosing restart or portfolio, innermost first.

        Each is emptied when its round ends. The run's own, `learned`, comes last.
        """

    def taken_around(self) -> int:
        """How many nodes the enclosing limits have cut off so far.

        Inner combinators never see those nodes.
        """

    def prune_around(self) -> Search[Never]:
        """A `prune` outside all the limits that `taken_around` has counted.

        Return it if they have made your search give up. A restart inside them then does not retry.
        """

    def failures_left(self) -> int | None:
        """After how many more failures an enclosing limit may act, or None if none counts them."""

    def count_failures(self, count: int) -> None:
        """Count failures that a solver met by itself, for the run and for the enclosing scopes."""

    # State in the run

    @property
    def random(self) -> Random:
        """The run's generator: one seed gives one result."""

    @property
    def learned(self) -> dict[Any, Any]:
        """Notes that last for the whole run, through backtracking and restarts."""

    @property
    def hints(self) -> dict[Any, Any]:
        """The same notes, for a heuristic. Under `parallel` each worker then keeps its own."""

    @property
    def published(self) -> dict[str, Any]:
        """Notes that last for the whole run, and that the user can read as `run.published`."""

    @property
    def share_of_time(self) -> float | None:
        """How much of the run's time limit has passed, from 0 to 1. None if it has no limit."""

    @property
    def is_ranked(self) -> bool:
        """Does the queue go by keys?"""

    def perform(self, effect: Callable[[A], object], value: A) -> None:
        """Call `effect(value)`: once, and in the calling process, even under `parallel`."""

    def poll(self) -> None:
        """End the run here if its time is up. A long loop should call this now and then."""

    def count_restart(self) -> None:
        """Add one to `stats.restarts`. The reply `Again` does that by itself."""

    # Your primitives reach these through `let`, `assign` and `post`.

    def _let(self, name: str, value: object) -> SearchVariable: ...
    def _assign(self, variable: SearchVariable, value: object) -> None: ...
    def _consult_unless_it_can_wait(self) -> None: ...


def primitive(
    step: Callable[[Context], Search[A]], *, labels: Sequence[Term] | None = None
) -> Search[A]:
    """The search `step(node)`, built at the node that reaches it.

    If it is a labelling, give the terms that it `labels`. `warm_start` can then guide it.
    """
    require_function(step, "primitive")
    return Primitive(in_current_combinator(step), ("primitive", step), labels=labels)


def branch(decisions: Iterable[Constraint], then: Search[A]) -> Search[A]:
    """A choice with a child for each constraint, which it adds before it goes on with `then`."""
    if isinstance(decisions, Expr):
        raise TypeError(f"a branching needs a list of constraints, such as [{decisions!r}, ...]")
    children = [constraint(decision, "each child of a branching") for decision in decisions]
    require_search(then, "`then` in branch(decisions, then)")
    return Branch(children, then) if children else fail


def labelling(xs: Iterable[Variable], picker: Picker) -> Search[tuple[Any, ...]]:
    """Branch two ways as `picker` says, until it has nothing to pick; yield the values of `xs`.

    This is far faster than `branch`, and a native solver's picker may search whole subtrees.
    """
    variables = tuple(xs)
    if not isinstance(picker, Picker):
        raise TypeError(f"labelling takes a Picker, not {picker!r}: write Picker(function)")
    if not all(isinstance(x, Variable) for x in variables):
        raise TypeError("labelling takes variables: get them with node.variables_for(expressions)")
    indices = [x.index for x in variables]

    def start(node: Context) -> Labelling:
        return Labelling(node.variables_for(variables), indices, picker)

    return Primitive(start, ("labelling", xs, picker.pick), labels=variables)


class Primitive(Search[A]):
    """The kind of tree that `primitive` makes."""

    __slots__ = ("_step", "_written", "_has_no_callbacks", "_labels")

    def __init__(
        self,
        step: Callable[[Context], Search[A]],
        written: Written,
        has_no_callbacks: bool = False,
        labels: Sequence[Term] | None = None,
    ) -> None:
        self._step, self._written, self._has_no_callbacks = step, written, has_no_callbacks
        self._labels = labels

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        is_users = self._written[0] == "primitive"
        return as_call(
            (*self._written, Option("labels", self._labels)) if is_users else self._written
        )


class Branch(Search[A]):
    """The kind of tree that `branch` makes."""

    __slots__ = ("_decisions", "_then", "_written")

    def __init__(self, decisions: list[Constraint], then: Search[A]) -> None:
        self._decisions, self._then, self._written = decisions, then, ("branch", decisions, then)


class Labelling(Search[tuple[Any, ...]]):
    """One start of a `labelling`. Most nodes of most runs are in one."""

    __slots__ = ("_variables", "_indices", "_pick", "_subtree")

    def __init__(self, variables: Sequence[Variable], indices: list[int], picker: Picker) -> None:
        self._variables, self._indices = variables, indices
        self._pick, self._subtree = picker.pick, picker._subtree


class SearchVariable(Reading):
    """A cell of the run: made by `let`, written by `assign`, and never undone."""

    __slots__ = ("_name", "_value", "_run")
    _source = "search variables"

    def __init__(self, name: str, value: object, run: object) -> None:
        super().__init__(is_constraint=isinstance(value, bool))
        self._name, self._value, self._run = name, value, run

    def _read(self, node: Reader) -> object:
        if node.run is not self._run:
            raise ValueError(_OTHER_RUN)
        return self._value

    def _write(self, run: object, value: object) -> None:
        if run is not self._run:
            raise ValueError(_OTHER_RUN)
        if self._is_constraint and not isinstance(value, bool):
            raise TypeError(f"a search variable that starts as a bool cannot hold {value!r}")
        self._value = value

    def __repr__(self) -> str:
        return self._name


_OTHER_RUN = "this search variable belongs to another run: use it inside its let"
