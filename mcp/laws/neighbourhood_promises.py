"""No neighbourhood and no acceptance rule can cause a false optimum, bound or proof."""

from math import inf
from typing import Any

from ..neighbourhoods import (
    annealing,
    at_random,
    by_cost,
    by_distance,
    by_function,
    by_value,
    connected,
    late_acceptance,
    rows,
    window,
)
from ..primitives.base_search import base_search
from ..primitives.model import value
from ..strategies.lns import lns
from ..strategies.local_search import local_search
from ..strategies.turns import taking_turns
from ..transformers.limits import limit
from ..transformers.optimisation import bab
from ..transformers.statistics import nodes
from .equivalences import SAME_OPTIMUM
from .law import invariant, law
from .notation import CUT_LABELLING, LABELLING, Promise, S, Sides, laws_among
from .outcomes import Outcome
from .promises import optimum_is_honest

RULES: list[Any] = [
    None,
    annealing(rounds=5),
    annealing(9, 9),
    late_acceptance(2),
    lambda standing, random: inf,
    lambda standing, random: -inf,
    lambda standing, random: standing.current + random.randint(-3, 3),
]


def _neighbourhoods(xs: Any) -> list[Any]:
    return [
        *(at_random(xs), window(xs), rows([xs[:1], xs[1:]]), by_value(xs), connected(xs)),
        *(by_value(xs, ordered=False), by_distance(xs, max), by_cost(xs, [-x for x in xs])),
        by_function(xs, lambda *_: []),
        at_random(xs[1:], keep=lambda values, free: xs[0] > values[0]),
    ]


@invariant
def lns_claims_nothing_false_under_any_rule_and_neighbourhood(
    xs: Any, obj: Any, m: int, n: int, v: int, w: int, s: S = CUT_LABELLING
) -> Promise:
    near, rule = _neighbourhoods(xs)[m + v :: n + 2], RULES[(3 * m + n + w) % len(RULES)]
    search = lns(obj, xs, s, budget=m + 1, neighbourhoods=near, accept=rule, initial=[v, w, None])
    return limit(nodes < 90, search), base_search(xs) >> value(obj), optimum_is_honest


@invariant
def lns_maximises_honestly_under_any_rule(
    xs: Any, obj: Any, m: int, v: int, s: S = CUT_LABELLING
) -> Promise:
    search = lns(
        obj, xs, s, keep=0.5, budget=3, accept=RULES[(3 * m + v) % len(RULES)], maximize=True
    )
    return (
        limit(nodes < 90, search),
        base_search(xs) >> value(obj),
        lambda run, every: optimum_is_honest(run, every, sign=-1),
    )


@law(SAME_OPTIMUM)
def a_neighbourhood_grows_to_a_proof_under_any_rule(
    xs: Any, obj: Any, m: int, v: int, s: S = LABELLING
) -> Sides:
    rule = RULES[(3 * m + v) % len(RULES)]
    return lns(obj, xs, s, budget=inf, neighbourhoods=[at_random(xs)], accept=rule), bab(obj, s)


@invariant
def taking_turns_claims_nothing_false(xs: Any, obj: Any, m: int, s: S = CUT_LABELLING) -> Promise:
    def improve(best: Any) -> Any:
        return lns(obj, xs, s, budget=2, initial=best, accept=RULES[m % len(RULES)])

    turns = taking_turns(obj, None, improve, s, length=m + 1)
    return limit(nodes < 90, turns), base_search(xs) >> value(obj), optimum_is_honest


@invariant
def local_search_improves_and_proves_nothing(m: int, n: int, v: int) -> Promise:
    def step(at: int, size: float, random: Any) -> Any:
        return at + random.choice([-2, -1, 1, 2])

    def cost(at: int) -> int:
        return at * 7 % 5 + abs(at - v)

    def holds(run: Outcome) -> bool:
        costs = [cost(at) for at in run.solutions]
        is_falling = run.objectives == costs == sorted(set(costs), reverse=True)
        return is_falling and run.solutions[0] == n and run.bound is None and not run.exhaustive

    rule = RULES[(3 * m + n) % len(RULES)]
    return limit(nodes < 40, local_search(n, [step], cost, accept=rule)), holds


NEIGHBOURHOOD_PROMISES = laws_among(globals())
