"""What the combinators that go beyond the paper promise."""

from math import inf
from typing import Any

from ..expressions.functions import lb, size, ub, weight
from ..heuristics.choices import least, prefer
from ..monad import choose, fail, pure
from ..primitives.base_search import base_search
from ..primitives.model import value
from ..run import best_first, bfs, dfs
from ..strategies.beam import beam
from ..strategies.distinct import distinct
from ..strategies.free_search import free_search
from ..strategies.lexicographic import lexicographic
from ..strategies.lns import lns
from ..strategies.pareto import pareto
from ..strategies.restarts import geom_restart, luby_restart
from ..strategies.visit_once import visit_once
from ..strategies.warm_start import warm_start
from ..transformers.limits import limit
from ..transformers.optimisation import bab, dicho, maximize, restart_bab
from ..transformers.or_ import or_
from ..transformers.portfolio import portfolio
from ..transformers.post import post
from ..transformers.priority import priority
from ..transformers.statistics import nodes
from .equivalences import REFINES, SAME_MULTISET, SAME_OPTIMUM, SAME_SEQUENCE, SAME_SET, SAME_TREE
from .law import invariant, law
from .notation import COMPLETE, CUT_LABELLING, LABELLING, ORDER_FREE, Promise, S, Sides, laws_among
from .outcomes import Outcome
from .promises import optimum_is_honest
from .strategies import objectives

OBJECTIVE: Any = objectives()

# beam and distinct


@law(REFINES, [(beam(width=2), bfs)])
def beam_only_loses_solutions_and_says_so(s: S = COMPLETE) -> Sides:
    return s, s


@law(SAME_TREE, [(beam(width=10_000), bfs)])
def a_wide_beam_is_bfs(s: S = ORDER_FREE) -> Sides:
    return s, s


@invariant([beam(width=2)])
def beam_keeps_the_lowest_keys(m: int, n: int, v: int, w: int) -> Promise:
    keyed = list(zip([m, n, v, w], "abcd", strict=True))
    ranked = choose(keyed) >> (lambda pair: priority(pair[0], pure(pair)))
    return ranked, lambda run: run.solutions == sorted(keyed)[:2] and not run.exhaustive


@invariant
def distinct_keeps_the_first_with_each_key(s: S, h: Any) -> Promise:
    def holds(run: Outcome, every: Outcome) -> bool:
        keys = [h(v) for v in every.solutions]
        firsts = [every.solutions[keys.index(key)] for key in dict.fromkeys(keys)]
        return (run.solutions, run.exhaustive) == (firsts, every.exhaustive)

    return distinct(s, key=h), s, holds


@law(SAME_MULTISET)
def distinct_remembers_no_inconsistent_leaf(v: int) -> Sides:
    return distinct(key=abs)(post(False, pure(v)) | pure(v)), pure(v)


# Heuristics


@law(SAME_TREE)
def least_size_is_first_fail(xs: Any) -> Sides:
    return base_search(xs, least([size(x) for x in xs])), base_search(xs, "first_fail")


@law(SAME_TREE)
def least_breaks_ties_by_the_later_scores(xs: Any, v: int) -> Sides:
    return base_search(xs, least([(v, -ub(x)) for x in xs])), base_search(xs, "largest")


@law(SAME_TREE)
def to_prefer_the_upper_bound_is_max(xs: Any) -> Sides:
    return base_search(xs, val=prefer([ub(x) for x in xs])), base_search(xs, val="max")


@invariant([dfs])
def prefer_tries_its_values_first(xs: Any, m: int, v: int, w: int) -> Promise:
    return (
        base_search(xs, val=prefer([v, w, m])),
        base_search(xs),
        lambda run, every: (v, w, m) not in every.solutions or run.solutions[0] == (v, w, m),
    )


@law(SAME_MULTISET)
def least_prefer_and_last_conflict_change_only_the_order(xs: Any, m: int, v: int) -> Sides:
    var = least([(-weight(x), lb(x)) for x in xs])
    val = prefer([[m, v], None, lb(xs[0]) + 1], "split")
    return base_search(xs, var, val, last_conflict=True), base_search(xs)


@law(SAME_TREE, [dfs], when=lambda _, plain: not plain.stats.failures)
def last_conflict_does_nothing_without_a_failure(xs: Any) -> Sides:
    return base_search(xs, "smallest", last_conflict=True), base_search(xs, "smallest")


