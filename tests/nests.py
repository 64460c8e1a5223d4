"""Random nests of combinators, as source text over `xs`, `cost` and `other`."""

from typing import NamedTuple

LEAVES = [
    "base_search(xs)",
    "base_search(xs, 'first_fail', 'max')",
    "base_search(xs, 'smallest', 'split', last_conflict=True)",
    "free_search(xs)",
    "(base_search(xs[:1]) >> free_search(xs))",
    "(choose([1]) >> base_search(xs, val='max'))",
]
HARMLESS = [
    "warm_start(xs, hint, {s})",
    "warm_start(xs[:1], hint[:1], {s})",
    "distinct({s})",
    "tap(repr, {s})",
    "priority(depth, {s})",
    "priority(lb(cost), {s})",
    "post(nodes >= 0, {s})",
    "or_([fail, {s}])",
    "({s} >> (lambda v: visit_once((v, object())) >> pure(v)))",
    "hotstart(nodes < {n} + 2, {s}, {s})",
    "portfolio([once({s}), {s}])",
    "(choose([1]) >> {s})",
    "objective(cost, {s})",
]
CUTTING = [
    "dbs({n}, {s})",
    "once({s})",
    "lds({n}, {s})",
    "limit(failures < {n} + 1, {s})",
    "limit(nodes < 5 * {n} + 2, {s})",
    "limit(discrepancies <= {n}, {s})",
]
# These never end over a search that is always cut.
RESTARTING = [
    "luby_restart({s}, scale=2)",
    "geom_restart({s}, start=1, factor=2)",
    "luby_restart({s}, scale=2, nogoods=True)",
    "lds(inf, {s})",
    "iterative_restart(depth, 1, lambda a, b: a * b, 2, inf, {s})",
]
OPTIMISING = [
    "bab(cost, {s})",
    "maximize(-cost, {s})",
    "dicho(cost, -inf, inf, {s})",
    "probe(nodes < 4, cost, {s}, {s})",
    "lexicographic([cost, other], {s})",
    "pareto([cost, other], {s})",
    "let(inf, lambda best: post(cost < best, {s} << assign(best, cost)))",
]
OPTIMISING_BY_RESTARTS = [
    "restart_bab(cost, {s})",
    "lns(cost, xs, {s}, keep=0.4, budget=3)",
    "lns(cost, xs, {s}, keep=0.4, budget=3, initial=hint, accept=annealing(rounds=9))",
    "lns(cost, xs, {s}, neighbourhoods=[at_random(xs), window(xs)], accept=late_acceptance(2))",
    "taking_turns(cost, None, lambda v: lns(cost, xs, {s}, keep=0.4, initial=v), {s}, 4)",
]


class Nest(NamedTuple):
    source: str
    is_optimising: bool


def random_nest(random):
    source, is_cut, is_optimising = random.choice(LEAVES), False, False
    for _ in range(random.randint(2, 4)):
        kinds = [HARMLESS, HARMLESS, CUTTING, OPTIMISING]
        kind = random.choice(kinds if is_cut else [*kinds, RESTARTING, OPTIMISING_BY_RESTARTS])
        source = random.choice(kind).format(s=source, n=random.randint(0, 3))
        is_cut |= kind is CUTTING
        is_optimising |= kind is OPTIMISING or kind is OPTIMISING_BY_RESTARTS
    return Nest(source, is_optimising)
