"""Local search over plain values, with no solver."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from random import Random
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from ..combinator import combinator
from ..context import Context, Incumbent, primitive
from ..monad import Search, alt, fail, pure
from ..protocol import PRUNED, SUCCESS, Go, Node, Status, Stop, Transformer
from .acceptance import Rule, as_acceptance
from .adaptation import Adapter, Turn, listed, name_of

A = TypeVar("A")

Move: TypeAlias = Callable[[A, float, Random], "A | Search[A]"]

_FIRST_SIZE, _LEAST_SIZE = 0.15, 0.001
_HARD_PER_EASY = 4  # a size settles where one candidate in five is no worse


@combinator
def local_search(
    initial: A, moves: Iterable[Move[A]], cost: Callable[[A], float], *, accept: Rule | None = None
) -> Search[A]:
    """Yield `initial`, and then values of ever lower cost. It runs until a limit stops it.

    Each round is one node. It calls a move `f(current, size, random)`, which returns a candidate,
    or a search for candidates of which the cheapest is taken. A move must not change `current`.
    `size` is the share of it to change, and adapts. By default the search moves to a candidate that
    is no worse; `accept` is a rule that also lets it move to worse ones.

    >>> from mcp import dfs, limit, nodes
    >>> def step(n, size, random):
    ...     return n + random.choice([-1, 1])
    >>> list(dfs(limit(nodes < 50, local_search(0, [step], lambda n: abs(n - 3)))))
    [0, 1, 2, 3]
    """
    fs = listed(moves, (), "local_search", "moves")
    if not fs:
        raise ValueError("local_search needs at least one move")
    if not callable(cost):
        raise TypeError(f"the cost of local_search is a function of a value, not {cost!r}")
    names, rule = tuple(map(name_of, fs)), as_acceptance(accept, "local_search")
    key = f"local_search({', '.join(names)})"
    adapter = Adapter(key, names, rule, _FIRST_SIZE, _LEAST_SIZE, _HARD_PER_EASY)
    return primitive(lambda node: _Rounds(node, initial, fs, cost, adapter).yielding())


class _Scored(NamedTuple):
    value: Any
    cost: float


class _Rounds(Generic[A]):
    """One start of `local_search`. Only one of its rounds is ever open, so they share one state."""

    def __init__(
        self,
        node: Context,
        initial: A,
        moves: tuple[Move[A], ...],
        cost: Callable[[A], float],
        adapter: Adapter,
    ) -> None:
        self.moves, self.cost, self.adapter = moves, cost, adapter
        self.walk = adapter.beginning(node)
        self.current, self.current_cost = initial, self.cost_of(initial)
        self.best_cost = self.current_cost
        self.heard: Incumbent | None = None  # the latest solution of another strategy in a race
        # Built once, since that would take a good part of a quick round's time.
        self.next_round: Search[A] = primitive(self.round)
        self.next_round_in_a_child = alt(self.next_round)

    def cost_of(self, value: A) -> float:
        cost = self.cost(value)
        if type(cost) is int or (type(cost) is float and cost == cost):  # the quick way
            return cost
        if not isinstance(cost, Real) or cost != cost:
            raise TypeError(f"the cost of local_search must return a number, not {cost!r}")
        return int(cost) if isinstance(cost, Integral) else float(cost)

    def yielding(self) -> Search[A]:
        """The current solution is the best so far."""
        best, self.best_cost = _Scored(self.current, self.current_cost), self.current_cost

        def solution(node: Context) -> Search[A]:
            node.declare_objective(best.cost, accepts_worse=True)
            node.note_on_branch("shared", (best.value,))  # for the others in a race
            return pure(best.value)

        return primitive(solution) | self.next_round

    def round(self, node: Context) -> Search[A]:
        node.count_restart()
        if (incumbent := node.incumbent) and incumbent is not self.heard:
            self.heard, shared = incumbent, self.shared(incumbent)
            if shared and shared.cost < self.best_cost:
                self.current, self.current_cost = shared
                return self.yielding()
        turn = self.adapter.turn(node, self.walk, self.current_cost, self.best_cost)
        found = self.moves[turn.place](self.current, turn.size, node.random)
        if isinstance(found, Search):
            return _Cheapest(self.cost_of, partial(self.after_a_search, turn))(found)
        if found is None:
            raise TypeError("a move must return a candidate or a search: for none, return fail")
        return self.conclude(turn, found, self.cost_of(found), node)

    def after_a_search(self, turn: Turn, cheapest: _Scored | None) -> Search[A]:
        return primitive(partial(self.conclude, turn, *(cheapest or (None, None))))

    def conclude(self, turn: Turn, candidate: Any, cost: float | None, node: Context) -> Search[A]:
        """The cost is None if the move found no candidate."""
        # A worse candidate shrinks the size even if it is accepted. Otherwise a high temperature
        # would make the moves larger, and their larger losses would raise the temperature.
        was_hard = cost is None or cost > self.current_cost
        if cost is not None and (cost <= turn.threshold or cost < self.best_cost):
            self.current, self.current_cost = candidate, cost
        self.adapter.after(node, self.walk, turn, self.current_cost, was_hard)
        if self.current_cost < self.best_cost:
            return self.yielding()
        node.count_failures(1)
        return self.next_round_in_a_child

    def shared(self, incumbent: Incumbent) -> _Scored | None:
        """Another strategy may hold its solutions in another form, on which our cost breaks."""
        with suppress(Exception):
            if self.cost_of(incumbent.note[0]) == incumbent.cost:
                return _Scored(incumbent.note[0], incumbent.cost)
        return None


@dataclass(frozen=True, eq=False)
class _Cheapest(Transformer["_Scored | None"]):
    """Searches a tree of candidates to its end, and goes on with the cheapest."""

    cost_of: Callable[[Any], float]
    following: Callable[[_Scored | None], Search[Any]]
    exits = (SUCCESS, PRUNED)

    def exit(
        self, least: _Scored | None, node: Node, status: Status, value: Any
    ) -> Go[_Scored | None] | Stop[_Scored | None]:
        if status is PRUNED:
            return Stop(least)
        node.consult()  # a candidate whose constraints clash is none
        found = _Scored(value, self.cost_of(value))
        return Go(found if least is None or found.cost < least.cost else least, fail)

    def end(self, least: _Scored | None) -> Search[Any]:
        return self.following(least)
