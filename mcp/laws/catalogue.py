"""The equations of the library, each with the equivalence and the interpreters it holds under."""

from math import inf
from typing import Any

from ..generators import stream
from ..monad import alt, choose, defer, fail, guard, prune, pure
from ..protocol import statistic
from ..run import best_first, bfs, dfs
from ..strategies.distinct import distinct
from ..strategies.restarts import geom_restart, luby_restart
from ..transformers.and_ import and_
from ..transformers.ifthenelse import ifthenelse
from ..transformers.iteration import iterative_deepening, lds
from ..transformers.limits import dbs, exh_once, limit, once
from ..transformers.optimisation import bab, dicho, maximize, restart_bab
from ..transformers.or_ import or_
from ..transformers.portfolio import portfolio
from ..transformers.post import post
from ..transformers.priority import priority
from ..transformers.restart import restart
from ..transformers.statistics import (
    PlainDepth,
    PlainDiscrepancies,
    depth,
    discrepancies,
    nodes,
    solutions,
)
from .equivalences import SAME_MULTISET, SAME_OPTIMUM, SAME_SEQUENCE, SAME_SET, SAME_TREE
from .law import Law, law
from .neighbourhood_promises import NEIGHBOURHOOD_PROMISES
from .notation import (
    COMPLETE,
    LABELLING,
    NO_DOMAINS,
    ON_POSITION,
    ORDER_FREE,
    ORDER_FREE_F,
    F,
    S,
    Sides,
    laws_among,
)
from .promises import PROMISES
from .strategy_promises import STRATEGY_PROMISES

# Functor, applicative, monad


@law(SAME_TREE)
def functor_identity(s: S) -> Sides:
    return s.map(lambda v: v), s


@law(SAME_TREE)
def functor_composition(s: S, h: Any, k: Any) -> Sides:
    return s.map(h).map(k), s.map(lambda v: k(h(v)))


@law(SAME_TREE)
def applicative_identity(s: S) -> Sides:
    return s.apply(pure(lambda v: v)), s


@law(SAME_TREE)
def applicative_homomorphism(v: int, h: Any) -> Sides:
    return pure(v).apply(pure(h)), pure(h(v))


@law(SAME_TREE)
def applicative_interchange(s: S, v: int) -> Sides:
    functions = s.map(lambda w: lambda x: (w, x))
    return pure(v).apply(functions), functions.apply(pure(lambda function: function(v)))


@law(SAME_TREE)
def applicative_composition(s: S, t: S, u: S) -> Sides:
    hs, ks = t.map(lambda w: lambda x: (w, x)), u.map(lambda w: lambda x: [w, x])
    composed = hs.apply(ks.map(lambda k: lambda h: lambda x: k(h(x))))
    return s.apply(hs).apply(ks), s.apply(composed)


@law(SAME_TREE)
def monad_left_identity(v: int, f: F) -> Sides:
    return pure(v) >> f, f(v)


@law(SAME_TREE)
def monad_right_identity(s: S) -> Sides:
    return s >> pure, s


@law(SAME_TREE)
def monad_associativity(s: S, f: F, g: F) -> Sides:
    return (s >> f) >> g, s >> (lambda v: f(v) >> g)


@law(SAME_TREE)
def defer_is_invisible(s: S) -> Sides:
    return defer(lambda: s), s


# Zeros, units and choice


@law(SAME_TREE)
def fail_is_a_left_zero(f: F) -> Sides:
    return fail >> f, fail


@law(SAME_TREE)
def prune_is_a_left_zero(f: F) -> Sides:
    return prune >> f, prune


@law(SAME_MULTISET)
def fail_is_a_right_zero(s: S) -> Sides:
    return s >> fail, fail


@law(SAME_TREE)
def guard_is_a_filter(s: S, v: int) -> Sides:
    return guard(v) >> s, s if v else fail


@law(SAME_SEQUENCE)
def fail_is_a_left_unit_of_choice(s: S) -> Sides:
    return fail | s, s


