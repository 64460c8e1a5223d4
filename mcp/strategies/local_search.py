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
from .adaptation import Adapter, Turn, Walk, listed, name_of

A = TypeVar("A")

Move: TypeAlias = Callable[[A, float, Random], "A | Search[A]"]

_FIRST_SIZE, _LEAST_SIZE = 0.15, 0.001
_REJECTED_PER_ACCEPTED = 4  # a size settles where one candidate in five is accepted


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
    adapter = Adapter(key, names, rule, _FIRST_SIZE, _LEAST_SIZE, _REJECTED_PER_ACCEPTED)
    rounds = _Rounds(fs, cost, adapter)

    def begin(node: Context) -> Search[A]:
        first = rounds.scored(initial)
        return rounds.yielding(first, adapter.beginning(node), None)

    return primitive(begin)


class _Scored(NamedTuple):
    value: Any
    cost: float


@dataclass(frozen=True, eq=False)
class _Rounds(Generic[A]):
    """A round hands on the current solution, the best cost, the walk and the latest incumbent."""

    moves: tuple[Move[A], ...]
    cost: Callable[[A], float]
    adapter: Adapter

    def scored(self, value: A) -> _Scored:
        cost = self.cost(value)
        if type(cost) not in (int, float) or cost != cost:
            if not isinstance(cost, Real) or cost != cost:
                raise TypeError(f"the cost of local_search must return a number, not {cost!r}")
            cost = int(cost) if isinstance(cost, Integral) else float(cost)
        return _Scored(value, cost)

    def yielding(self, best: _Scored, walk: Walk, heard: Incumbent | None) -> Search[A]:
        def solution(node: Context) -> Search[A]:
            node.declare_objective(best.cost, accepts_worse=True)
            node.note_on_branch("shared", (best.value,))  # for the others in a race
            return pure(best.value)

        return primitive(solution) | primitive(partial(self.round, best, best.cost, walk, heard))

    def round(
        self, current: _Scored, best: float, walk: Walk, heard: Incumbent | None, node: Context
    ) -> Search[A]:
        node.count_restart()
        if node.incumbent is not heard and (heard := node.incumbent):
            shared = self.shared(heard)
            if shared and shared.cost < best:
                return self.yielding(shared, walk, heard)
        turn = self.adapter.turn(node, walk, current.cost, best)
        found = self.moves[turn.place](current.value, turn.size, node.random)
        if isinstance(found, Search):
            conclude = partial(self.conclude, current, walk, heard, turn)
            return _Cheapest(self.scored, lambda least: primitive(partial(conclude, least)))(found)
        if found is None:
            raise TypeError("a move must return a candidate or a search: for none, return fail")
        return self.conclude(current, walk, heard, turn, self.scored(found), node)

    def conclude(
        self,
        current: _Scored,
        walk: Walk,
        heard: Incumbent | None,
        turn: Turn,
        candidate: _Scored | None,
        node: Context,
    ) -> Search[A]:
        best = turn.standing.best
        if candidate and (candidate.cost <= turn.threshold or candidate.cost < best):
            current = candidate
        walk = self.adapter.after(node, walk, turn, current.cost, was_hard=current is not candidate)
        if current.cost < best:
            return self.yielding(current, walk, heard)
        node.count_failures(1)
        return alt(primitive(partial(self.round, current, best, walk, heard)))

    def shared(self, incumbent: Incumbent) -> _Scored | None:
        """Another strategy may hold its solutions in another form, on which our cost breaks."""
        with suppress(Exception):
            if (found := self.scored(incumbent.note[0])).cost == incumbent.cost:
                return found
        return None


@dataclass(frozen=True, eq=False)
class _Cheapest(Transformer["_Scored | None"]):
    """Searches a tree of candidates to its end, and goes on with the cheapest."""

    scored: Callable[[Any], _Scored]
    following: Callable[[_Scored | None], Search[Any]]
    exits = (SUCCESS, PRUNED)

    def exit(
        self, least: _Scored | None, node: Node, status: Status, value: Any
    ) -> Go[_Scored | None] | Stop[_Scored | None]:
        if status is PRUNED:
            return Stop(least)
        node.consult()  # a candidate whose constraints clash is none
        found = self.scored(value)
        return Go(found if least is None or found.cost < least.cost else least, fail)

    def end(self, least: _Scored | None) -> Search[Any]:
        return self.following(least)
