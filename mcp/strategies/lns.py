"""Large neighbourhood search."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import Any

from ..combinator import curried_combinator
from ..context import Context, Incumbent, primitive
from ..expressions.arguments import Terms
from ..expressions.contents import reads, variables_in
from ..expressions.terms import Expr, Term, TermLike, term
from ..monad import Search, fail, prune, pure
from ..primitives.base_search import base_search
from ..primitives.variables import assign, let
from ..transformers.limits import limit
from ..transformers.objective import objective
from ..transformers.post import post
from ..transformers.statistics import failures
from .acceptance import Rule, as_acceptance
from .adaptation import Adapter, Walk, listed, name_of
from .exact_costs import exact_cost, has_decimals
from .first_solution import SHARES_LEFT_OUT, Pairs, near, with_values
from .keeping import Function, Keeping, Neighbourhood
from .rounds import Round

_SHARE_FOR_GUESSES = 1 / 16  # of the effort: for a way that is tried only in case it works
_TRUST = 256  # budgets that `initial` gets before `lns` also looks for a solution of its own
_BROKEN = "`initial` of lns leads to no solution, so the search starts from a solution near it"


@curried_combinator
def lns(
    obj: TermLike,
    xs: Iterable[TermLike],
    s: Search[Any],
    *,
    keep: float = 0.7,
    budget: TermLike = 100,
    neighbourhoods: Iterable[Neighbourhood | Function] | None = None,
    initial: Iterable[TermLike | None] | None = None,
    maximize: bool = False,
    accept: Rule | None = None,
) -> Search[Any]:
    """Large neighbourhood search. It runs until an outer limit stops it, or it has a proof.

    Each round keeps a part of the current solution, and searches the rest for `budget` failures.
    By default it fixes each of `xs` with probability `keep`. A neighbourhood is one of
    `mcp.neighbourhoods`, or a function `f(values, size, random)` that returns the constraints to
    keep, or a search to run before `s`. `size` is the share to set free: it starts at `1 - keep`,
    and adapts. `initial` is a first solution, and `accept` a rule for moving to worse ones.
    """
    if not 0 <= keep <= 1 or not (isinstance(budget, Expr) or term(budget) > 0):
        raise ValueError(f"lns needs 0 <= keep <= 1 and budget > 0, not {keep} and {budget}")
    given = () if neighbourhoods is None else neighbourhoods
    fs = listed(given, Neighbourhood, "lns", "neighbourhoods")
    es = Terms(xs, "lns", any_order=not fs and initial is None)
    values = () if initial is None else es.matched(initial, "initial")
    pairs = (
        None
        if initial is None
        else [p for p in zip(es.items, values, strict=True) if p[1] is not None]
    )
    names, least_size = tuple(map(name_of, fs)) or ("keep",), min(0.01, 1 / max(len(es.items), 1))
    key, rule = f"lns({', '.join(names)})", as_acceptance(accept, "lns")
    adapter = Adapter(key, names, rule, 1 - keep, least_size)
    cost = -term(obj) if maximize else term(obj)

    def begin(node: Context) -> Search[Any]:
        exact, bounded = exact_cost(node, cost), node.cheap_to_bound(cost)
        node.consult()  # once, and not in the copy that each round gets
        keeping, walk = Keeping(node, es, fs, keep), adapter.beginning(node)
        problem = _Problem(exact, bounded, s, term(budget), keeping, adapter, accept is not None)
        return _with_cells(lambda cells: _Rounds(problem, cells).first(pairs, _Progress(walk)))

    return objective(obj, primitive(begin), maximize=maximize, accepts_worse=True)


@dataclass(frozen=True, eq=False)
class _Problem:
    cost: Term
    bounded: Term  # equal to the cost, and cheap to bound
    s: Search[Any]
    budget: Term
    keeping: Keeping
    adapter: Adapter
    may_worsen: bool


@dataclass(frozen=True, eq=False)
class _Cells:
    """The search variables that the rounds share."""

    best: Expr  # the least cost so far
    current: Expr  # the cost of the solution to move from, and its values
    cutoff: Expr  # every node of the round must cost less
    budget: Expr  # of the round


def _with_cells(search: Callable[[_Cells], Search[Any]]) -> Search[Any]:
    def with_more(best: Expr, current: Expr) -> Search[Any]:
        return let(
            inf, lambda cutoff: let(0, lambda budget: search(_Cells(best, current, cutoff, budget)))
        )

    return let(inf, lambda best: let((inf, ()), lambda current: with_more(best, current)))


@dataclass(frozen=True)
class _Progress:
    """What one round hands to the next."""

    walk: Walk
    patience: float = 1  # how many budgets a round that keeps nothing gets
    checked: float = inf  # the cost below which the root alone was last asked for a proof
    guess_is_due: float = 0  # the run's effort, from which a proof may be tried on a guess
    incumbent: Incumbent | None = None  # the latest that was tried


Then = Callable[[bool, Context], Search[Any]]
"""What follows a round, given whether it was cut."""


class _Rounds:
    """The rounds of one start of `lns`."""

    def __init__(self, problem: _Problem, cells: _Cells) -> None:
        self.problem, self.cells = problem, cells
        self.is_real = "reals" in reads(problem.cost)
        kept = primitive(lambda node: node.branch_notes[self][0])
        solved = kept >> problem.s << base_search([problem.cost]) << problem.keeping.labelling
        moved = solved >> (lambda solution: primitive(partial(self.move, solution)))
        self.search = post(cells.cutoff > problem.bounded, limit(failures < cells.budget, moved))

    # One round

    def play(
        self,
        node: Context,
        kept: Search[Any],
        then: Then,
        *,
        budgets: float = 1,
        cutoff: float | None = None,
        avoided: object = None,
        is_complete: bool = False,
    ) -> Search[Any]:
        """Search for a solution below the cutoff, which is by default the best cost."""
        cells, budget = self.cells, node.eval(self.problem.budget)
        if not budget > 0:
            raise ValueError(f"the budget of lns must stay above 0, but it came to {budget}")
        node.note_on_branch(self, (kept, avoided))  # so that all rounds can share one search
        limits = assign(cells.cutoff, cells.best if cutoff is None else cutoff)
        limits >>= assign(cells.budget, budget * budgets)

        def following(was_cut: bool) -> Search[Any] | None:
            is_proved = is_complete and not was_cut
            return None if is_proved else primitive(partial(then, was_cut))

        return limits >> Round(following)(self.search)

    def move(self, solution: Any, node: Context) -> Search[Any]:
        """Move to this solution, and yield it if it is the best so far."""
        cells, cost, values = (
            self.cells,
            node.eval(self.problem.cost),
            self.problem.keeping.values(node),
        )
        best = node.eval(cells.best)
        if cost >= best and values == node.branch_notes[self][1]:
            return fail
        moved = assign(cells.cutoff, cost) >> assign(cells.current, (cost, values))
        return moved >> (assign(cells.best, cost) >> pure(solution) if cost < best else fail)

    def following(self, progress: _Progress, was_cut: bool, node: Context) -> Search[Any]:
        node.count_restart()
        return self.round(node, progress)

    # The first solution

    def first(self, pairs: Pairs | None, progress: _Progress) -> Search[Any]:
        if pairs is None:
            return primitive(lambda node: self.round(node, progress))
        return primitive(lambda node: self.from_initial(node, pairs, progress, budgets=1))

    def from_initial(
        self, node: Context, pairs: Pairs, progress: _Progress, budgets: float
    ) -> Search[Any]:
        """Complete the given values, for longer and longer, until that succeeds or is refuted."""

        def again(_: bool, node: Context) -> Search[Any]:
            if node.eval(self.cells.best) < inf:
                return self.following(progress, True, node)
            node.count_restart()
            return self.from_initial(node, pairs, progress, 2 * budgets)

        def then(was_cut: bool, node: Context) -> Search[Any]:
            if node.eval(self.cells.best) == inf and not was_cut:
                node.perform(warnings.warn, RuntimeWarning(_BROKEN))
                return self.near_initial(pairs, progress, 0, True, node)
            if node.eval(self.cells.best) == inf and budgets >= _TRUST:
                return self.play(node, pure(None), again, budgets=budgets * _SHARE_FOR_GUESSES)
            return again(was_cut, node)

        return self.play(node, with_values(pairs), then, budgets=budgets)

    def near_initial(
        self, pairs: Pairs, progress: _Progress, attempt: int, _: bool, node: Context
    ) -> Search[Any]:
        if node.eval(self.cells.best) < inf or attempt == len(SHARES_LEFT_OUT):
            return self.following(progress, True, node)
        node.count_restart()
        then = partial(self.near_initial, pairs, progress, attempt + 1)
        # To find the values that fit takes failures too, a few for each at most.
        budgets = 2**attempt + 4 * len(pairs) / node.eval(self.problem.budget)
        return self.play(node, near(pairs, attempt, node), then, budgets=budgets)

    # The rounds after it

    def round(self, node: Context, progress: _Progress) -> Search[Any]:
        if (incumbent := node.incumbent) and incumbent is not progress.incumbent:
            return self.from_incumbent(node, incumbent, replace(progress, incumbent=incumbent))
        best = node.eval(self.cells.best)
        if best == inf:
            return self.complete(node, progress)
        if best < progress.checked:
            return self.check_the_root(replace(progress, checked=best))
        return self.in_a_neighbourhood(node, progress, best)

    def from_incumbent(
        self, node: Context, incumbent: Incumbent, progress: _Progress
    ) -> Search[Any]:
        """It is only a hint, since it may be a solution of another model."""
        xs = [x for x in variables_in(self.problem.keeping.xs.items) if x.index in incumbent.values]
        kept = with_values([(x, incumbent.values[x.index]) for x in xs]) if xs else fail
        return self.play(node, kept, partial(self.following, progress))

    def check_the_root(self, progress: _Progress) -> Search[Any]:
        """If propagation alone rules out a better solution, that is the proof."""
        best, bounded = self.cells.best, self.problem.bounded
        then = primitive(partial(self.following, progress, True))
        proof = Round(lambda was_cut: then if was_cut else None)(post(best > bounded) >> prune)
        if self.is_real or self.problem.may_worsen:
            return proof
        return post(best >= bounded) >> proof  # which every later round then starts from

    def complete(self, node: Context, progress: _Progress) -> Search[Any]:
        """A round that keeps nothing. If it is cut, the next such round gets twice as long."""
        began = _effort(node)

        def then(was_cut: bool, node: Context) -> Search[Any]:
            due = began + (_effort(node) - began) / _SHARE_FOR_GUESSES
            return self.following(
                replace(progress, patience=2 * progress.patience, guess_is_due=due), True, node
            )

        return self.play(node, pure(None), then, budgets=progress.patience, is_complete=True)

    def in_a_neighbourhood(self, node: Context, progress: _Progress, best: float) -> Search[Any]:
        adapter, (current, values) = self.problem.adapter, node.eval(self.cells.current)
        turn = adapter.turn(node, progress.walk, current, best)
        kept = self.problem.keeping.kept(turn.place, values, turn.size, node.random)

        def learned(was_cut: bool, node: Context) -> _Progress:
            cost = node.eval(self.cells.current)[0]
            return replace(progress, walk=adapter.after(node, progress.walk, turn, cost, was_cut))

        def then(was_cut: bool, node: Context) -> Search[Any]:
            later = learned(was_cut, node)
            # We cannot see whether a search keeps anything. At its full size it may well not.
            may_be_whole = kept.is_opaque and turn.size >= 1 and not was_cut
            if may_be_whole and _effort(node) >= later.guess_is_due:
                node.count_restart()
                return self.complete(node, later)
            return self.following(later, was_cut, node)

        if kept.search is None:
            return self.complete(node, learned(True, node))
        cutoff = max(self.cutoff_for(node, turn.threshold), best)
        # A round that may worsen must move, or it would end on the solution that it started from.
        avoided = values if cutoff > self.cutoff_for(node, current) else None
        return self.play(node, kept.search, then, cutoff=cutoff, avoided=avoided)

    def cutoff_for(self, node: Context, threshold: float) -> float:
        """Among exact costs, "less than the next one" lets a round reach the threshold itself."""
        if self.is_real and has_decimals(node, self.problem.cost):
            return math.nextafter(threshold, inf)
        return threshold if self.is_real or abs(threshold) == inf else math.floor(threshold) + 1


def _effort(node: Context) -> int:
    return node.stats.nodes + node.stats.failures
