"""Claims that look like laws and are not, each with a case that breaks it."""

from collections.abc import Callable
from math import inf
from typing import Any

from ..generators import stream
from ..monad import choose, fail, pure
from ..run import best_first, bfs, dfs
from ..strategies.distinct import distinct
from ..transformers.iteration import lds
from ..transformers.limits import dbs, exh_once, limit, once
from ..transformers.optimisation import bab
from ..transformers.or_ import or_
from ..transformers.portfolio import portfolio
from ..transformers.post import post
from ..transformers.priority import priority
from ..transformers.statistics import discrepancies
from .equivalences import SAME_MULTISET, SAME_OPTIMUM, SAME_SEQUENCE, SAME_SET
from .law import Law, law
from .notation import COMPLETE, LABELLING, F, S, Sides

NON_LAWS: dict[Law, dict[str, str]] = {}
"""Each with the arguments for `Law.at` that show it to be false."""


def _broken_by(**case: str) -> Callable[[Law], Law]:
    def register(claim: Law) -> Law:
        NON_LAWS[claim] = case
        return claim

    return register


@_broken_by(s="pure(0)", t="pure(1)", u="pure(2)")
@law(SAME_SEQUENCE, [bfs])
def choice_is_associative_under_bfs(s: S, t: S, u: S) -> Sides:
    """Brackets decide depths, and `bfs` goes by depth."""
    return (s | t) | u, s | (t | u)


@_broken_by(s="pure(0)", t="pure(1)", u="pure(2)")
@law(SAME_SET, [dfs])
def choice_is_associative_under_a_discrepancy_limit(s: S, t: S, u: S) -> Sides:
    """`u` is one right turn away on the left, and two on the right."""
    return limit(discrepancies <= 1, (s | t) | u), limit(discrepancies <= 1, s | (t | u))


@_broken_by(s="pure(0)", t="pure(1)")
@law(SAME_SET, [dfs])
def choice_commutes_under_once(s: S, t: S) -> Sides:
    """`once` turns a difference in order into a difference in solutions."""
    return once(s | t), once(t | s)


@_broken_by(s="choose([0, 1])", f="lambda v: guard(v == 1)")
@law(SAME_SET, [dfs])
def once_distributes_over_bind(s: S, f: F) -> Sides:
    """The first solution of `s` may be one that `f` rejects."""
    return once(s >> f), once(s) >> (lambda v: once(f(v)))


@_broken_by(s="pure(0)", t="pure(1)")
@law(SAME_SET, [dfs])
def once_distributes_over_choice(s: S, t: S) -> Sides:
    """Each `once` counts for itself."""
    return once(s | t), once(s) | once(t)


@_broken_by(s="prune")
@law(SAME_SEQUENCE, [dfs])
def fail_is_a_right_zero_for_exhaustiveness(s: S) -> Sides:
    """A later failure does not undo a cut."""
    return s >> fail, fail


@_broken_by(s="choose([0, 1])", f="lambda v: pure(v)", g="lambda v: pure(2)")
@law(SAME_SEQUENCE, [dfs])
def choice_distributes_over_bind_in_order(s: S, f: F, g: F) -> Sides:
    """The left side alternates between `f` and `g`."""
    return s >> (lambda v: f(v) | g(v)), (s >> f) | (s >> g)


@_broken_by(s="pure(0)", t="pure(1)", f="lambda v: prune if v == 0 else pure(v)")
@law(SAME_SET, [dfs])
def bind_distributes_over_portfolio(s: S, t: S, f: F) -> Sides:
    """A cut in `f` is inside the portfolio only on the right."""
    return portfolio([s, t]) >> f, portfolio([s >> f, t >> f])


@_broken_by(s="pure(0) | prune")
@law(SAME_MULTISET, [dfs])
def portfolio_is_idempotent(s: S) -> Sides:
    """A search that was cut runs twice."""
    return portfolio([s, s]), s


@_broken_by(s="choose([0, 1])", t="pure(2)")
@law(SAME_SET, [dfs])
def a_limit_distributes_over_portfolio(s: S, t: S) -> Sides:
    """A limit from outside cuts the run, not the phase, so `t` never starts."""
    return dbs(0, portfolio([s, t])), portfolio([dbs(0, s), dbs(0, t)])


@_broken_by(s="choose([0, 1])", t="pure(2)")
@law(SAME_SEQUENCE, [bfs])
def or_is_choice_under_bfs(s: S, t: S) -> Sides:
    """`or_` finishes `s` first, whatever the queue."""
    return or_([s, t]), s | t


@_broken_by(n="2")
@law(SAME_SET, [dfs])
def stream_is_choose_under_a_depth_bound(n: int) -> Sides:
    """Each item of a stream is one level deeper than the last."""
    return dbs(1, stream(range(n))), dbs(1, choose(range(n)))


@_broken_by(s="choose([0, 1])")
@law(SAME_MULTISET, [dfs])
def lds_yields_each_solution_once(s: S = COMPLETE) -> Sides:
    """Each round finds the earlier rounds' solutions again."""
    return lds(inf, s), s


@_broken_by(s="pure(0)")
@law(SAME_MULTISET, [dfs])
def distinct_distributes_over_choice(s: S) -> Sides:
    """Each start of `distinct` has its own memory."""
    return distinct(s | s), distinct(s) | distinct(s)


@_broken_by(obj="-xs[0]", s="base_search(xs)")
@law(SAME_OPTIMUM, [dfs])
def exh_once_keeps_the_optimum(obj: Any, s: S = LABELLING) -> Sides:
    """`exh_once` is a promise, and nothing checks it."""
    return bab(obj, exh_once(s)), bab(obj, s)


@_broken_by(obj="xs[0]", p="xs[0] == 1", s="base_search(xs)")
@law(SAME_SET, [dfs])
def a_filter_moves_out_of_bab(obj: Any, p: Any, s: S = LABELLING) -> Sides:
    """A solution that is filtered out afterwards has already moved the bound."""
    return bab(obj, s << post(p)), bab(obj, s) << post(p)


@_broken_by(s="(pure(0) | pure(1)) | pure(2)")
@law(SAME_SET, [(dfs, bfs)])
def the_queues_agree_under_once(s: S) -> Sides:
    """Which solution is first depends on the queue."""
    return once(s), once(s)


@_broken_by(c="nodes < 4", d="depth <= 1", s="(pure(0) | pure(1)) | pure(2)")
@law(SAME_SET, [dfs])
def any_nested_limits_fuse(c: Any, d: Any, s: S) -> Sides:
    """The outer limit counts the nodes that the inner one prunes."""
    return limit(c, limit(d, s)), limit(c & d, s)


@_broken_by(c="size(xs[0]) > 1", s="post(xs[0] == 0)")
@law(SAME_SET, [best_first])
def priority_changes_only_the_order(c: Any, s: S) -> Sides:
    """A node that goes back into the queue must pass its limits again, in its new state."""
    return limit(c, s >> priority(0, pure(0))), limit(c, s >> pure(0))


@_broken_by(c="nodes < 4", d="depth <= 1", s="(pure(0) | pure(1)) | pure(2)")
@law(SAME_SET)
def nested_limits_commute(c: Any, d: Any, s: S) -> Sides:
    """A node that the outer limit prunes is never counted by the inner one."""
    return limit(c, limit(d, s)), limit(d, limit(c, s))


@_broken_by(s="stream(range(7))")
@law(SAME_SET)
def a_generous_depth_bound_changes_nothing(s: S) -> Sides:
    """It is true of every small tree."""
    return dbs(6, s), s
