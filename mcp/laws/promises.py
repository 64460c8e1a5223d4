"""What each combinator of the paper promises, beyond the equations in `catalogue.py`.

Where a promise needs the right answer, it takes it from a plain labelling or from plain Python.
"""

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator
from math import inf
from typing import Any

from ..expressions.functions import lb
from ..monad import choose, defer, fail, prune, pure
from ..primitives.base_search import base_search
from ..primitives.model import int_var, value
from ..primitives.tap import tap
from ..primitives.variables import assign, let
from ..run import best_first, bfs, dfs
from ..strategies.restarts import geom_restart, luby_restart
from ..transformers.and_ import and_
from ..transformers.ifthenelse import ifthenelse
from ..transformers.iteration import (
    for_,
    iterative_deepening,
    iterative_restart,
    lds,
    restart_flip,
)
from ..transformers.limits import dbs, exh_once, hotstart, limit, once
from ..transformers.objective import objective
from ..transformers.optimisation import bab, dicho, maximize, probe, restart_bab
from ..transformers.or_ import or_
from ..transformers.portfolio import portfolio
from ..transformers.post import post
from ..transformers.priority import priority
from ..transformers.restart import restart
from ..transformers.statistics import depth, discrepancies, elapsed, failures, nodes, solutions
from .equivalences import REFINES, SAME_MULTISET, SAME_SEQUENCE, SAME_TREE
from .law import Law, invariant, law
from .notation import (
    COMPLETE,
    CUT_LABELLING,
    LABELLING,
    ORDER_FREE,
    Promise,
    S,
    Sides,
    laws_among,
)
from .outcomes import Outcome

# Putting searches together


@law(SAME_TREE)
def and_yields_a_tuple(s: S, t: S) -> Sides:
    return and_([s, t]), s >> (lambda v: t.map(lambda w: (v, w)))


@law(SAME_TREE)
def an_empty_or_fails_and_an_empty_portfolio_prunes(s: S) -> Sides:
    return or_([]) | (portfolio([]) | s), fail | (prune | s)


@invariant
def or_finishes_each_search_before_the_next(s: S, v: int) -> Promise:
    return (
        or_([s, pure(v), pure("last")]),
        s,
        lambda run, first: (
            (run.solutions, run.exhaustive) == ([*first.solutions, v, "last"], first.exhaustive)
        ),
    )


@invariant
def portfolio_goes_on_only_after_a_cut(s: S) -> Promise:
    return (
        portfolio([s, pure("second"), pure("third")]),
        s,
        lambda run, first: (
            run.exhaustive
            and run.solutions == first.solutions + ["second"] * (not first.exhaustive)
        ),
    )


@invariant
def restart_repeats_a_cut_search_while_its_condition_holds(n: int, v: int) -> Promise:
    return (
        restart(solutions < n, pure(v) | prune),
        lambda run: (
            (run.solutions, run.stats.restarts, run.exhaustive) == ([v] * n, max(n - 1, 0), False)
        ),
    )


@law(SAME_TREE)
def ifthenelse_switches_below_a_node_where_its_condition_is_false(s: S, t: S) -> Sides:
    return ifthenelse(depth < 1, s | s, t), t | t


@law(SAME_MULTISET)
def posting_at_every_node_is_posting_first(p: Any, s: S = LABELLING) -> Sides:
    return post(p, s), post(p) >> s


@invariant([dfs])
def post_reads_its_constraint_anew_at_every_node(xs: Any, s: S = LABELLING) -> Promise:
    return (
        post(xs[2] >= solutions, s),
        lambda run: all(found[2] >= before for before, found in enumerate(run.solutions)),
    )


@invariant
def a_search_variable_outlives_backtracking(s: S, v: int) -> Promise:
    return (
        let(v, lambda seen: s >> assign(seen, seen + 1) >> value(seen)),
        lambda run: run.solutions == list(range(v + 1, v + 1 + len(run.solutions))),
    )


@invariant
def tap_sees_each_solution(s: S) -> Promise:
    seen: list[Any] = []
    return tap(seen.append, s), lambda run: seen == run.solutions


