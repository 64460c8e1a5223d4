"""Handing a node's model over to a solver that has a search of its own."""

from __future__ import annotations

import time
import weakref
from collections.abc import Mapping, Sequence
from math import gcd, inf
from typing import Any, Literal, NamedTuple, cast

from ..context import Context
from ..errors import Unsupported
from ..expressions.assignments import assignment
from ..expressions.decimals import value_for
from ..expressions.flatten import linear_form
from ..expressions.flattened import Flattened
from ..expressions.terms import Constraint, Term, Variable
from ..solvers.interface import State
from ..solvers.own_search import Outcome, OwnSearch, Result, Task
from .conditions import conditions_of, is_unpredictable
from .node import TreeNode

_MOST_THREADS = 8  # under `bfs`, each open node may have a search in progress
_SECONDS_IN_A_SLICE = 0.1  # under a transformer that might be reading the clock

ResultName = Literal["found", "refuted", "spent", "paused", "split", "gave_up", "unsure"]


class Answer(NamedTuple):
    """What a solver has to say after one `advance`."""

    result: ResultName
    """Why it has stopped.

    - "found": it has a solution. `decisions` are that solution, and all the others.
    - "refuted": the node has no solution.
    - "spent": it has used up its failures.
    - "paused": an enclosing limit may want to act, so go on in a child.
    - "split": two new searches, one below each of the `decisions`, would be quicker.
    - "gave_up": it has reached a limit of its own.
    - "unsure": it cannot be trusted here, so label the node step by step.
    """
    failures: int
    """How many it has met since its last answer. It is for you to count them."""
    decisions: tuple[Constraint, ...] = ()


class SolverSearch:
    """A solver's own search for values of `xs`. The declared objective and the hint guide it.

    Advance it at this node, and then at descendants of that node, one below the other. It runs on
    from one to the next, and keeps what it has learned.
    """

    variables: Sequence[Variable]
    """One for each of `xs`."""

    def __init__(
        self, node: Context, xs: Sequence[Term], hint: Mapping[Variable, int] | None = None
    ) -> None:
        here = cast(TreeNode, node)
        if not node.capabilities.has_own_search:
            raise Unsupported("this solver has no search of its own: ask node.capabilities first")
        _model_at(here)
        self.variables = node.variables_for(xs)
        self._integers = [x for x in self.variables if x.kind is not float]
        self._cost = _cost_as_sum(here)
        indices = tuple(x.index for x in self._integers)
        hinted = {x.index: value for x, value in (hint or {}).items()}
        task = Task(indices, self._cost.terms, hinted, node.random.getrandbits(31))
        self._search: OwnSearch = here.state._own_search(task)
        if (run := here.run.owner()) is not None:  # nodes refer to each other, and so linger
            self._search.end_with(run)

    def advance(self, node: Context, failures: int | None = None) -> Answer:
        """Search on for about so many failures. What it proves of the cost reaches `run.bound`."""
        here = cast(TreeNode, node)
        _searches_of(here).note_use(self._search)
        state, pause_at = _model_at(here), time.monotonic() + _seconds_between_pauses(here)

        def pauses() -> bool:
            self._report_bound(node)
            return time.monotonic() >= pause_at or here.run.is_overdue()

        outcome = self._search.advance(state, failures, pauses)
        self._report_bound(node)
        result = cast(ResultName, outcome.result.name.lower())
        return Answer(result, outcome.failures, self._decisions(outcome))

    def _report_bound(self, node: Context) -> None:
        if self._cost.terms and (bound := self._search.proved_bound()) > -inf:
            least = self._cost.offset + self._cost.scale * bound
            node.report_bound(value_for(self._cost.declared, least))

    def _decisions(self, outcome: Outcome) -> tuple[Constraint, ...]:
        if outcome.result is Result.FOUND:
            found = assignment(self._integers, self._search.task.variables, outcome.row)
            return found, ~found
        if outcome.result is Result.SPLIT:
            index, _, cut = outcome.decisions[0]
            x = next(x for x in self._integers if x.index == index)
            return x <= cut, x > cut
        return ()


def _model_at(node: TreeNode) -> State:
    """The node's state with all its constraints, propagated only if its solver needs that."""
    is_on_demand = node.state._propagates_on_demand and node.decision is None
    return node.unpropagated() if is_on_demand else node.consult()


def _seconds_between_pauses(node: TreeNode) -> float:
    scopes = node.scope.outermost_first()
    if any("seconds" in c.follows for scope in scopes for c in conditions_of(scope)):
        return 0
    return _SECONDS_IN_A_SLICE if any(map(is_unpredictable, scopes)) else inf


class _ScaledSum(NamedTuple):
    """The declared cost, or its numerator if it is a quotient, is `offset + scale * sum(terms)`."""

    terms: Mapping[int, Any] = {}
    scale: int = 1
    offset: Any = 0
    declared: Any = None


def _cost_as_sum(node: TreeNode) -> _ScaledSum:
    if (cost := node.cost_as_sum()) is None:
        return _ScaledSum()
    form = linear_form(node.state, node.ground(cost), Flattened(None), node.run.poll)
    if form.is_real:
        return (
            _ScaledSum(form.terms, 1, form.constant) if node.state.has_relaxation else _ScaledSum()
        )
    scale = gcd(*form.terms.values()) or 1  # as in a flat constraint on it
    terms = {x: a // scale for x, a in form.terms.items()}
    return _ScaledSum(terms, scale, form.constant, node.cost)


class _Searches:
    """Those of one run. It keeps their threads few, and sees that they end with the run."""

    def __init__(self) -> None:
        self.recent: list[weakref.ref[OwnSearch]] = []

    def note_use(self, search: OwnSearch) -> None:
        others = [each for each in self.alive() if each is not search]
        for old in others[: 1 - _MOST_THREADS]:
            old.stop()
        self.recent = [weakref.ref(each) for each in (*others[1 - _MOST_THREADS :], search)]

    def alive(self) -> list[OwnSearch]:
        return [search for reference in self.recent if (search := reference()) is not None]

    def stop(self) -> None:
        for search in self.alive():
            search.stop()


def _searches_of(node: TreeNode) -> _Searches:
    """This reads `node.learned`, so `parallel` keeps the node, which no worker could replay."""
    if _Searches not in node.learned:
        node.learned[_Searches] = searches = _Searches()
        node.run.at_end.append(searches.stop)
    return cast(_Searches, node.learned[_Searches])