# Hints


@invariant
def warm_start_yields_each_solution_once_and_the_hinted_first(
    xs: Any, v: int, w: int, s: S = LABELLING
) -> Promise:
    def holds(run: Outcome, every: Outcome) -> bool:
        is_other = [(found[0], found[2]) != (v, w) for found in run.solutions]
        return run.exhaustive and is_other == sorted(is_other) and SAME_MULTISET.holds(run, every)

    return warm_start(xs, [v, None, w], s), s, holds


@law(REFINES)
def warm_start_keeps_a_cut(xs: Any, v: int, w: int, s: S = CUT_LABELLING) -> Sides:
    return warm_start(xs, [v, w, None], s), base_search(xs)


@law(SAME_SEQUENCE)
def warm_start_moves_inside_an_optimiser(xs: Any, obj: Any, v: int, w: int) -> Sides:
    hinted, s = warm_start(xs, [v, None, w]), base_search(xs)
    optimisers: list[Any] = [bab(obj), maximize(obj), restart_bab(obj), dicho(obj, -inf, inf)]
    optimisers += [lns(obj, xs, keep=0), lexicographic([obj, xs[1]]), pareto([obj, xs[1]])]
    outside = or_([hinted(optimise(s)) for optimise in optimisers])
    return outside, or_([optimise(hinted(s)) for optimise in optimisers])


# No-goods


@law(SAME_MULTISET)
def luby_restart_with_nogoods_yields_each_solution_once(s: S = LABELLING) -> Sides:
    return luby_restart(s, scale=1, nogoods=True), s


@law(SAME_MULTISET)
def geom_restart_with_nogoods_yields_each_solution_once(s: S = LABELLING) -> Sides:
    return geom_restart(s, start=1, nogoods=True), s


@law(SAME_SET)
def nogoods_lose_no_solution(s: S = COMPLETE) -> Sides:
    return luby_restart(s, scale=1, nogoods=True), s


@law(REFINES)
def nogoods_keep_a_cut(xs: Any, s: S = CUT_LABELLING) -> Sides:
    return limit(nodes < 80, luby_restart(s, scale=1, nogoods=True)), base_search(xs)


@law(SAME_OPTIMUM)
def nogoods_keep_the_optimum(obj: Any, s: S = LABELLING) -> Sides:
    return bab(obj, luby_restart(s, scale=1, nogoods=True)), bab(obj, s)


# free_search


@law(SAME_MULTISET)
def free_search_yields_each_solution_once(xs: Any, s: S = COMPLETE) -> Sides:
    return s >> free_search(xs), s >> base_search(xs)


@law(REFINES)
def free_search_keeps_a_cut(xs: Any, c: Any) -> Sides:
    return limit(c, free_search(xs)), base_search(xs)


@law(SAME_OPTIMUM)
def free_search_keeps_the_optimum(xs: Any, obj: Any) -> Sides:
    return bab(obj, free_search(xs)), bab(obj, base_search(xs))


# lns


@invariant
def lns_improves_and_claims_no_false_proof(xs: Any, obj: Any, s: S = CUT_LABELLING) -> Promise:
    return (
        limit(nodes < 60, lns(obj, xs, s, budget=2)),
        base_search(xs) >> value(obj),
        optimum_is_honest,
    )


@invariant
def lns_with_neighbourhoods_improves_and_claims_no_false_proof(
    xs: Any, obj: Any, m: int, s: S = CUT_LABELLING
) -> Promise:
    def by_size(values: Any, share: float, random: Any) -> list[Any]:
        return [x == v for x, v in zip(xs, values, strict=True) if random.random() > share]

    neighbourhoods = [by_size, lambda values, *_: base_search(xs[:1], val="max") >> fail]
    highest = lns(obj, xs, s, budget=m + 1, neighbourhoods=neighbourhoods, maximize=True)
    return (
        limit(nodes < 80, highest),
        base_search(xs) >> value(obj),
        lambda run, every: optimum_is_honest(run, every, sign=-1),
    )


@law(SAME_OPTIMUM)
def lns_that_keeps_nothing_proves_the_optimum(xs: Any, obj: Any, s: S = LABELLING) -> Sides:
    return lns(obj, xs, s, keep=0, budget=inf), bab(obj, s)