@invariant
def objective_only_reports(obj: Any, s: S = LABELLING) -> Promise:
    return (
        objective(obj, s),
        s >> value(obj),
        lambda run, plain: (run.tree, run.objectives) == (plain.tree, plain.solutions),
    )


@law(SAME_TREE, [dfs])
def a_combinator_can_be_given_its_search_later(c: Any, obj: Any, s: S = LABELLING) -> Sides:
    calls: list[Any] = [
        *[(limit, c), (dbs, 2), (restart, nodes < 9), (priority, depth), (lds, 1)],
        *[(bab, obj), (maximize, obj), (restart_bab, obj), (dicho, obj, -inf, inf)],
        *[(ifthenelse, c, s), (hotstart, c, s), (probe, c, obj, s)],
        *[(restart_flip, nodes, 1, 2, 4, s), (iterative_restart, depth, 0, operator.add, 1, 2)],
        *[(geom_restart,), (luby_restart,), (once,), (exh_once,), (iterative_deepening,)],
    ]
    later = or_([function(*given)(s) for function, *given in calls])
    return later, or_([function(*given, s) for function, *given in calls])


@invariant([dfs])
def a_combinator_prints_as_it_was_written() -> Promise:
    searches = [and_([fail]), or_([fail]), portfolio([fail]), post(True, fail), for_(1, 2, pure)]
    text = "[and_([fail]), or_([fail]), portfolio([fail]), post(True, fail), for_(1, 2, pure)]"
    return pure(repr(searches)), lambda run: run.solutions == [text]


# Statistics and limits


@invariant([dfs, bfs])
def outside_a_condition_statistics_are_those_of_the_run(s: S) -> Promise:
    return (
        s >> value((solutions, nodes, depth, discrepancies)),
        lambda run: all(
            (before, place) == (i, list(run.tree[visits - 1]))
            for i, (before, visits, *place) in enumerate(run.solutions)
        ),
    )


@invariant
def outside_a_condition_failures_are_those_of_the_run(s: S) -> Promise:
    return or_([s >> fail, value(failures)]), lambda run: run.solutions == [run.stats.failures]


@invariant([dfs])
def elapsed_counts_from_the_start() -> Promise:
    is_recent = (elapsed >= 0) & (elapsed < 600)
    return limit(is_recent, value(elapsed)), lambda run: 0 <= min(run.solutions, default=-1) < 600


@invariant([dfs])
def elapsed_in_a_scope_is_at_most_that_of_the_run() -> Promise:
    return ifthenelse(elapsed < 1, pure(1), value(elapsed)), lambda run: run.solutions[0] >= 1


@law(SAME_MULTISET)
def solutions_counts_no_inconsistent_leaf(s: S) -> Sides:
    return once(post(False, pure("false")) | s), once(s)


@law(REFINES)
def limit_only_loses_solutions_and_says_so(c: Any, s: S = ORDER_FREE) -> Sides:
    return limit(c, s), s


@invariant
def a_limit_on_nodes_lets_that_many_in(n: int, s: S = LABELLING) -> Promise:
    return (
        limit(nodes < 3 * n, s),
        s,
        lambda run, whole: run.stats.nodes - run.stats.pruned == min(3 * n, whole.stats.nodes),
    )


@invariant
def a_limit_on_failures_allows_that_many(n: int, s: S = LABELLING) -> Promise:
    return (
        limit(failures < n, s),
        s,
        lambda run, whole: run.stats.failures == min(n, whole.stats.failures),
    )


@invariant
def a_limit_on_solutions_keeps_the_first(n: int, s: S) -> Promise:
    return limit(solutions < n, s), s, lambda run, whole: run.solutions == whole.solutions[:n]


@invariant
def once_keeps_the_first_solution(s: S) -> Promise:
    return (
        once(s),
        s,
        lambda run, whole: (
            run.solutions == whole.solutions[:1] and not (run.exhaustive and whole.solutions[1:])
        ),
    )


@invariant
def exh_once_cuts_nothing(s: S = COMPLETE) -> Promise:
    return exh_once(s), lambda run: run.exhaustive


