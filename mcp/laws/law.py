"""Stating a law, and searching for the smallest case that breaks it."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, TypeVar

import hypothesis
from hypothesis import strategies as st

from ..monad import Search
from ..run import best_first, bfs, dfs
from . import strategies
from .outcomes import SAME_OPTIMUM, SAME_TREE, Equivalence, Outcome, TooLarge, observe
from .terms import Term

T = TypeVar("T")

Interpreter = Callable[..., Any]
Case = Mapping[str, Any]

ALL_INTERPRETERS: tuple[Interpreter, ...] = (dfs, bfs, best_first)
PLAIN_MODEL = Term('int_vars(3, 0, 1, "xs")')

# What a parameter is drawn from, by its name, unless it has a strategy as its default.
_BY_NAME: dict[str, Callable[[], st.SearchStrategy[Any]]] = {
    **dict.fromkeys("stu", strategies.searches),
    **dict.fromkeys("fg", strategies.continuations),
    **dict.fromkeys("hk", strategies.functions),
    **dict.fromkeys("cd", strategies.conditions),
    **dict.fromkeys("pq", strategies.constraints),
    **dict.fromkeys("mn", strategies.numbers),
    **dict.fromkeys("vw", strategies.values),
    "obj": strategies.objectives,
}


class Skip(Exception):
    """The case says nothing either way."""


@dataclass(eq=False)
class Counterexample(AssertionError):
    """A case that breaks a claim. Its text is the case as Python, and both sides' results."""

    claim: str
    case: Case
    left: Outcome | str
    right: Outcome | str

    def __str__(self) -> str:
        lines = [f"    {name} = {term!r}" for name, term in self.case.items() if name != "model"]
        if "model" in self.case:
            lines.insert(0, f"    xs = yield {self.case['model']!r}")
        return "\n".join([self.claim, *lines, f"left:  {self.left}", f"right: {self.right}"])


def smallest_failure(
    cases: st.SearchStrategy[T],
    test: Callable[[T], Counterexample | None],
    examples: int,
    seed: int,
) -> Counterexample | None:
    """Try random cases, and shrink the first that fails."""
    tested = 0

    def fails(case: T) -> bool:
        nonlocal tested
        try:
            found = test(case)
        except (Skip, TooLarge):
            return False
        tested += 1
        if found is not None:
            failures.append(found)
        return found is not None

    failures: list[Counterexample] = []
    phases = (hypothesis.Phase.generate, hypothesis.Phase.shrink)
    settings = hypothesis.settings(
        max_examples=examples, database=None, deadline=None, phases=phases, derandomize=False
    )
    try:
        hypothesis.find(cases, fails, settings=settings, random=Random(seed))
    except hypothesis.errors.NoSuchExample:
        if not tested:
            raise ValueError(
                "nothing was tested: each case was too large, ruled out, or lacked an objective"
            ) from None
    except hypothesis.errors.Flaky:
        if not failures:
            raise
    return failures[-1] if failures else None  # Hypothesis ends by replaying the smallest


def built(thing: Any, xs: Any) -> Any:
    return thing.build(xs=xs) if isinstance(thing, Term) else thing


@dataclass(frozen=True)
class Law:
    """A claim that two searches are equivalent, whatever is put in for the parameters."""

    sides: Callable[..., tuple[Search[Any], Search[Any]]]
    equivalence: Equivalence
    interpreters: Sequence[Interpreter | tuple[Interpreter, Interpreter]]
    when: Callable[[Outcome, Outcome], bool] | None = None

    @property
    def name(self) -> str:
        return self.sides.__name__.replace("_", " ").strip()

    def check(self, *, examples: int = 100, seed: int = 0, **options: Any) -> None:
        """Raise the smallest `Counterexample` that is found. Options go to the interpreters."""
        found = self.counterexample(examples=examples, seed=seed, **options)
        if found is not None:
            raise found

    def counterexample(
        self, *, examples: int = 100, seed: int = 0, **options: Any
    ) -> Counterexample | None:
        """The same, but returned."""
        cases = st.fixed_dictionaries(self._strategies())
        return smallest_failure(cases, lambda case: self._test(case, options), examples, seed)

    def at(self, **case: Term | str) -> Counterexample | None:
        """Test one case, given as source text for each parameter, and perhaps for `model`."""
        terms = {name: Term(t) if isinstance(t, str) else t for name, t in case.items()}
        try:
            return self._test({"model": PLAIN_MODEL, **terms}, {})
        except Skip:
            return None

    def _strategies(self) -> dict[str, st.SearchStrategy[Any]]:
        found = {"model": strategies.models()}
        for name, parameter in inspect.signature(self.sides).parameters.items():
            if isinstance(parameter.default, st.SearchStrategy):
                found[name] = parameter.default
            elif name in _BY_NAME:
                found[name] = _BY_NAME[name]()
            elif name != "xs" and parameter.default is parameter.empty:
                raise TypeError(
                    f"what is {name}? Give it a strategy, as in `{name}=searches()`, "
                    f"or use one of these names: {', '.join(_BY_NAME)}, xs"
                )
        return found

    def _test(self, case: Case, options: Mapping[str, Any]) -> Counterexample | None:
        wants_xs = "xs" in inspect.signature(self.sides).parameters

        def side(which: int) -> Search[Any]:
            def of(xs: Any) -> Search[Any]:
                arguments = {name: built(t, xs) for name, t in case.items() if name != "model"}
                both = self.sides(**arguments, **({"xs": xs} if wants_xs else {}))
                if not isinstance(both, tuple | list) or len(both) != 2:
                    raise TypeError("a law must return its two sides: `return left, right`")
                return both[which]

            return case["model"].build() >> of  # type: ignore[no-any-return]

        applies = False
        for interpreter in self.interpreters:
            pair = interpreter if isinstance(interpreter, tuple) else (interpreter, interpreter)
            left, right = (observe(side(i), pair[i], **options) for i in (0, 1))
            is_beside_the_point = (
                self.equivalence is SAME_OPTIMUM and left.objective is right.objective is None
            )
            if not is_beside_the_point and (self.when is None or self.when(left, right)):
                applies = True
                if not self.equivalence.holds(left, right):
                    claim = f"{self.name}: not {self.equivalence.name} under {_named(interpreter)}"
                    return Counterexample(claim, case, left, right)
        if not applies:
            raise Skip
        return None

    def __repr__(self) -> str:
        names = ", ".join(map(_named, self.interpreters))
        return f"<Law {self.name}: {self.equivalence.name} under {names}>"


def _named(interpreter: Any) -> str:
    if isinstance(interpreter, tuple):
        return " against ".join(map(_named, interpreter))
    return str(getattr(interpreter, "__name__", interpreter))


def law(
    equivalence: Equivalence = SAME_TREE,
    interpreters: Sequence[Interpreter | tuple[Interpreter, Interpreter]] = ALL_INTERPRETERS,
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
    >>> once_is_idempotent.check(examples=20)
    """
    if not isinstance(equivalence, Equivalence):
        raise TypeError("law takes an equivalence first: write @law(SAME_TREE), for example")
    if not isinstance(interpreters, Sequence):
        raise TypeError("law takes a list of interpreters: write [dfs], for example")
    return lambda sides: Law(sides, equivalence, tuple(interpreters), when)