@law(SAME_SEQUENCE)
def fail_is_a_right_unit_of_choice(s: S) -> Sides:
    return s | fail, s


@law(SAME_SEQUENCE, [dfs])
def choice_is_associative(s: S, t: S, u: S) -> Sides:
    return (s | t) | u, s | (t | u)


@law(SAME_MULTISET)
def choice_is_commutative(s: S = ORDER_FREE, t: S = ORDER_FREE) -> Sides:
    return s | t, t | s


@law(SAME_SET)
def choice_is_idempotent(s: S = ORDER_FREE) -> Sides:
    return s | s, s


@law(SAME_TREE)
def bind_distributes_over_choice(s: S, t: S, f: F) -> Sides:
    return (s | t) >> f, (s >> f) | (t >> f)


@law(SAME_MULTISET)
def choice_distributes_over_bind(
    s: S = ORDER_FREE, f: F = ORDER_FREE_F, g: F = ORDER_FREE_F
) -> Sides:
    return s >> (lambda v: f(v) | g(v)), (s >> f) | (s >> g)


@law(SAME_TREE)
def choose_is_alt_of_pures(v: int, w: int, f: F) -> Sides:
    return choose([v, w]) >> f, alt(f(v), f(w))


@law(SAME_SEQUENCE, [dfs])
def stream_is_choose(n: int, f: F) -> Sides:
    return stream(range(n)) >> f, choose(range(n)) >> f


# and_, or_, portfolio


@law(SAME_TREE)
def and_is_associative(s: S, t: S, u: S) -> Sides:
    return and_([and_([s, t]), u]).map(lambda v: (*v[0], v[1])), and_([s, t, u])


@law(SAME_TREE)
def pure_is_a_unit_of_and(s: S) -> Sides:
    return and_([pure(None), s, and_([])]).map(lambda v: v[1]), s


@law(SAME_TREE)
def or_is_associative(s: S, t: S, u: S) -> Sides:
    return or_([or_([s, t]), u]), or_([s, or_([t, u])])


@law(SAME_SEQUENCE)
def fail_is_a_unit_of_or(s: S) -> Sides:
    return or_([fail, s, fail]), s


@law(SAME_SEQUENCE, [dfs])
def or_is_choice(s: S, t: S) -> Sides:
    return or_([s, t]), s | t


@law(SAME_TREE)
def portfolio_is_associative(s: S, t: S, u: S) -> Sides:
    return portfolio([portfolio([s, t]), u]), portfolio([s, portfolio([t, u])])


@law(SAME_SEQUENCE)
def prune_is_a_unit_of_portfolio(s: S) -> Sides:
    return portfolio([prune, s, prune]), s


@law(SAME_TREE, when=lambda _, s: s.exhaustive)
def portfolio_stops_at_an_exhaustive_search(s: S, t: S) -> Sides:
    return portfolio([s, t]), s


@law(SAME_TREE, when=lambda _, s: s.exhaustive)
def restart_stops_at_an_exhaustive_search(s: S) -> Sides:
    return restart(nodes < 30, s), s


# Limits


@law(SAME_TREE)
def a_true_condition_is_no_limit(s: S, t: S) -> Sides:
    return ifthenelse(True, s, t), s


@law(SAME_TREE)
def a_false_condition_takes_the_other_branch(s: S, t: S) -> Sides:
    return ifthenelse(False, s, t), t


@law(SAME_TREE)
def once_is_idempotent(s: S) -> Sides:
    return once(once(s)), once(s)


@law(SAME_MULTISET)
def once_finds_what_exh_once_finds(s: S) -> Sides:
    return once(s), exh_once(s)


@law(SAME_TREE)
def nested_limits_fuse(s: S, c: Any = ON_POSITION, d: Any = NO_DOMAINS) -> Sides:
    return limit(c, limit(d, s)), limit(c & d, s)