@invariant
def dbs_keeps_the_solutions_down_to_its_depth(xs: Any, n: int) -> Promise:
    depths = base_search(xs) >> value(depth)
    return (
        dbs(n, depths),
        depths,
        lambda run, whole: (
            run.solutions == [d for d in whole.solutions if d <= n]
            and run.exhaustive == (whole.stats.max_depth <= n)
        ),
    )


@invariant
def hotstart_begins_with_the_limited_search(c: Any, s: S) -> Promise:
    return (
        hotstart(c, s, pure("second")),
        limit(c, s),
        lambda run, first: run.solutions == first.solutions + ["second"] * (not first.exhaustive),
    )


# Loops: each is the portfolio of its rounds


def _rounds(searches: Iterable[S]) -> S:
    """`portfolio`, for a list that need not end."""

    def rest(remaining: Iterator[S]) -> S:
        first = next(remaining, None)
        return prune if first is None else portfolio([first, defer(lambda: rest(remaining))])

    return rest(iter(searches))


def _luby() -> Iterator[int]:
    """1, 1, 2, 1, 1, 2, 4, ...: the terms so far, again, and then twice the largest."""
    terms = [1]
    yield 1
    while True:
        more = [*terms, 2 * terms[-1]]
        terms += more
        yield from more


def _failing(count: int) -> S:
    """Solutions and failures by turns, so that the solutions of a round show its limit."""
    return choose(range(count)) >> (lambda v: pure(v) | fail)


@law(SAME_SEQUENCE)
def for_runs_its_body_with_each_value(m: int, n: int, s: S) -> Sides:
    return for_(m, n, lambda v: s >> value(v)), _rounds(s >> pure(v) for v in range(m, n + 1))


@law(SAME_SEQUENCE)
def lds_allows_one_more_discrepancy_each_round(n: int, s: S) -> Sides:
    return lds(n, s), _rounds(limit(discrepancies <= most, s) for most in range(n + 1))


@invariant([dfs])
def lds_has_no_round_to_spare(n: int) -> Promise:
    return lds(n, prune), lambda run: run.stats.restarts == n


@law(SAME_SEQUENCE)
def iterative_restart_steps_its_limit(m: int, n: int, s: S) -> Sides:
    looped = iterative_restart(nodes, m, lambda most, step: most + 2 * step, 1, 2 * n, s)
    return looped, _rounds(limit(nodes <= most, s) for most in range(m, 2 * n + 1, 2))


@law(SAME_SEQUENCE)
def iterative_deepening_goes_one_deeper_each_round(s: S = COMPLETE) -> Sides:
    return iterative_deepening(s), _rounds(dbs(most, s) for most in itertools.count())


@invariant
def iterative_deepening_ends_at_the_depth_of_the_tree(xs: Any) -> Promise:
    return (
        iterative_deepening(base_search(xs)),
        base_search(xs),
        lambda run, whole: run.exhaustive and run.stats.restarts == whole.stats.max_depth,
    )


@law(SAME_SEQUENCE, [dfs])
def geom_restart_multiplies_its_limit(m: int, n: int) -> Sides:
    s, limits = _failing(5 * n), ((m + 1) * 3**i for i in itertools.count())
    return geom_restart(s, start=m + 1, factor=3), _rounds(limit(failures < x, s) for x in limits)


@law(SAME_SEQUENCE, [dfs])
def geom_restart_begins_at_100_and_grows_by_half() -> Sides:
    s = _failing(160)
    return geom_restart(s), _rounds(limit(failures < most, s) for most in (100, 150, 225))


@law(SAME_SEQUENCE, [dfs])
def luby_restart_follows_the_luby_sequence(m: int, n: int) -> Sides:
    s, scale = _failing(2 * n + 3), m + 1
    return luby_restart(s, scale=scale), _rounds(limit(failures < scale * i, s) for i in _luby())


@law(SAME_SEQUENCE, [dfs])
def luby_restart_begins_at_100() -> Sides:
    s = _failing(110)
    return luby_restart(s), _rounds(limit(failures < most, s) for most in (100, 100, 200))


