"""Checks a solver against plain predicates and brute force."""

from __future__ import annotations

import itertools
from collections.abc import Generator, Sequence
from typing import Any

from hypothesis import strategies as st

from ..errors import Unsupported
from ..expressions.functions import not_
from ..generators import do
from ..monad import Search
from ..primitives.base_search import base_search
from ..primitives.model import bool_var, bool_vars, int_vars
from ..run import dfs
from ..solvers.interface import Solver
from ..transformers.post import post
from .constraint_cases import CASES, Library, Plain
from .law import ALL_INTERPRETERS, Case, Counterexample, Skip, smallest_failure
from .outcomes import observe
from .random_check import check_random_models
from .strategies import labellings, nests
from .terms import Term

_SHARINGS = [(0, 1, 2), (0, 0, 1), (0, 1, 0), (0, 1, 1), (0, 0, 0)]
_USES = ["posted", "negated", "posted at the leaves", "reified first", "reified last"]


def check_solver(solver: str | Solver, *, examples: int = 100, seed: int = 0) -> list[str]:
    """Check a solver on every kind of constraint, and on random models under all three queues.

    Beside the `examples` models with small numbers, five times as many have numbers of every
    magnitude. The solver may refuse a constraint with `Unsupported`. Returns the names of the kinds
    that it took at least when plainly posted, or raises the first `Counterexample`.
    """
    taken = [name for name in CASES if check_constraint(solver, name)]
    if not taken:
        raise ValueError("nothing was tested: the solver refused every constraint")
    picks = st.tuples(st.sampled_from(taken), st.permutations(range(3)))
    cases = st.fixed_dictionaries(
        {"constraints": st.lists(picks, max_size=3), "s": labellings() | nests()}
    )
    failure = smallest_failure(cases, lambda case: _check_model(solver, case), examples, seed)
    if failure is not None:
        raise failure
    check_random_models(solver, range(seed * 5 * examples, (seed + 1) * 5 * examples))
    return taken


def check_constraint(solver: str | Solver, name: str) -> list[str]:
    """Compare one kind with its predicate on all small assignments. Returns the uses it took."""
    values = _values(solver)
    taken = []
    for use, sharing in itertools.product(_USES, _SHARINGS):
        rows = itertools.product(values, repeat=max(sharing) + 1)
        truths = {xs: CASES[name](Plain, *(xs[i] for i in sharing)) for xs in rows}
        if use.startswith("reified"):
            expected = [(*xs, int(truth)) for xs, truth in truths.items()]
        else:
            expected = [xs for xs, truth in truths.items() if truth != (use == "negated")]
        try:
            found = observe(_using(name, sharing, use, values), solver=solver)
        except Unsupported:
            continue
        if sorted(found.solutions) != expected or not found.exhaustive:
            case = {"constraint": name, "arguments": [Term(f"xs[{i}]") for i in sharing]}
            claim = f"the solver, on the left, differs from brute force when this is {use}"
            raise Counterexample(claim, case, str(sorted(found.solutions)), str(expected))
        if sharing == _SHARINGS[0]:
            taken.append(use)
    return taken if "posted" in taken else []


def _values(solver: str | Solver) -> range:
    try:
        dfs(int_vars(1, -2, 2), solver=solver).first()
    except Unsupported:
        return range(2)
    return range(-2, 3)


def _variables(count: int, values: range) -> Search[Any]:
    return (
        bool_vars(count, "xs") if len(values) == 2 else int_vars(count, values[0], values[-1], "xs")
    )


@do
def _using(name: str, sharing: Sequence[int], use: str, values: range) -> Generator[Any, Any, Any]:
    xs = yield _variables(max(sharing) + 1, values)
    c = CASES[name](Library, *(xs[i] for i in sharing))
    if use == "posted":
        return (yield post(c) >> base_search(xs))
    if use == "negated":
        return (yield post(not_(c)) >> base_search(xs[::-1], val="median"))[::-1]
    if use == "posted at the leaves":
        return (yield base_search(xs) << post(c))
    b = yield bool_var()
    yield post(b == c)
    if use == "reified first":
        yield base_search([b])
    return (yield base_search([*xs, b], val="median" if use == "reified first" else "split"))


def _check_model(solver: str | Solver, case: Case) -> Counterexample | None:
    values = range(2) if len(_values(solver)) == 2 else range(-1, 2)

    def all_hold(library: Any, xs: Sequence[Any]) -> Any:
        made = [
            CASES[name](library, *(xs[i] for i in order)) for name, order in case["constraints"]
        ]
        return library.all_of(made)

    expected = {xs for xs in itertools.product(values, repeat=3) if all_hold(Plain, xs)}
    search = _variables(3, values) >> (
        lambda xs: post(all_hold(Library, xs)) >> case["s"].build(xs=xs)
    )
    for interpreter in ALL_INTERPRETERS:
        try:
            found = observe(search, interpreter, solver=solver)
        except Unsupported:
            raise Skip from None
        solutions = set(found.solutions)
        if not (solutions == expected if found.exhaustive else solutions <= expected):
            claim = (
                f"the solver, on the left, differs from brute force under {interpreter.__name__}"
            )
            return Counterexample(claim, case, found, str(sorted(expected)))
    return None
