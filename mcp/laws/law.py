"""Stating a law about two searches, or an invariant of one."""

from __future__ import annotations

import contextlib
import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

from hypothesis import strategies as st

from ..monad import Search
from ..run import best_first, bfs, dfs
from . import strategies
from .checking import Coverage, Runner, Skip, check_cases, smallest_failure
from .counterexample import Case, Counterexample, explained, traced
from .equivalences import SAME_OPTIMUM, SAME_TREE, Equivalence, first_difference
from .outcomes import Outcome, TooLarge
from .terms import Term

__all__ = ["Case", "Counterexample", "Skip", "smallest_failure"]

Interpreter = Callable[..., Any]
Interpreters = Sequence[Interpreter | tuple[Interpreter, Interpreter]]

ALL_INTERPRETERS: tuple[Interpreter, ...] = (dfs, bfs, best_first)
PLAIN_MODEL = Term('int_vars(3, 0, 1, "xs")')

# What a parameter is drawn from, by its name, unless it has a strategy as its default.
BY_NAME: dict[str, Callable[[], st.SearchStrategy[Any]]] = {
    **dict.fromkeys("stu", strategies.searches),
    **dict.fromkeys("fg", strategies.continuations),
    **dict.fromkeys("hk", strategies.functions),
    **dict.fromkeys("cd", strategies.conditions),
    **dict.fromkeys("pq", strategies.constraints),
    **dict.fromkeys("mn", strategies.numbers),
    **dict.fromkeys("vw", strategies.values),
    "obj": strategies.objectives,
}


def built(thing: Any, xs: Any) -> Any:
    return thing.build(xs=xs) if isinstance(thing, Term) else thing


@dataclass(frozen=True)
class Law:
    """A claim that two searches are equivalent, whatever is put in for the parameters."""

    sides: Callable[..., tuple[Any, ...]]
    equivalence: Equivalence
    interpreters: Interpreters
    when: Callable[[Outcome, Outcome], bool] | None = None

    @property
    def name(self) -> str:
        name = self.sides.__name__
        return name.replace("_", " ").strip() if name.isidentifier() else name

    def check(
        self,
        *,
        examples: int = 100,
        seed: int = 0,
        size: int | None = None,
        report: bool = False,
        **options: Any,
    ) -> None:
        """Raise the smallest `Counterexample` that is found. Options go to the interpreters.

        The effort grows with `examples`. `size` asks for every case up to that size, however
        many there are. `report` prints what was covered.
        """
        covered = self.coverage(examples=examples, seed=seed, size=size, **options)
        if report:
            print(f"{self.name}: no counterexample in\n{covered}")

    def coverage(
        self, *, examples: int = 100, seed: int = 0, size: int | None = None, **options: Any
    ) -> Coverage:
        """Check the law, and return what was covered."""
        result = self._checked(examples, seed, size, options)
        if isinstance(result, Counterexample):
            raise result
        return result

    def counterexample(
        self, *, examples: int = 100, seed: int = 0, size: int | None = None, **options: Any
    ) -> Counterexample | None:
        """Check the law, and return the counterexample rather than raise it."""
        result = self._checked(examples, seed, size, options)
        return result if isinstance(result, Counterexample) else None

    def at(self, **case: Term | str) -> Counterexample | None:
        """Test one case, given as source text for each parameter, and perhaps for `model`."""
        terms = {name: Term(t) if isinstance(t, str) else t for name, t in case.items()}
        try:
            found = self._test({}, {"model": PLAIN_MODEL, **terms}, self.interpreters, Runner())
        except Skip:
            return None
        return found and traced(found)

    def _checked(
        self, examples: int, seed: int, size: int | None, options: Mapping[str, Any]
    ) -> Counterexample | Coverage:
        test = functools.partial(self._test, options)
        return check_cases(self._strategies(), test, self.interpreters, examples, seed, size)

    @functools.cached_property
    def _parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.sides).parameters

    def _strategies(self) -> dict[str, st.SearchStrategy[Any]]:
        found = {"model": strategies.models()} if self._parameters else {}
        for name, parameter in self._parameters.items():
            if isinstance(parameter.default, st.SearchStrategy):
                found["model" if name == "xs" else name] = parameter.default
            elif name in BY_NAME:
                found[name] = BY_NAME[name]()
            elif name != "xs" and parameter.default is parameter.empty:
                raise TypeError(
                    f"what is {name}? Give it a strategy, as in `{name}=searches()`, "
                    f"or use one of these names: {', '.join(BY_NAME)}, xs"
                )
        return found

    def _after_model(self, case: Case, choose: Callable[[Any], Search[Any]]) -> Search[Any]:
        """The model, and then what is chosen from the result of `sides`, which may use `xs`."""

        def of(xs: Any) -> Search[Any]:
            arguments = {name: built(t, xs) for name, t in case.items() if name != "model"}
            return choose(self.sides(**arguments, **{"xs": xs} if "xs" in self._parameters else {}))

        return case.get("model", PLAIN_MODEL).build() >> of  # type: ignore[no-any-return]

    def _test(
        self, options: Mapping[str, Any], case: Case, interpreters: Interpreters, run: Runner
    ) -> Counterexample | None:
        applies = False
        for interpreter in interpreters:
            pair = interpreter if isinstance(interpreter, tuple) else (interpreter, interpreter)
            with contextlib.suppress(Skip):
                if found := self._compare(case, pair, functools.partial(run, **options)):
                    left, right, difference, searches = found
                    claim = f"{self.name}: not {self.equivalence.name} under {_named(interpreter)}"
                    plain = {name: x for name, x in options.items() if name != "max_nodes"}
                    sides = [(s, each, plain) for s, each in zip(searches, pair, strict=False)]
                    return explained(Counterexample(claim, case, left, right), difference, *sides)
                applies = True
        if not applies:
            raise Skip
        return None

    def _compare(
        self, case: Case, pair: Sequence[Interpreter], run: Callable[..., Outcome]
    ) -> _Mismatch | None:
        a, b = (self._after_model(case, functools.partial(_side, i)) for i in (0, 1))
        left, right = self._ending(run, a, pair[0]), self._ending(run, b, pair[1])
        if isinstance(left, TooLarge) and isinstance(right, TooLarge):
            raise left
        if isinstance(left, TooLarge) or isinstance(right, TooLarge):
            texts = [str(x) if isinstance(x, TooLarge) else x for x in (left, right)]
            return texts[0], texts[1], "only one side has so many nodes", (a, b)
        if self.equivalence is SAME_OPTIMUM and left.objective is right.objective is None:
            raise Skip
        if self.when is not None and not self.when(left, right):
            raise Skip
        if self.equivalence.holds(left, right):
            return None
        return left, right, first_difference(self.equivalence, left, right), (a, b)

    def _ending(
        self, run: Callable[..., Outcome], s: Search[Any], interpreter: Interpreter
    ) -> Outcome | TooLarge:
        """A side that is too large says nothing, unless the other should have the same tree."""
        try:
            return run(s, interpreter)
        except TooLarge as error:
            if self.equivalence is SAME_TREE and self.when is None:
                return error
            raise

    def __repr__(self) -> str:
        names = ", ".join(map(_named, self.interpreters))
        return f"<Law {self.name}: {self.equivalence.name} under {names}>"


