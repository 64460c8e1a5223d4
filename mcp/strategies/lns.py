"""Large neighbourhood search."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from random import Random
from typing import Any

from ..combinator import curried_combinator
from ..context import Context, Incumbent, primitive
from ..expressions.arguments import Terms
from ..expressions.contents import reads, variables_in
from ..expressions.functions import lb, ub
from ..expressions.terms import Expr, Term, TermLike, term
from ..monad import Search, fail, prune, pure
from ..primitives.base_search import base_search
from ..primitives.variables import assign, let
from ..transformers.limits import limit
from ..transformers.objective import objective
from ..transformers.post import post
from ..transformers.statistics import failures
from .neighbourhoods import Experience, favoured
from .rounds import Round

Neighbourhood = Callable[[Any, float, Random], Any]


@curried_combinator
def lns(
    obj: TermLike,
    xs: Iterable[TermLike],
    s: Search[Any],
    *,
    keep: float = 0.7,
    budget: TermLike = 100,
    neighbourhoods: Iterable[Neighbourhood] | None = None,
    initial: Iterable[TermLike | None] | None = None,
    maximize: bool = False,
) -> Search[Any]:
    """Large neighbourhood search. It runs until an outer limit stops it, or it has a proof.

    Each round keeps a part of the current solution, and searches the rest for `budget` failures.
    By default it fixes each of `xs` with probability `keep`. A neighbourhood `f(values, size,
    random)` returns the constraints to keep instead, or a search to run before `s`. `size` is the
    share to set free: it starts at `1 - keep`, and adapts. `initial` is a first solution to try.
    """
    if not 0 <= keep <= 1 or not (isinstance(budget, Expr) or term(budget) > 0):
        raise ValueError(f"lns needs 0 <= keep <= 1 and budget > 0, not {keep} and {budget}")
    if callable(neighbourhoods):
        raise TypeError("lns takes a list of neighbourhoods: write neighbourhoods=[f]")
    fs = tuple(neighbourhoods or ())
    if wrong := [f for f in fs if not callable(f)]:
        raise TypeError(f"lns takes a function for each neighbourhood, not {wrong[0]!r}")
    given = Terms(xs, "lns", any_order=not fs and initial is None)
    hint = None if initial is None else _equal_to(given.items, given.matched(initial, "initial"))
    cost = -term(obj) if maximize else term(obj)

    def search(bounded: Term, best: Expr, cutoff: Expr, current: Expr) -> Search[Any]:
        problem = _Problem(cost, bounded, given.items, given.shaped, s, fs, keep, term(budget))
        return _Rounds(problem, best, cutoff, current).beginning(hint)

    def with_variables(bounded: Term) -> Search[Any]:
        return let(
            inf,
            lambda best: let(
                inf, lambda cutoff: let((), lambda current: search(bounded, best, cutoff, current))
            ),
        )

    bounded = primitive(lambda node: with_variables(node.cheap_to_bound(cost)))
    return objective(obj, bounded, maximize=maximize, accepts_worse=True)


def _equal_to(es: Sequence[Term], values: Sequence[Term | None]) -> Search[None]:
    pairs = [(e, v) for e, v in zip(es, values, strict=True) if v is not None]

    def is_possible(node: Context, e: Term, v: Term) -> bool:
        lo, hi = node.eval((lb(e), ub(e)))
        return isinstance(v, Expr) or (lo <= v <= hi and (v % 1 == 0 or "reals" in reads(e)))

    def step(node: Context) -> Search[None]:
        if not all(is_possible(node, e, v) for e, v in pairs):
            return fail  # the solver might refuse such a value
        return post([e == v for e, v in pairs])

    return primitive(step)


@dataclass(frozen=True, eq=False)
class _Problem:
    cost: Term
    bounded: Term  # equal to the cost, and cheap to bound
    es: tuple[Term, ...]
    shaped: Callable[[tuple[Any, ...]], Any]
    s: Search[Any]
    neighbourhoods: tuple[Neighbourhood, ...]
    keep: float
    budget: Term


@dataclass(frozen=True)
class _Progress:
    """What one round hands to the next."""

    experiences: tuple[Experience, ...]
    patience: float = 1  # how many budgets a round that keeps nothing gets
    checked: float = inf  # the cost below which the root alone was last asked for a proof
    incumbent: Incumbent | None = None  # the latest that was tried


class _Rounds:
    """The rounds of one start of `lns`. They share three search variables.

    `best` is the least cost so far, and `current` the values of the solution to move from.
    Every node of a round must cost less than `cutoff`.
    """

    def __init__(self, problem: _Problem, best: Expr, cutoff: Expr, current: Expr) -> None:
        self.problem, self.best, self.cutoff, self.current = problem, best, cutoff, current
        self.is_below_cutoff = cutoff > problem.bounded
        # Among whole numbers, "less than one more" lets a round move to an equally good solution.
        self.slack = 0 if "reals" in reads(problem.cost) else 1
        self.labelled = problem.s << base_search([problem.cost])
        self.values = base_search(problem.es) if problem.neighbourhoods else primitive(self.fixed)

    def fixed(self, node: Context) -> Search[Any]:
        """The values of `xs`, with `()` for one that the search has left open."""
        ends = node.eval([(lb(e), ub(e)) for e in self.problem.es])
        return pure(tuple(lo if lo == hi else () for lo, hi in ends))

    def accept(self, solution: Any) -> Search[Any]:
        """Move to this solution, and yield it if it is the best so far."""

        def move(node: Context, values: tuple[Any, ...]) -> Search[Any]:
            cost = node.eval(self.problem.cost)
            moved = assign(self.cutoff, cost) >> assign(self.current, values)
            if cost < node.eval(self.best):
                return moved >> assign(self.best, cost) >> pure(solution)
            return moved >> fail

        return self.values >> (lambda values: primitive(partial(move, values=values)))

    def searched(self, kept: Search[Any], budget: float, slack: int) -> Search[Any]:
        rest = limit(failures < budget, kept >> self.labelled >> self.accept)
        return assign(self.cutoff, self.best + slack) >> post(self.is_below_cutoff, rest)

    def beginning(self, hint: Search[None] | None) -> Search[Any]:
        size = max(1 - self.problem.keep, self.least_size())
        progress = _Progress(tuple(Experience(size) for _ in self.problem.neighbourhoods))

        def step(node: Context) -> Search[Any]:
            node.consult()  # once, and not in the copy that each round gets
            return self.round(node, progress) if hint is None else self.hinted(node, progress, hint)

        return primitive(step)

    def hinted(self, node: Context, progress: _Progress, hint: Search[None]) -> Search[Any]:
        attempt = self.searched(hint, self.budget(node), slack=0)
        return Round(lambda _: self.following(progress))(attempt)

    def following(self, progress: _Progress) -> Search[Any]:
        def step(node: Context) -> Search[Any]:
            node.count_restart()
            return self.round(node, progress)

        return primitive(step)

    def round(self, node: Context, progress: _Progress) -> Search[Any]:
        if (incumbent := node.incumbent) is not progress.incumbent and incumbent:
            xs = [x for x in variables_in(self.problem.es) if x.index in incumbent.values]
            hint = _equal_to(xs, [incumbent.values[x.index] for x in xs]) if xs else fail
            return self.hinted(node, replace(progress, incumbent=incumbent), hint)
        best = node.eval(self.best)
        if best < progress.checked:
            # The root keeps the new bound. If it fails under a stricter one, that is the proof.
            then = self.following(replace(progress, checked=best))
            proof = Round(lambda was_cut: then if was_cut else None)
            bounded = self.problem.bounded
            root = post(bounded <= best) if self.slack else pure(None)
            return root >> proof(post(self.best > bounded) >> prune)
        if best == inf:
            return self.complete(node, progress, lambda: progress.experiences)
        if self.problem.neighbourhoods:
            return self.adaptive(node, progress, best)
        pairs, keep = zip(self.problem.es, node.eval(self.current), strict=True), self.problem.keep
        kept = [e == value for e, value in pairs if value != () and node.random.random() < keep]
        is_complete, then = not kept, self.following(progress)
        rest = self.searched(post(kept), self.budget(node), 0 if is_complete else self.slack)
        return Round(lambda was_cut: then if was_cut or not is_complete else None)(rest)

    def complete(
        self, node: Context, progress: _Progress, learned: Callable[[], tuple[Experience, ...]]
    ) -> Search[Any]:
        """A round that keeps nothing. If it is cut, the next such round gets twice as long."""

        def step(node: Context) -> Search[Any]:
            return self.following(
                replace(progress, experiences=learned(), patience=progress.patience * 2)
            )

        rest = self.searched(pure(None), self.budget(node) * progress.patience, slack=0)
        return Round(lambda was_cut: primitive(step) if was_cut else None)(rest)

    def adaptive(self, node: Context, progress: _Progress, best: float) -> Search[Any]:
        place = favoured(progress.experiences, node.random)
        size, values = progress.experiences[place].size, node.eval(self.current)
        values = self.problem.shaped(values)
        kept = _kept(self.problem.neighbourhoods[place], values, size, node.random)

        def learned(was_cut: bool, has_improved: bool) -> tuple[Experience, ...]:
            experiences = list(progress.experiences)
            experiences[place] = experiences[place].after(was_cut, has_improved, self.least_size())
            return tuple(experiences)

        def step(node: Context, was_cut: bool) -> Search[Any]:
            experiences = learned(was_cut, has_improved=node.eval(self.best) < best)
            return self.following(replace(progress, experiences=experiences))

        if kept is None:
            return self.complete(node, progress, lambda: learned(True, False))
        rest = self.searched(kept, self.budget(node), self.slack)
        return Round(lambda was_cut: primitive(partial(step, was_cut=was_cut)))(rest)

    def budget(self, node: Context) -> float:
        budget: float = node.eval(self.problem.budget)
        if not budget > 0:
            raise ValueError(f"the budget of lns must stay above 0, but it came to {budget}")
        return budget

    def least_size(self) -> float:
        return min(0.01, 1 / max(len(self.problem.es), 1))


def _kept(f: Neighbourhood, values: Any, size: float, random: Random) -> Search[Any] | None:
    """What to run before `s`, or None to keep nothing."""
    found = f(values, size, random)
    if isinstance(found, Search):
        return None if size >= 1 else found  # we cannot see whether a search keeps something
    if found is None:
        raise TypeError("a neighbourhood must return constraints or a search, not None")
    kept = (found,) if isinstance(found, Expr | bool) else Terms(found, "lns", any_order=True).items
    if not all(isinstance(c, Expr | bool) for c in kept):
        raise TypeError("what a neighbourhood returns must be constraints or a search")
    return post(kept) if kept and found is not True else None  # type: ignore[arg-type]