@law(SAME_TREE)
def nested_depth_bounds_fuse(m: int, n: int, s: S) -> Sides:
    return dbs(m, dbs(n, s)), dbs(min(m, n), s)


@law(SAME_TREE)
def depth_and_discrepancies_are_as_the_paper_defines_them(m: int, n: int, s: S, t: S) -> Sides:
    def under(depth: Any, discrepancies: Any) -> S:
        return t >> ifthenelse((depth <= m) & (discrepancies <= n), s, limit(depth < 2, s))

    plain = statistic(PlainDepth()), statistic(PlainDiscrepancies())
    return under(depth, discrepancies), under(*plain)


@law(SAME_TREE)
def nested_solution_limits_fuse(m: int, n: int, s: S) -> Sides:
    return limit(solutions < m, limit(solutions < n, s)), limit(solutions < min(m, n), s)


@law(SAME_TREE)
def limits_commute_with_map(c: Any, s: S, h: Any) -> Sides:
    return limit(c, s).map(h), limit(c, s.map(h))


@law(SAME_TREE, when=lambda limited, _: limited.exhaustive)
def a_limit_that_stays_exhaustive_did_nothing(s: S, c: Any = NO_DOMAINS) -> Sides:
    return limit(c, s), s


@law(SAME_TREE)
def distinct_is_idempotent(s: S) -> Sides:
    return distinct(distinct(s)), distinct(s)


@law(SAME_SET)
def distinct_loses_no_value(s: S) -> Sides:
    return distinct(s), s


# Complete strategies


@law(SAME_SET)
def lds_is_complete(s: S = COMPLETE) -> Sides:
    return lds(inf, s), s


@law(SAME_SET)
def iterative_deepening_is_complete(s: S = COMPLETE) -> Sides:
    return iterative_deepening(s), s


@law(SAME_SET)
def geom_restart_is_complete(s: S = COMPLETE) -> Sides:
    return geom_restart(s, start=1), s


@law(SAME_SET)
def luby_restart_is_complete(s: S = COMPLETE) -> Sides:
    return luby_restart(s, scale=1), s


@law(SAME_MULTISET)
def heuristics_change_only_the_order(s: S = LABELLING, t: S = LABELLING) -> Sides:
    return s, t


# Constraints and optimisation


@law(SAME_TREE)
def posts_commute(p: Any, q: Any, s: S = ORDER_FREE) -> Sides:
    return post(p) >> post(q) >> s, post(q) >> post(p) >> s


@law(SAME_MULTISET)
def posting_first_is_filtering_last(p: Any, s: S = LABELLING) -> Sides:
    return post(p) >> s, s << post(p)


@law(SAME_OPTIMUM)
def bab_agrees_with_restart_bab(obj: Any, s: S = LABELLING) -> Sides:
    return bab(obj, s), restart_bab(obj, s)


@law(SAME_OPTIMUM)
def bab_agrees_with_dicho(obj: Any, s: S = LABELLING) -> Sides:
    return bab(obj, s), dicho(obj, -inf, inf, s)


@law(SAME_OPTIMUM)
def bab_agrees_over_lds(obj: Any, s: S = LABELLING) -> Sides:
    return bab(obj, s), bab(obj, lds(inf, s))


@law(SAME_TREE)
def maximize_is_bab_of_the_negation(obj: Any, s: S = LABELLING) -> Sides:
    return maximize(obj, s), bab(-obj, s)


# Queues


@law(SAME_MULTISET, [(dfs, bfs), (dfs, best_first)])
def the_queues_agree(s: S = ORDER_FREE) -> Sides:
    return s, s


@law(SAME_TREE, [dfs, bfs])
def only_best_first_heeds_priority(s: S) -> Sides:
    return priority(-depth, s), s


LAWS: tuple[Law, ...] = (
    laws_among(globals()) + PROMISES + STRATEGY_PROMISES + NEIGHBOURHOOD_PROMISES
)