_Mismatch = tuple[Outcome | str, Outcome | str, str | None, Sequence[Search[Any]]]
"""Both sides' results, their first difference, and the searches."""


def _side(which: int, both: Any) -> Search[Any]:
    if not isinstance(both, tuple | list) or len(both) != 2:
        raise TypeError("a law must return its two sides: `return left, right`")
    return both[which]  # type: ignore[no-any-return]


class _Invariant(Law):
    """Its `sides` returns one or two searches, and then a predicate of their outcomes."""

    def _compare(
        self, case: Case, pair: Sequence[Interpreter], run: Callable[..., Outcome]
    ) -> _Mismatch | None:
        stated: list[Any] = []  # known only during a run, because it may use the model's variables

        def search(which: int, result: Any) -> Search[Any]:
            is_shaped = isinstance(result, tuple | list) and len(result) in (2, 3)
            if not is_shaped or not callable(result[-1]):
                raise TypeError(
                    "an invariant must return a search and what is true of its run: "
                    "`return search, lambda run: ...`"
                )
            stated[:] = result
            return result[which]  # type: ignore[no-any-return]

        searches = [self._after_model(case, functools.partial(search, i)) for i in (0, 1)]
        runs = [run(searches[0], pair[0])]
        if not stated:
            raise Skip  # the model failed before the search began
        if len(stated) == 3:
            runs.append(run(searches[1], pair[1]))
        verdict = stated[-1](*runs)
        if verdict is None:
            raise TypeError("the predicate of an invariant must return True or False, not None")
        return (
            None if verdict else (runs[0], runs[1] if runs[1:] else "", None, searches[: len(runs)])
        )


def _no_equivalence(left: Outcome, right: Outcome) -> bool:
    raise TypeError("an invariant has no equivalence: its function returns the predicate")


_TRUE = Equivalence("true", _no_equivalence)


def _named(interpreter: Any) -> str:
    if isinstance(interpreter, tuple):
        return " against ".join(map(_named, interpreter))
    return str(getattr(interpreter, "__name__", interpreter))


def listed(interpreters: Interpreters, owner: str) -> Interpreters:
    if not isinstance(interpreters, Sequence) or not interpreters:
        raise TypeError(f"{owner} takes a list of interpreters: write [dfs], for example")
    return tuple(interpreters)


def law(
    equivalence: Equivalence = SAME_TREE,
    interpreters: Interpreters = ALL_INTERPRETERS,
    *,
    when: Callable[[Outcome, Outcome], bool] | None = None,
) -> Callable[[Callable[..., tuple[Search[Any], Search[Any]]]], Law]:
    """Make a `Law` of a function that returns two searches.

    A pair among the interpreters runs the left side on one and the right on the other. `when`
    is given both outcomes, and says whether the law applies.

    >>> from mcp import once
    >>> @law(SAME_TREE)
    ... def once_is_idempotent(s):
    ...     return once(once(s)), once(s)
    >>> once_is_idempotent.check(examples=10)
    """
    if not isinstance(equivalence, Equivalence):
        raise TypeError("law takes an equivalence first: write @law(SAME_TREE), for example")
    checked = listed(interpreters, "law")
    return lambda sides: Law(sides, equivalence, checked, when)


Statement = Callable[..., tuple[Any, ...]]


@overload
def invariant(interpreters: Interpreters = ...) -> Callable[[Statement], Law]: ...
@overload
def invariant(interpreters: Statement) -> Law: ...
def invariant(interpreters: Any = ALL_INTERPRETERS) -> Any:
    """Make a `Law` of a function that returns a search, and a predicate of its `Outcome`.

    Write `@invariant`, or `@invariant([dfs])`. The function may return two searches, and then a
    predicate of both outcomes.

    >>> from mcp import limit, solutions
    >>> @invariant
    ... def a_limit_on_solutions_is_kept(n, s):
    ...     return limit(solutions < n, s), lambda run: len(run.solutions) <= n
    >>> a_limit_on_solutions_is_kept.check(examples=10)
    """
    if inspect.isfunction(interpreters):
        return _Invariant(interpreters, _TRUE, ALL_INTERPRETERS)
    checked = listed(interpreters, "invariant")
    return lambda statement: _Invariant(statement, _TRUE, checked)