@invariant
def lns_begins_with_its_initial_solution(xs: Any, obj: Any, m: int, v: int, w: int) -> Promise:
    return (
        limit(nodes < 20, lns(obj, xs, base_search(xs), initial=[v, w, m])),
        base_search(xs),
        lambda run, every: (
            set(run.solutions) <= set(every.solutions)
            and ((v, w, m) not in every.solutions or run.solutions[:1] == [(v, w, m)])
        ),
    )


# Several objectives


@invariant
def lexicographic_proves_the_least_tuple(
    xs: Any, obj: Any, second: Any = OBJECTIVE, s: S = LABELLING
) -> Promise:
    objs = obj, second, -xs[2]
    return (
        lexicographic(objs, s),
        base_search(xs) >> value(objs),
        lambda run, every: run.exhaustive and optimum_is_honest(run, every),
    )


@invariant
def lexicographic_improves_and_claims_no_false_proof(
    xs: Any, c: Any, obj: Any, second: Any = OBJECTIVE, s: S = CUT_LABELLING
) -> Promise:
    objs = obj, second
    return limit(c, lexicographic(objs, s)), base_search(xs) >> value(objs), optimum_is_honest


@invariant
def lexicographic_labels_its_objectives_and_keeps_the_value(xs: Any, v: int) -> Promise:
    return (
        lexicographic(xs, pure(v)) | lexicographic(xs, fail),
        base_search(xs),
        lambda run, every: (
            set(run.solutions) <= {v}
            and (run.exhaustive, run.objective) == (True, min(every.solutions, default=None))
        ),
    )


def _is_part_of_the_front(run: Outcome, every: Outcome) -> bool:
    points = set(every.solutions)
    front = {a for a in points if not any(a != b and all(map(int.__le__, b, a)) for b in points)}
    found = set(run.solutions)
    return len(found) == len(run.solutions) and (
        found == front if run.exhaustive else found <= front
    )


@invariant
def pareto_yields_each_point_of_the_front_once(
    xs: Any, obj: Any, second: Any = OBJECTIVE, s: S = LABELLING
) -> Promise:
    objs = obj, second, -xs[1]
    return (
        pareto(objs, s) >> value(objs),
        base_search(xs) >> value(objs),
        lambda run, every: run.exhaustive and _is_part_of_the_front(run, every),
    )


@invariant
def pareto_yields_no_dominated_point_when_it_is_cut(
    xs: Any, c: Any, obj: Any, second: Any = OBJECTIVE, s: S = CUT_LABELLING
) -> Promise:
    objs = obj, second
    cut = limit(c, pareto(objs, s)) >> value(objs)
    return cut, base_search(xs) >> value(objs), _is_part_of_the_front


# Closed sets


@law(SAME_SEQUENCE)
def visit_once_at_the_leaves_is_distinct(h: Any, s: S = LABELLING) -> Sides:
    keyed = s.map(sum).map(h)
    return keyed >> (lambda key: visit_once(key) >> pure(key)), distinct(keyed)


@invariant
def visit_once_begins_anew_in_each_round(v: int) -> Promise:
    once_only = limit(nodes < 2, choose([v, v + 1])) >> (lambda w: visit_once(w) >> pure(w))
    return portfolio([once_only, once_only]), lambda run: run.solutions == [v, v]


@invariant([best_first])
def visit_once_keeps_a_star_optimal(m: int, n: int, v: int, w: int) -> Promise:
    roads = {"start": {"a": m, "b": v}, "b": {"a": w, "start": 1}, "a": {"goal": n, "b": 1}}
    # This estimate is admissible but not consistent, so "a" may first be reached the long way.
    estimates = {"start": 0, "a": 0, "b": w + n, "goal": 0}

    def walk(place: str, cost: int) -> S:
        steps = choose(roads.get(place, {}).items())
        onwards = pure(cost) if place == "goal" else steps >> (lambda to: walk(to[0], cost + to[1]))
        return priority(cost + estimates[place], visit_once(place) >> onwards)

    return walk("start", 0), lambda run: run.exhaustive and run.solutions[0] == min(m, v + w) + n


STRATEGY_PROMISES = laws_among(globals())
