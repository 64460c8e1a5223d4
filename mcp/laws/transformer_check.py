"""Checks a user's transformer against the protocol."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from inspect import isroutine
from typing import Any

from hypothesis import strategies as st

from ..expressions.terms import Expr
from ..monad import Search
from ..observing import ObservedScope, Observer
from ..primitives.base_search import base_search
from ..protocol import Transformer
from ..transformers.limits import limit
from .law import ALL_INTERPRETERS, Case, Counterexample, smallest_failure
from .outcomes import SAME_TREE, observe
from .strategies import conditions, labellings, models, searches

Combinator = Callable[[Search[Any]], Search[Any]]


def check_transformer(
    transformer: Combinator, *, filters: bool = False, examples: int = 100, seed: int = 0
) -> None:
    """Check that a transformer, or any function from a search to a search, keeps the protocol.

    It must be pure, be the same compiled and not, and leave a run exhaustive only if no solution
    was lost. Say `filters=True` if it drops solutions on purpose, as `post(c, s)` does. Raises the
    smallest `Counterexample` that is found.
    """

    def under(case: Case, around: Callable[[Any, Any], Search[Any]]) -> Search[Any]:
        return case["model"].build() >> (lambda xs: around(case["s"].build(xs=xs), xs))  # type: ignore[no-any-return]

    def repeats(case: Case) -> Counterexample | None:
        search = under(case, lambda s, _: transformer(s))
        for interpreter in ALL_INTERPRETERS:
            auditor = _Auditor(case)
            observe(search, interpreter, observer=auditor)
            if auditor.complaint is not None:
                return auditor.complaint
            first, second, fused = (
                observe(search, interpreter, compiled=c) for c in (False, False, True)
            )
            if not SAME_TREE.holds(first, second):
                return Counterexample("not pure: two runs differ", case, first, second)
            if not SAME_TREE.holds(first, fused):
                return Counterexample("not the same dynamic and compiled", case, first, fused)
        return None

    def is_honest(case: Case) -> Counterexample | None:
        # Labelling afterwards tells which assignments were reached, whatever values are yielded.
        cut = case["c"].build
        claimed = under(case, lambda s, xs: transformer(limit(cut(xs=xs), s)) >> base_search(xs))
        whole = under(case, lambda s, xs: (transformer(s) if filters else s) >> base_search(xs))
        for interpreter in ALL_INTERPRETERS:
            found, expected = observe(claimed, interpreter), observe(whole, interpreter)
            if found.exhaustive and not set(found.solutions) >= set(expected.solutions):
                claim = "not honest: the run is exhaustive, but solutions on the right are missing"
                return Counterexample(claim, case, found, expected)
        return None

    # The heuristics are fixed, so that a filter which depends on order meets the same order.
    for test, parts in [
        (repeats, {"s": labellings() | searches()}),
        (is_honest, {"s": labellings(order_free=True), "c": conditions()}),
    ]:
        cases = st.fixed_dictionaries({"model": models(), **parts})
        failure = smallest_failure(cases, test, examples, seed)
        if failure is not None:
            raise failure


class _Auditor(Observer):
    """Sends each message twice. A pure one changes nothing, and gives the same reply."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.complaint: Counterexample | None = None

    def send(
        self, scope: ObservedScope, transformer: Transformer, message: str, arguments: Sequence[Any]
    ) -> Any:
        method = getattr(transformer, message)
        if type(transformer).__module__.startswith(__name__.partition(".")[0] + "."):
            return method(*arguments)  # one of the library's own
        inputs = (transformer, None if message == "start" else arguments[0])
        before = _snapshot(inputs)
        reply = method(*arguments)
        first, after = _snapshot(reply), _snapshot(inputs)
        second = _snapshot(method(*arguments))
        name = f"not pure: {type(transformer).__name__}.{message}"
        if before != after:
            self.complain(f"{name} changed its record or its transformer in place", before, after)
        elif first != second:
            self.complain(f"{name} gave two replies to one message", first, second)
        return reply

    def complain(self, claim: str, left: object, right: object) -> None:
        if self.complaint is None:
            self.complaint = Counterexample(claim, self.case, str(left), str(right))


def _snapshot(thing: Any, depth: int = 8) -> Any:
    """Plain data that differs if the thing, or anything in it, has changed."""
    if thing is None or isinstance(thing, int | float | str | bytes):
        return repr(thing)
    if isinstance(thing, set | frozenset | bytearray):
        return copy.copy(thing)
    if depth == 0 or isinstance(thing, Search | Expr | type | Enum) or isroutine(thing):
        return type(thing).__name__
    if isinstance(thing, Mapping):
        return [_snapshot(item, depth - 1) for item in thing.items()]
    if isinstance(thing, Sequence):
        return [_snapshot(item, depth - 1) for item in thing]
    names = [*getattr(thing, "__dict__", ()), *getattr(thing, "__slots__", ())]
    return {name: _snapshot(getattr(thing, name, None), depth - 1) for name in names}
