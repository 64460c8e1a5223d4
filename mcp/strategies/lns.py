"""Large neighbourhood search."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from random import Random
from typing import Any

from ..combinator import curried_combinator
from ..context import Context, primitive
from ..expressions.arguments import Terms, conjunction
from ..expressions.containers import ordered
from ..expressions.evaluate import has_reals
from ..expressions.functions import lb, ub
from ..expressions.terms import Call, Expr, Term, TermLike, term
from ..monad import Search, fail, prune, pure, require_function
from ..primitives.base_search import base_search
from ..primitives.constraints import cheap_to_bound, post_here
from ..primitives.notes import optimiser
from ..primitives.objective import objective
from ..primitives.variables import assign, let
from ..support.written import in_current_combinator
from ..transformers.limits import limit
from ..transformers.post import post
from ..transformers.statistics import failures
from .neighbourhoods import Experience, favoured
from .rounds import Round
from .shared import shared_solution, without_shared_bound

Neighbourhood = Callable[[Any, float, Random], Any]


@curried_combinator
@optimiser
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
    fs = tuple(require_function(f, "lns") for f in ordered(neighbourhoods or (), "lns"))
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

    return without_shared_bound(
        objective(obj, cheap_to_bound(cost) >> with_variables, maximize=maximize)
    )


def _equal_to(es: Sequence[Term], values: Sequence[Term | None]) -> Search[None]:
    pairs = [(e, v) for e, v in zip(es, values, strict=True) if v is not None]

    def is_possible(node: Context, e: Term, v: Term) -> bool:
        lo, hi = node.eval((lb(e), ub(e)))
        return isinstance(v, Expr) or (lo <= v <= hi and (v % 1 == 0 or has_reals(e)))

    def step(node: Context) -> Search[None]:
        if not all(is_possible(node, e, v) for e, v in pairs):
            return fail  # the solver might refuse such a value
        return post_here(conjunction([e == v for e, v in pairs], "lns"))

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


class _Rounds:
    """The rounds of one start of `lns`. They share three search variables.

    `best` is the least cost so far, and `current` the values of the solution to move from.
    Every node of a round must cost less than `cutoff`.
    """

    def __init__(self, problem: _Problem, best: Expr, cutoff: Expr, current: Expr) -> None:
        self.problem, self.best, self.cutoff, self.current = problem, best, cutoff, current
        self.later = in_current_combinator(primitive)  # so that errors in any round name `lns`
        self.is_below_cutoff = cutoff > problem.bounded
        # Among whole numbers, "less than one more" lets a round move to an equally good solution.
        self.slack = 0 if has_reals(problem.cost) else 1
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

        return self.later(step)

    def round(self, node: Context, progress: _Progress) -> Search[Any]:
        shared = shared_solution(node, self.problem.es, partial(self.hinted, node, progress))
        if shared is not None:  # by another strategy of a race
            return shared
        best = node.eval(self.best)
        if best < progress.checked:
            # The root keeps the new bound. If it fails under a stricter one, that is the proof.
            then = self.following(_Progress(progress.experiences, progress.patience, best))
            proof = Round(lambda was_cut: then if was_cut else None)
            bounded = self.problem.bounded
            root = post_here(bounded <= best) if self.slack else pure(None)
            return root >> proof(post_here(self.best > bounded) >> prune)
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
            return self.following(_Progress(learned(), progress.patience * 2, progress.checked))

        rest = self.searched(pure(None), self.budget(node) * progress.patience, slack=0)
        return Round(lambda was_cut: self.later(step) if was_cut else None)(rest)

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
            return self.following(_Progress(experiences, progress.patience, progress.checked))

        if kept is None:
            return self.complete(node, progress, lambda: learned(True, False))
        rest = self.searched(kept, self.budget(node), self.slack)
        return Round(lambda was_cut: self.later(partial(step, was_cut=was_cut)))(rest)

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
    kept = conjunction(found, "what a neighbourhood returns")
    is_nothing = kept is True or (isinstance(kept, Call) and not kept.args and kept.op.name == "&")
    return None if is_nothing else post_here(kept)
