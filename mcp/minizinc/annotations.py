"""From the annotations of a solve item to combinators."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from math import inf
from operator import add
from typing import Any

from ..expressions.terms import Variable
from ..monad import Search, pure
from ..primitives.variables import let
from ..strategies.restarts import geom_restart, luby_restart
from ..transformers.iteration import for_, iterative_restart
from ..transformers.statistics import failures
from .flatzinc import Applied, Declared, FlatZinc
from .model import Model
from .operators import BUILDERS, OPERATORS
from .selections import Selections
from .source import MiniZincError
from .vocabulary import (
    COMBINATORS,
    CONSTANTS,
    DOMAIN_READERS,
    FUNCTIONS,
    HEURISTICS,
    SPECIAL_FORMS,
    STANDARD_SEARCHES,
    flag,
    present,
)

_WORDS = COMBINATORS | HEURISTICS | DOMAIN_READERS | FUNCTIONS
_LABELLINGS = ("int_search", "bool_search", "base_search")
AROUND_THE_SEARCH = ("warm_start", "warm_start_array", "relax_and_reconstruct")

RESTARTS: dict[str, Callable[..., Search[Any]]] = {
    "restart_none": lambda s: s,
    "restart_constant": lambda s, scale: geom_restart(s, start=scale, factor=1),
    "restart_linear": lambda s, scale: iterative_restart(failures + 1, scale, add, scale, inf, s),
    "restart_geometric": lambda s, base, scale: geom_restart(s, start=scale, factor=base),
    "restart_luby": lambda s, scale: luby_restart(s, scale=scale),
}


def parts(value: Any) -> Iterator[Any]:
    """An annotation, and everything in it."""
    todo = [value]
    while todo:
        yield (value := todo.pop())
        todo += (
            value.args if isinstance(value, Applied) else value if isinstance(value, list) else ()
        )


def words_in(annotations: list[Applied]) -> set[str]:
    """The names that came from the pre-compiler."""
    calls = [
        c for c in parts(annotations) if isinstance(c, Applied) and c.name == "mcp_call" and c.args
    ]
    return {call.args[0] for call in calls if isinstance(call.args[0], str)}


def has_combinators(annotations: list[Applied]) -> bool:
    return bool(words_in(annotations) & {*COMBINATORS, *SPECIAL_FORMS, "prune", "fail"})


class Builder:
    def __init__(self, flatzinc: FlatZinc, model: Model, warn: Callable[[str], None]) -> None:
        self.flatzinc, self.model, self.warn = flatzinc, model, warn
        self.selections = Selections(functools.cache(self._occurrences), warn)

    def search(self, annotation: Applied) -> Search[Any]:
        return self._as_search(self.build(annotation, {}))

    def restarting(self, annotation: Applied, s: Search[Any]) -> Search[Any]:
        name = annotation.name
        return self._as_search(self._apply(annotation, name, RESTARTS[name], s, *annotation.args))

    def build(self, value: Any, bound: Mapping[Any, Any]) -> Any:
        """`bound` holds the search variables. An unknown word stands as its name."""
        if isinstance(value, list):
            return tuple([self.build(item, bound) for item in value])
        if not isinstance(value, Applied):
            return self.model._resolve(value)
        match value:
            case Applied("mcp_int" | "mcp_bool" | "mcp_float" | "mcp_string" | "mcp_set", [inner]):
                return self.build(inner, bound)
            case Applied("mcp_svar", [str(name), int(level)]) if (name, level) in bound:
                return bound[name, level]
            case Applied(
                "mcp_call",
                [
                    "let" | "for" as word,
                    [Applied("mcp_svar", [str(name), int(level)]), *ends, body],
                ],
            ):
                return self._binder(value, word, (name, level), ends, body, bound)
            case Applied("mcp_call", [str(word), list(args)]):
                return self._word(value, word, self.build(args, bound))
            case Applied(word, args) if word == "seq_search" or word in STANDARD_SEARCHES:
                return self._word(value, word, self.build(args, bound))
            case Applied(name) if name in AROUND_THE_SEARCH:
                return pure(None)  # `solve_item.py` reads it
        return value.name

    def _binder(
        self,
        place: Applied,
        word: str,
        key: tuple[str, int],
        ends: list[Any],
        body: Any,
        bound: Mapping[Any, Any],
    ) -> Any:
        def inside(variable: Any) -> Search[Any]:
            variable._name = key[0].partition("@")[0]
            return self._as_search(self.build(body, {**bound, key: variable}))

        return self._apply(
            place, word, let if word == "let" else for_, *self.build(ends, bound), inside
        )

    def _word(self, place: Applied, word: str, args: tuple[Any, ...]) -> Any:
        if word == "[]":
            return args
        if not args and word not in _LABELLINGS:
            return CONSTANTS.get(word, word)
        if word in _LABELLINGS:
            return self._apply(place, word, self._labelling, *args)
        if word == "priority_search":
            return self._apply(place, word, self._priority_search, *args)
        if word == "seq_search" and isinstance(args[0], tuple):
            args = (tuple(map(self._as_search, args[0])),)
        if word in BUILDERS:
            return self._apply(place, word, BUILDERS[word], *args)
        if word in _WORDS:
            return self._apply(place, word, _WORDS[word].make, *args)
        return self._apply(place, word, _chain, word.split(), *args)

    def _labelling(
        self, xs: Any, var: Any = "input_order", val: Any = "min", last: Any = ""
    ) -> Any:
        """The last argument is `last_conflict` for `base_search`, and else such as `complete`."""
        last_conflict = not isinstance(last, str) and flag(last, "last_conflict")
        return self.selections.labelling(present(xs), var, val, last_conflict)

    def _priority_search(self, xs: Any, searches: Any, var: Any, _: Any = None) -> Any:
        return self.selections.priority_search(present(xs), [*map(self._as_search, searches)], var)

    def _apply(self, place: Applied, word: str, function: Callable[..., Any], *args: Any) -> Any:
        try:
            return function(*args)
        except MiniZincError:
            raise
        except (TypeError, ValueError, LookupError, ArithmeticError) as error:
            raise self.flatzinc.error(place.offset, f"in the annotation {word}: {error}") from None

    def _as_search(self, built: Any) -> Search[Any]:
        if isinstance(built, Search):
            return built
        self.warn(f"the annotation {built} is not known as a search, and is ignored")
        return pure(None)

    def _occurrences(self) -> Counter[Variable]:
        mentioned = (
            {x for x in parts(c) if isinstance(x, Declared)} for c in self.flatzinc.constraints
        )
        return Counter(self.model._resolve(x) for variables in mentioned for x in variables)


def _chain(operators: list[str], result: Any, *operands: Any) -> Any:
    for name, operand in zip(operators, operands, strict=True):
        result = OPERATORS[name](result, operand)
    return result