@law(SAME_SEQUENCE, [dfs])
def geom_restart_and_luby_restart_learn_nothing_by_default(s: S = LABELLING) -> Sides:
    limits = (1.5**i for i in itertools.count()), _luby()
    geometric, luby = (_rounds(limit(failures < most, s) for most in each) for each in limits)
    return geom_restart(s, start=1) | luby_restart(s, scale=1), geometric | luby


@law(SAME_SEQUENCE, [dfs])
def restart_flip_takes_turns(s: S, t: S) -> Sides:
    turns = zip((1, 3, 9, 27), itertools.cycle([s, t]), strict=False)
    return restart_flip(nodes, 1, 3, 27, s, t), _rounds(limit(nodes <= n, u) for n, u in turns)


# Queues


@invariant([best_first])
def priority_with_a_lower_bound_yields_the_best_first(obj: Any, s: S = LABELLING) -> Promise:
    return (
        priority(lb(obj), s) >> value(obj),
        s >> value(obj),
        lambda run, plain: run.solutions == sorted(plain.solutions),
    )


@invariant([best_first])
def priority_takes_a_number_as_a_key(m: int, n: int, v: int) -> Promise:
    keys = [m, n, v]
    ranked = choose(keys) >> (lambda key: priority(key, pure(key) | fail))
    return ranked, lambda run: run.solutions == sorted(keys)


# Optimisers

Optimiser = Callable[[Any, S], S]


def optimum_is_honest(run: Outcome, every: Outcome, sign: int = 1) -> bool:
    """Each solution improves, and the run's proof and bound are true.

    `every` has yielded the objective of each solution of the model. `sign` is -1 for maximising.
    """
    is_better, choose_best = (operator.lt, min) if sign > 0 else (operator.gt, max)
    best = choose_best(every.solutions, default=None)
    return (
        set(run.objectives) <= set(every.solutions)
        and all(is_better(b, a) for a, b in itertools.pairwise(run.objectives))
        and (not run.exhaustive or run.objective == run.bound == best)
        and (run.bound is None or best is None or not is_better(best, run.bound))
    )


def optimiser_promises(name: str, optimise: Optimiser, sign: int = 1) -> list[Law]:
    """What all optimisers promise."""

    def reports_the_objective_of_each_solution(obj: Any, s: S = LABELLING) -> Promise:
        return optimise(obj, s) >> value(obj), lambda run: run.objectives == run.solutions

    def proves_the_optimum(xs: Any, obj: Any, s: S = LABELLING) -> Promise:
        return (
            optimise(obj, s),
            base_search(xs) >> value(obj),
            lambda run, every: run.exhaustive and optimum_is_honest(run, every, sign),
        )

    def improves_and_claims_no_false_proof(
        xs: Any, obj: Any, n: int, s: S = CUT_LABELLING
    ) -> Promise:
        return (
            limit(nodes < 60 - 11 * n, optimise(obj, s)),
            base_search(xs) >> value(obj),
            lambda run, every: optimum_is_honest(run, every, sign),
        )

    def labels_its_objective_and_keeps_the_value(n: int, v: int) -> Promise:
        best = v if sign > 0 else v + 3 * n
        return (
            int_var(v, v + 3 * n) >> (lambda x: optimise(x, pure("kept"))),
            lambda run: (run.solutions, run.objectives) == (["kept"], [best]),
        )

    stated: list[Callable[..., Promise]] = [
        reports_the_objective_of_each_solution,
        proves_the_optimum,
        improves_and_claims_no_false_proof,
        labels_its_objective_and_keeps_the_value,
    ]
    for statement in stated:
        statement.__name__ = f"{name}_{statement.__name__}"
    return [invariant(statement) for statement in stated]


BAB = optimiser_promises("bab", bab)
MAXIMIZE = optimiser_promises("maximize", maximize, sign=-1)
RESTART_BAB = optimiser_promises("restart_bab", restart_bab)
DICHO = optimiser_promises("dicho", lambda obj, s: dicho(obj, -inf, inf, s))


@invariant([dfs])
def bab_yields_each_solution_that_beats_all_before_it(xs: Any, obj: Any) -> Promise:
    def records(costs: list[int]) -> list[int]:
        return list(dict.fromkeys(itertools.accumulate(costs, min)))

    return (
        bab(obj, base_search(xs)),
        base_search(xs) >> value(obj),
        lambda run, every: run.objectives == records(every.solutions),
    )


