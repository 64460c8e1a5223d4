"""Runs a solver on random models, in random ways, and compares it with brute force."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from random import Random
from typing import Any

from ..errors import Unsupported
from ..expressions.functions import all_of, member
from ..monad import Search
from ..primitives.base_search import base_search
from ..primitives.model import bool_var, int_var
from ..primitives.selections import VALUE_SELECTIONS, VARIABLE_SELECTIONS
from ..solvers.interface import Solver
from ..strategies.free_search import free_search
from ..transformers.and_ import and_
from ..transformers.optimisation import bab
from ..transformers.post import post
from .constraint_cases import Library, Plain
from .law import ALL_INTERPRETERS, Counterexample
from .random_models import Domain, RandomModel, as_function, random_model

_SECONDS_FOR_A_MODEL = 1.0  # propagation can creep over a wide domain one value at a time


def check_random_models(
    solver: str | Solver, seeds: Iterable[int], *, only_linear: bool = False
) -> Counter[str]:
    """Check the solver on one model for each seed, or raise the first `Counterexample`.

    Counts the models that it "solved", proved "unsatisfiable", "refused", or left "unfinished"
    after a second. `only_linear` keeps to those that a linear solver can take.
    """
    return Counter(_check(solver, seed, only_linear) for seed in seeds)


@dataclass(frozen=True)
class _Plan:
    """How a model is posted and searched."""

    labelled_before_posting: int
    posted_before_labelling: int
    narrows_after_posting: bool
    posts_one_by_one: bool
    order: Sequence[int]
    var: Any  # the names of two selections
    val: Any
    minimizes: bool
    compiled: bool
    is_free: bool


def _random_plan(random: Random, count: int) -> _Plan:
    labelled = random.choice([0, 0, 0, random.randint(1, count)])
    return _Plan(
        labelled_before_posting=labelled,
        posted_before_labelling=random.choice([0, 1]),
        narrows_after_posting=not labelled and random.random() < 0.3,
        posts_one_by_one=random.random() < 0.5,
        order=random.sample(range(count), count),
        var=random.choice(["input_order", random.choice(VARIABLE_SELECTIONS)]),
        val=random.choice(VALUE_SELECTIONS),
        minimizes=random.random() < 0.2,
        compiled=random.random() < 0.5,
        is_free=random.random() < 0.2,
    )


def _check(solver: str | Solver, seed: int, only_linear: bool) -> str:
    random = Random(seed)
    model = random_model(random, is_linear=random.random() < 0.25 or only_linear)
    count = len(model.domains)
    plan = _random_plan(random, count)
    interpret = random.choices(ALL_INTERPRETERS, weights=[3, 1, 1])[0]
    search = and_([_variable(d) for d in model.domains]) >> (lambda xs: _search(model, plan, xs))
    run = interpret(search, solver=solver, compiled=plan.compiled, time_limit=_SECONDS_FOR_A_MODEL)

    holds = as_function(f"all_of([{', '.join(model.constraints)}])", count, Plain)
    expected = [xs for xs in itertools.product(*(d.values for d in model.domains)) if holds(*xs)]
    cost = as_function(model.objective, count, Plain)
    least = min((cost(*xs) for xs in expected if plan.minimizes), default=math.inf)
    found: list[tuple[int, ...]] = []

    def wrong(what: str) -> Counterexample:
        case = {"seed": seed, **vars(model), **asdict(plan), "interpreter": interpret.__name__}
        claim = f"the solver, on the left, differs from brute force: {what}"
        return Counterexample(claim, case, str(found), str(expected))

    is_refused = False
    try:
        for solution in run:
            found.append(solution)
            if solution not in expected or solution in found[:-1]:
                raise wrong("its last solution is false, or a repeat")
            if run.bound is not None and run.bound > least:
                raise wrong(f"its bound of {run.bound} is above the optimum")
    except Unsupported:
        is_refused = True
    most_nodes = 10 * math.prod(len(d.values) for d in model.domains) + 100
    if run.stats.nodes > most_nodes and not plan.is_free:  # which may restart
        raise wrong("its tree has far more nodes than there are assignments")
    if not run.exhaustive:
        return "refused" if is_refused else "unfinished"
    if plan.minimizes and expected:
        if not found or not cost(*found[-1]) == run.objective == least:
            raise wrong("it proves a false optimum")
    elif len(found) < len(expected):
        raise wrong("it loses a solution")
    return "solved" if expected else "unsatisfiable"


def _variable(domain: Domain) -> Search[Any]:
    return bool_var() if domain.is_boolean else int_var(*domain.declared)


def _search(model: RandomModel, plan: _Plan, xs: Sequence[Any]) -> Search[tuple[int, ...]]:
    constraints = [as_function(source, len(xs), Library)(*xs) for source in model.constraints]
    narrowing = [
        member(x, domain.values)
        for x, domain in zip(xs, model.domains, strict=True)
        if len(domain.values) <= domain.declared[1] - domain.declared[0]
    ]
    ordered = [xs[i] for i in plan.order]
    if plan.narrows_after_posting:
        # In one post, so that the solver takes the wide domains but does not propagate on them.
        steps: list[Search[Any]] = [post(all_of(constraints + narrowing))]
    else:
        early = plan.posted_before_labelling
        late = constraints[early:]
        steps = [
            post(narrowing),
            post(constraints[:early]),
            base_search(ordered[: plan.labelled_before_posting], val=plan.val),
            *map(post, late if plan.posts_one_by_one else [all_of(late)]),
        ]
    labelling = free_search(ordered) if plan.is_free else base_search(ordered, plan.var, plan.val)
    search = and_(steps) >> labelling
    if plan.minimizes:
        search = bab(as_function(model.objective, len(xs), Library)(*xs), search)
    return search.map(lambda values: tuple(values[plan.order.index(i)] for i in range(len(xs))))
