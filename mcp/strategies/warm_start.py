"""Trying given values first.

The plain way is to run the search twice: with the hinted values, and then with any others. But an
optimiser would forget its best solution in between. So if the first run meets an optimiser it is
given up. The search then starts just once, and the same split is made where it branches.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..combinator import curried_combinator
from ..context import Context, branch, primitive
from ..expressions.arguments import Terms
from ..expressions.contents import reads
from ..expressions.functions import all_of, lb, ub
from ..expressions.terms import Expr, Term, Variable
from ..monad import Search, fail, prune, pure
from ..primitives.variables import assign, let
from ..protocol import SUCCESS, Detour, Go, Node, Status, Transformer
from ..transformers.ifthenelse import ifthenelse
from ..transformers.or_ import or_
from ..transformers.post import post
from .rounds import Round, afresh

HINTED = "warm_start"
"""The key of the branch note that maps each hinted variable to its value."""

Hint = Sequence[tuple[Term, int]]


@curried_combinator
def warm_start(xs: Iterable[Any], values: Iterable[Any], s: Search[Any]) -> Search[Any]:
    """The solutions of `s`, each once, those where `xs` have these values first.

    `None` leaves a variable open.

    >>> from mcp import base_search, dfs, int_vars
    >>> list(dfs(int_vars(2, 0, 1) >> (lambda xs: warm_start(xs, [1, None], base_search(xs)))))
    [(1, 0), (1, 1), (0, 0), (0, 1)]
    """
    pairs = _pairs(xs, values)

    def step(node: Context) -> Search[Any]:
        node.consult()
        # Real variables take the values of the relaxation, and not those of a hint.
        wanted = [(e, v) for e, v in pairs if not _is_real(e)]
        hint = [(e, int(v)) for e, v in wanted if _is_within_bounds(node, e, v)]
        before = node.branch_notes.get(HINTED)
        note = {**(before or {}), **{x: v for x, v in hint if isinstance(x, Variable)}}
        noted = _noting(note) >> s << _noting(before)
        if not hint or len(hint) < len(wanted):
            return noted
        return let(False, lambda has_optimiser: _run_twice(hint, noted, has_optimiser))

    return primitive(step)


def _noting(hinted: object) -> Search[None]:
    def step(node: Context) -> Search[None]:
        node.note_on_branch(HINTED, hinted)
        return pure(None)

    return primitive(step)


def _run_twice(hint: Hint, s: Search[Any], has_optimiser: Expr) -> Search[Any]:
    def second(was_cut: bool, node: Context) -> Search[Any]:
        if node.eval(has_optimiser):
            return _SplitWhereItBranches(hint)(s)
        others = _with_other_values(hint, s, node)
        return or_([prune, others]) if was_cut else others

    watched = _UntilOptimiser(assign(has_optimiser, True) >> fail)(_with_hint(hint) >> s)
    first = ifthenelse(~has_optimiser, watched, fail)
    return Round(lambda was_cut: primitive(partial(second, was_cut)))(first)


@dataclass(frozen=True, eq=False)
class _UntilOptimiser(Transformer[None, None]):
    """Gives up before an optimiser has branched, or has yielded anything."""

    give_up: Search[Any]
    exits = (SUCCESS,)

    def before_branching(self, _: None, node: Node, labels: Sequence[Term]) -> Detour[None] | None:
        return Detour(None, lambda s, then: self.give_up) if node.has_optimiser_inside() else None

    def exit(self, _: None, node: Node, status: Status, value: Any) -> Go[None] | None:
        return Go(None, self.give_up) if node.has_optimiser_inside() else None


@dataclass(frozen=True, eq=False)
class _SplitWhereItBranches(Transformer[None, Hint]):
    """Its node-local record is the part of the hint that has not been tried on the branch."""

    root_local: Hint

    def before_branching(
        self, left: Hint, node: Node, labels: Sequence[Term]
    ) -> Hint | Detour[Hint]:
        if left and node.has_optimiser_inside():
            return Detour((), partial(_split, left))
        # An optimiser may still follow. To split on what is labelled here starts nothing twice.
        labelled = {id(e) for e in labels} if left else set()
        if own := labelled and [pair for pair in left if id(pair[0]) in labelled]:
            rest = [pair for pair in left if id(pair[0]) not in labelled]
            return Detour(rest, partial(_split, own))
        return left


def _split(hint: Hint, s: Search[Any], then: Callable[[Any], Search[Any]]) -> Search[Any]:
    others = primitive(partial(_with_other_values, hint, s))
    return afresh(_with_hint(hint) >> s >> then, others >> then)


def _with_hint(hint: Hint) -> Search[None]:
    return post(all_of(e == v for e, v in hint))


def _with_other_values(hint: Hint, s: Search[Any], node: Context) -> Search[Any]:
    if node.capabilities.has_relaxation:  # which takes no disjunction
        return s << primitive(partial(_differ, hint))
    return post(~all_of(e == v for e, v in hint)) >> s


def _differ(hint: Hint, node: Context) -> Search[None]:
    """Rule out the hinted values, with a child for each way in which they can first differ."""
    if not all(_is_within_bounds(node, e, v) for e, v in hint):
        return pure(None)
    free = [(e, v) for e, v in hint if node.eval(lb(e)) != node.eval(ub(e))]
    same = [e == v for e, v in free]
    ways = [all_of([*same[:i], c]) for i, (e, v) in enumerate(free) for c in (e < v, e > v)]
    return branch(ways, pure(None))


def _is_real(e: Term) -> bool:
    return e.kind is float if isinstance(e, Variable) else "reals" in reads(e)


def _is_within_bounds(node: Context, e: Term, v: Any) -> bool:
    lo, hi = (e.lb, e.ub) if isinstance(e, Variable) else node.eval((lb(e), ub(e)))
    return bool(lo <= v <= hi and v % 1 == 0)


def _pairs(xs: Any, values: Any) -> list[tuple[Term, Any]]:
    """Each term that has a value, with that value."""
    given = Terms(xs, "warm_start")
    numbers = given.matched(values, "values")
    if wrong := [v for v in numbers if isinstance(v, Expr)]:
        raise TypeError(f"the values of warm_start are numbers or None, not {wrong[0]!r}")
    return [(e, v) for e, v in zip(given.items, numbers, strict=True) if v is not None]