@invariant
def restart_bab_finds_one_solution_each_round(obj: Any, s: S = LABELLING) -> Promise:
    # The last round finds none, unless the one before it had nothing left to cut.
    return restart_bab(obj, s), lambda run: 0 <= len(run.solutions) - run.stats.restarts <= 1


@invariant
def dicho_keeps_to_its_range(xs: Any, obj: Any, m: int, n: int) -> Promise:
    lo, hi = m - 2, m - 3 + n

    def holds(run: Outcome, every: Outcome) -> bool:
        inside = {cost for cost in every.solutions if lo <= cost <= hi}
        is_proved = run.exhaustive and run.objective == min(inside, default=None)
        return is_proved and set(run.objectives) <= inside

    return dicho(obj, lo, float(hi), base_search(xs)), base_search(xs) >> value(obj), holds


@invariant([dfs])
def dicho_halves_what_is_left(m: int, n: int, v: int) -> Promise:
    least, lo, hi = 3 * m, v, 5 * n
    expected, rounds, low, high = [], 0, lo, hi
    while low <= high:
        middle, rounds = (low + high + 1) // 2, rounds + 1
        if middle < least:
            low = middle + 1
        else:
            expected.append(middle)
            high = middle - 1
    # The search takes the worst value that it may.
    search = int_var(least, 30) >> (lambda x: dicho(x, lo, hi, base_search([x], val="max")))
    return (
        search,
        lambda run: (run.objectives, run.stats.restarts) == (expected, max(rounds - 1, 0)),
    )


@invariant([dfs])
def dicho_has_a_proof_if_each_cut_half_held_a_solution(n: int) -> Promise:
    # Each half is cut, but only after its first solution.
    search = int_var(0, 3 * n) >> (
        lambda x: dicho(x, 0, 3 * n, base_search([x], val="max") | prune)
    )
    return search, lambda run: run.exhaustive and run.objective == 0


@invariant([dfs])
def dicho_proves_a_bound_up_to_the_first_half_that_is_cut(m: int, n: int) -> Promise:
    least, hi, low = 2 * m, 3 * n + 10, 0
    while (middle := (low + hi + 1) // 2) < least:
        low = middle + 1
    unknown = int_var(0, 30) >> (
        lambda x: dicho(x, 0, hi, base_search([x]) >> post(x >= least) >> prune)
    )
    return unknown, lambda run: (run.exhaustive, run.bound) == (False, low)


@invariant([dfs])
def dicho_keeps_what_it_has_proved_when_it_is_stopped(m: int, n: int) -> Promise:
    # Only trying a value shows that it is too low, so any bound above 0 is the work of `dicho`.
    least, most = 4 * m, 15 * n + 5

    def search(x: Any) -> S:
        tried = base_search([x], val="reverse_split") << post(x >= least)
        return limit(nodes < most, dicho(x, 0, 20, tried))

    def holds(run: Outcome) -> bool:
        has_left_the_first_half = least > 10 and run.stats.restarts > 0
        return bool(11 * has_left_the_first_half <= (run.bound or 0) <= least)

    return int_var(-5, 30) >> search, holds


@invariant([dfs])
def probe_runs_the_search_that_saw_the_lower_objective(m: int, n: int, v: int, w: int) -> Promise:
    a, b = [("a", cost) for cost in (m, v, 0)], [("b", cost) for cost in (n, w, 0)]
    winner = a if min(m, v) <= min(n, w) else b

    def search(x: Any) -> S:
        # Two values are left: labelling the objective is up to `probe`.
        left, right = (
            choose(side)
            >> (lambda found: post((found[1] <= x) & (x <= found[1] + 1)) >> pure(found))
            for side in (a, b)
        )
        return probe(solutions < 4, x, left, right)

    expected = [(found, found[1] + up) for found in a[:2] + b[:2] + winner for up in (0, 1)]
    return (
        int_var(0, 9) >> search,
        lambda run: run.exhaustive and list(zip(run.solutions, run.objectives)) == expected,  # noqa: B905
    )


PROMISES = laws_among(globals())
