"""What a primitive may do at a node. The built-in primitives use the same interface as yours."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from random import Random
from typing import Any, Protocol, TypeVar

from .expressions.flat import Flat
from .expressions.terms import Constraint, Expr, Reading, Term, TermLike, Variable, constraint
from .monad import Search, fail, require_function, require_search
from .protocol import Node
from .solvers.interface import Picker
from .support.written import Written, in_current_combinator

A = TypeVar("A")


class Context(Node, Protocol):
    """The node that a primitive is given. Meanwhile each variable offers `x.lb` and its like."""

    # The model

    def post(self, c: Constraint) -> None:
        """Add a constraint. It is propagated when the solver is next consulted."""

    def post_flats(self, flats: Iterable[Flat]) -> None:
        """Add constraints in the solver's own language, over the `index` of each variable."""

    def new_variables(
        self, lo: float, hi: float, kind: type, names: Sequence[str | None]
    ) -> tuple[Variable, ...]:
        """Add a variable of kind `int`, `bool` or `float` for each name."""

    def variables_for(self, es: Sequence[Term]) -> Sequence[Variable]:
        """The terms as variables of this node. An expression gets one that equals it."""

    # The branch

    def declare_objective(
        self, cost: Term | tuple[Term, ...], *, is_negated: bool = False, guides_solver: bool = True
    ) -> None:
        """Below here `cost` is to fall. `run.objective` reports it, or else its negation."""

    @property
    def cost(self) -> Term | None:
        """The cost that was declared last on this branch; of a tuple, the first."""

    def report_bound(self, bound: TermLike) -> None:
        """You have proved that no solution still to be found below here has a lower `cost`.

        A search variable is read whenever `run.bound` is, until the next report on the branch.
        """

    @property
    def branch_notes(self) -> Mapping[Any, Any]:
        """The notes that were written on the way to this node."""

    def note_on_branch(self, key: Hashable, note: object) -> None:
        """Write a note for this node and its descendants."""

    # The scopes around

    def taken_around(self) -> int:
        """How many nodes they have taken so far. No scope inside them is told of those."""

    def round_notes(self) -> list[dict[Any, Any]]:
        """Notes that last for each round of a restart or portfolio around, and last `learned`."""

    # The run

    @property
    def random(self) -> Random:
        """The run's generator: one seed, one result."""

    @property
    def learned(self) -> dict[Any, Any]:
        """Notes that last for the whole run, through backtracking and restarts."""

    @property
    def hints(self) -> dict[Any, Any]:
        """`learned`, for notes that only choose among decisions: each worker may keep its own."""

    @property
    def is_ranked(self) -> bool:
        """Does the queue go by keys?"""

    def perform(self, effect: Callable[[A], object], value: A) -> None:
        """Call `effect(value)`: once, and in the calling process, even under `parallel`."""

    def poll(self) -> None:
        """End the run here if its time is up. A long loop should call this now and then."""

    def count_restart(self) -> None:
        """Add one to `stats.restarts`."""

    def failures_left(self) -> int | None:
        """After how many more failures a condition around the node can change, if one is known."""

    def count_failures(self, count: int) -> None:
        """Count failures that a solver met by itself, for the run and for the scopes around."""

    # Only for `let`, `assign` and the optimisers.

    def _let(self, name: str, value: object) -> SearchVariable: ...
    def _assign(self, variable: SearchVariable, value: object) -> None: ...
    def _cheap_to_bound(self, e: Term) -> Term: ...


def primitive(step: Callable[[Context], Search[A]]) -> Search[A]:
    """The search `step(node)`, built at the node that reaches it."""
    require_function(step, "primitive")
    return Primitive(in_current_combinator(step), ("primitive", step))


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

    return Primitive(start, ("labelling", xs, picker.pick))


class Primitive(Search[A]):
    """The kind of tree that `primitive` makes."""

    __slots__ = ("_step", "_written", "_has_no_callbacks")

    def __init__(
        self,
        step: Callable[[Context], Search[A]],
        written: Written,
        has_no_callbacks: bool = False,
    ) -> None:
        self._step, self._written, self._has_no_callbacks = step, written, has_no_callbacks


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

    def __init__(self, name: str, value: object, run: object) -> None:
        super().__init__(is_constraint=isinstance(value, bool))
        self._name, self._value, self._run = name, value, run

    def _read(self, node: Any) -> object:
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
