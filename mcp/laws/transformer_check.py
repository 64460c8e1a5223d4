"""Checks a user's transformer against the protocol."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from inspect import isroutine
from typing import Any

from ..expressions.terms import Expr
from ..monad import Search
from ..observing import ObservedScope, Observer
from ..primitives.base_search import base_search
from ..protocol import Node, Transformer, declaration_of
from ..transformers.limits import limit
from .checking import Runner, check_cases
from .counterexample import Case, Counterexample, explained
from .declarations import broken_promises, measured
from .equivalences import SAME_TREE, first_difference
from .law import ALL_INTERPRETERS, Interpreter
from .outcomes import Surveyor
from .strategies import conditions, labellings, models, searches

Combinator = Callable[[Search[Any]], Search[Any]]


def check_transformer(
    transformer: Combinator,
    *,
    filters: bool = False,
    examples: int = 100,
    seed: int = 0,
    report: bool = False,
) -> None:
    """Check that a transformer, or any function from a search to a search, keeps the protocol.

    It must be pure, keep what it declares, be the same compiled and not, and leave a run
    exhaustive only if no solution was lost. Say `filters=True` if it drops solutions on purpose, as
    `post(c, s)` does. Raises the smallest `Counterexample` that is found. `report` prints
    what was covered.
    """
    if not callable(transformer) or isinstance(transformer, type):
        raise TypeError(
            f"check_transformer takes a transformer such as Skip(2), or a function of a search, "
            f"not {transformer!r}"
        )
    # The heuristics are fixed, so that a filter which depends on order meets the same order.
    cut_labellings = {"s": labellings(order_free=True), "c": conditions()}
    for name, test, parts in [
        ("pure", functools.partial(_is_pure, transformer), {"s": searches()}),
        ("honest", functools.partial(_is_honest, transformer, filters), cut_labellings),
    ]:
        result = check_cases({"model": models(), **parts}, test, ALL_INTERPRETERS, examples, seed)
        if isinstance(result, Counterexample):
            raise result
        if report:
            print(f"{name} in\n{result}")


def _under(case: Case, around: Callable[[Any, Any], Search[Any]]) -> Search[Any]:
    return case["model"].build() >> (lambda xs: around(case["s"].build(xs=xs), xs))  # type: ignore[no-any-return]


def _is_pure(
    transformer: Combinator, case: Case, interpreters: Sequence[Interpreter], run: Runner
) -> Counterexample | None:
    search = _under(case, lambda s, _: transformer(s))
    for interpreter in interpreters:
        auditor = _Auditor(case)
        run(search, interpreter, observer=auditor)
        run.work += auditor.messages * 2
        if auditor.complaint is not None:
            return auditor.complaint
        first = run(search, interpreter, compiled=False)
        # Impurity that the audit cannot see, such as a global, shows in a later run.
        for claim, compiled in [
            ("not pure: two runs differ", False),
            ("not the same dynamic and compiled", True),
        ]:
            other = run(search, interpreter, compiled=compiled)
            if difference := first_difference(SAME_TREE, first, other):
                return explained(Counterexample(claim, case, first, other), difference)
    return None


def _is_honest(
    transformer: Combinator,
    filters: bool,
    case: Case,
    interpreters: Sequence[Interpreter],
    run: Runner,
) -> Counterexample | None:
    def cut(s: Search[Any], xs: Any) -> Search[Any]:
        return s if case["c"].source == "True" else limit(case["c"].build(xs=xs), s)

    # Labelling afterwards tells which assignments were reached, whatever values are yielded.
    claimed = _under(case, lambda s, xs: transformer(cut(s, xs)) >> base_search(xs))
    whole = _under(case, lambda s, xs: (transformer(s) if filters else s) >> base_search(xs))
    for interpreter in interpreters:
        found = run(claimed, interpreter)
        if found.exhaustive:
            expected = run(whole, interpreter)
            if lost := set(expected.solutions) - set(found.solutions):
                claim = "not honest: the run is exhaustive, but solutions on the right are missing"
                if not filters:
                    claim += ". If it is meant to drop solutions, pass filters=True"
                return explained(
                    Counterexample(claim, case, found, expected),
                    f"only the right yields {min(lost)}",
                    *((s, interpreter, {}) for s in (claimed, whole)),
                )
    return None


class _Paused:
    """A node whose clock stands still. The time is part of a message, so it must not vary."""

    def __init__(self, node: Node, now: float) -> None:
        self._node, self._now = node, now
        self.stats = node.stats

    def now(self) -> float:
        return self._now

    def __getattr__(self, name: str) -> Any:
        return getattr(self._node, name)


class _Auditor(Observer):
    """Sends each message twice. A pure one changes nothing, and gives the same reply.

    It also compares each reply with what the transformer declares.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.complaint: Counterexample | None = None
        self.messages = 0
        self.now: float | None = None  # during a message, also for the statistics that it reads
        self.at_start: dict[tuple[ObservedScope, int], float] = {}  # what a statistic measures

    def send(
        self, scope: ObservedScope, transformer: Transformer, message: str, arguments: Sequence[Any]
    ) -> Any:
        if isinstance(transformer, Surveyor):
            return super().send(scope, transformer, message, arguments)
        outer, given = self.now, list(arguments)
        if message != "end":
            at = 0 if message == "start" else 1
            self.now = given[at].now() if outer is None else outer
            given[at] = _Paused(given[at], self.now)
        try:
            reply = self.audit(transformer, message, given)
            self.check_declaration(scope, transformer, message, given, reply)
            return reply
        finally:
            self.now = outer

    def audit(self, transformer: Transformer, message: str, arguments: Sequence[Any]) -> Any:
        self.messages += 1
        method = getattr(transformer, message)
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

    def check_declaration(
        self,
        scope: ObservedScope,
        transformer: Transformer,
        message: str,
        arguments: Sequence[Any],
        reply: Any,
    ) -> None:
        declared, name = declaration_of(transformer), type(transformer).__name__
        broken = list(broken_promises(transformer, declared, message, arguments, reply, _is_same))
        if declared.measures and message == "start":
            self.at_start[scope, id(transformer)] = measured(declared, arguments[0])
        elif declared.measures and message == "eval":
            while (scope, id(transformer)) not in self.at_start and scope.follows:  # after `Again`
                scope = scope.follows
            now = measured(declared, arguments[1])
            # One that has no `start` is first read at the node where its scope opens.
            if reply != (grown := now - self.at_start.setdefault((scope, id(transformer)), now)):
                broken.append(("measures", repr(grown)))
        for field, promised in broken:
            claim = f"not as declared: {name}.{message} breaks `{field}`"
            self.complain(claim, f"it replied {reply!r}", f"it promised {promised}")

    def complain(self, claim: str, left: object, right: object) -> None:
        if self.complaint is None:
            self.complaint = Counterexample(claim, self.case, str(left), str(right))


def _is_same(a: object, b: object) -> bool:
    return a is b or bool(_snapshot(a) == _snapshot(b))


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
