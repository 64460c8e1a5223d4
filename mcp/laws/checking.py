"""Looking for a counterexample: among small, typical, large and random cases, in that order.

Effort is counted in nodes rather than seconds, so that a seed fixes the result on any machine.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, TypeVar

import hypothesis
from hypothesis import strategies as st

from ..expressions.terms import integer
from ..monad import Search
from .counterexample import Case, Counterexample, traced
from .grammar import Derivation, Grammar, tuples_of_size
from .outcomes import MAX_NODES, Outcome, TooLarge, observe
from .strategies import drawn_from, grammar_of

T = TypeVar("T")

_WORK_PER_EXAMPLE = 330  # in nodes
_WORK_PER_RUN = 8  # building and starting a run takes as long as this many nodes
_WORK_TO_SHRINK = 60_000
_FEW_NODES = 300
_LARGEST_SIZE = 30  # a grammar with few terms has shown them all by then


class NothingTested(ValueError):
    def __str__(self) -> str:
        return "nothing was tested: each case was too large, ruled out, or lacked an objective"


class Skip(Exception):
    """The case says nothing either way."""


@dataclass(frozen=True)
class Coverage:
    """What a check that passed has tried."""

    size: int | None
    """Every case up to this size was run to its end. None if that is true of no size."""
    small: int
    """How many cases that is."""
    others: int
    """How many more were tested. The next three count among these."""
    branching: int
    failing: int
    """Those with a failure below the root."""
    pruning: int
    """Those with a node pruned below the root, as when a limit is reached part of the way."""
    too_large: int
    inapplicable: int
    max_nodes: int
    max_depth: int
    max_failures: int

    def __str__(self) -> str:
        counts = self.branching, self.failing, self.pruning
        branch, fail, prune = (f"{n / max(self.others, 1):.0%}" for n in counts)
        lines = [
            f"all {self.small:,} cases up to size {self.size}",
            f"{self.others:,} other cases: {branch} branch, {fail} fail below the root, "
            f"{prune} are pruned below it",
            f"runs of up to {self.max_nodes:,} nodes, depth {self.max_depth:,} and "
            f"{self.max_failures:,} failures",
            f"left out: {self.too_large:,} too large, {self.inapplicable:,} that do not apply",
        ]
        return "\n".join(lines[self.size is None :])


class Runner:
    """Does the runs of a test, and keeps count of the work."""

    def __init__(self) -> None:
        self.work = self.wasted = 0
        self.max_nodes = MAX_NODES
        self.outcomes: list[Outcome] = []

    def __call__(self, s: Search[Any], interpreter: Any, **options: Any) -> Outcome:
        options = {"max_nodes": self.max_nodes, **options}
        try:
            outcome = observe(s, interpreter, **options)
        except TooLarge:
            self.work += options["max_nodes"]
            self.wasted += options["max_nodes"]
            raise
        self.work += _WORK_PER_RUN + len(outcome.tree)
        self.outcomes.append(outcome)
        return outcome


Test = Callable[[Case, Sequence[Any], Runner], Counterexample | None]
"""Tests a case under some interpreters. It may raise `Skip` or `TooLarge`."""


def check_cases(
    parameters: Mapping[str, st.SearchStrategy[Any]],
    test: Test,
    interpreters: Sequence[Any],
    examples: int,
    seed: int,
    size: int | None = None,
) -> Counterexample | Coverage:
    """The smallest counterexample that is found, or else what was tried."""
    if integer(examples, "examples") < 1:
        raise ValueError(f"examples must be 1 or more, not {examples}")
    if size is not None and integer(size, "size") < 0:
        raise ValueError(f"size must be 0 or more, not {size}")
    check = _Check(test, interpreters)
    grammars = {name: g for name, each in parameters.items() if (g := grammar_of(each))}
    if others := [name for name in parameters if name not in grammars]:
        if size is not None:
            raise ValueError(f"size= needs strategies of mcp.laws, and that of {others[0]} is not")
        wide = {name: drawn_from(grammar) for name, grammar in grammars.items()}
        cases = st.fixed_dictionaries({**parameters, **wide})
        found = smallest_failure(cases, lambda c: check.test(c, interpreters), examples, seed)
    else:
        found = _Cases(grammars, check, examples).smallest_failure(seed, size)
    return traced(found) if found else check.coverage()


class _Check:
    """Tests cases, and keeps the figures for the coverage."""

    def __init__(self, test: Test, interpreters: Sequence[Any]) -> None:
        self._test, self.interpreters, self.run = test, interpreters, Runner()
        self.counts: Counter[str] = Counter()
        self.size: int | None = None
        self.small = self.tested = self.nodes = self.depth = self.failures = 0

    def test(self, case: Case, interpreters: Sequence[Any]) -> Counterexample | None:
        self.run.outcomes = []
        try:
            found = self._test(case, interpreters, self.run)
        except (Skip, TooLarge) as reason:
            self.counts["inapplicable" if isinstance(reason, Skip) else "too_large"] += 1
            raise
        except Exception as error:
            error.add_note("in the case " + ", ".join(f"{k} = {v!r}" for k, v in case.items()))
            raise
        trees = [outcome.stats for outcome in self.run.outcomes if outcome.stats.max_depth]
        self.tested += 1
        self.counts["others"] += 1
        self.counts["branching"] += bool(trees)
        self.counts["failing"] += any(stats.failures for stats in trees)
        self.counts["pruning"] += any(stats.pruned for stats in trees)
        for stats in (outcome.stats for outcome in self.run.outcomes):
            self.nodes, self.depth = max(self.nodes, stats.nodes), max(self.depth, stats.max_depth)
            self.failures = max(self.failures, stats.failures)
        return found

    def completed(self, size: int, count: int) -> None:
        """All the cases so far, `count` in number, are those up to `size`."""
        if not self.counts["too_large"]:
            self.size, self.small = size, count
            self.counts = Counter(inapplicable=self.counts["inapplicable"])

    def coverage(self) -> Coverage:
        if not self.tested:
            raise NothingTested
        names = "others", "branching", "failing", "pruning", "too_large", "inapplicable"
        return Coverage(
            self.size,
            self.small,
            **{name: self.counts[name] for name in names},
            max_nodes=self.nodes,
            max_depth=self.depth,
            max_failures=self.failures,
        )


Parts = tuple[Derivation, ...]
Trial = tuple[Parts, Sequence[Any]]
"""A term for each parameter, and the interpreters to try them under."""


class _Cases:
    """The cases of parameters that all have a grammar."""

    def __init__(self, grammars: Mapping[str, Grammar], check: _Check, examples: int) -> None:
        self.names, self.grammars = list(grammars), list(grammars.values())
        self.check, self.run = check, check.run
        self.examples, self.budget = examples, examples * _WORK_PER_EXAMPLE
        # Beyond the small cases each is tried under one interpreter, so that there can be more.
        self.turns = itertools.cycle([one] for one in check.interpreters)

    def smallest_failure(self, seed: int, size: int | None) -> Counterexample | None:
        trials, random = self.small(size), Random(seed)
        if self.grammars:
            trials = itertools.chain(
                trials, self.typical(random), self.large(), self.random(random)
            )
        for parts, interpreters in trials:
            if found := self.failure(parts, interpreters):
                return self.shrunk(parts, interpreters, found)
        return None

    def failure(self, parts: Parts, interpreters: Sequence[Any]) -> Counterexample | None:
        case = {name: part.term for name, part in zip(self.names, parts, strict=True)}
        try:
            return self.check.test(case, interpreters)
        except (Skip, TooLarge):
            return None

    def small(self, largest: int | None) -> Iterator[Trial]:
        """In order of size: up to `largest`, or else while all of a size can be afforded."""
        count, allowed = 0, self.budget * 0.75
        for size in range(_LARGEST_SIZE if largest is None else largest + 1):
            level = tuples_of_size(self.grammars, size)
            if largest is None and count:
                room = int((allowed - self.run.work) * count / max(self.run.work, 1))
                listed = list(itertools.islice(level, max(room, 0) + 1))
                if len(listed) > room:
                    return
                level = iter(listed)
            for parts in level:
                if largest is None and self.run.work > self.budget:
                    return
                count += 1
                yield parts, self.check.interpreters
            if count:
                self.check.completed(size, count)
            if not self.grammars:
                return

    def typical(self, random: Random) -> Iterator[Trial]:
        """Each kind of term with each other kind. The longest lists are gone through first."""
        kinds: list[Sequence[Derivation | None]] = [g.typical or (None,) for g in self.grammars]
        order = sorted(range(len(kinds)), key=lambda i: len(kinds[i]))
        allowed = self.run.work + self.budget / 8
        for chosen in itertools.product(*(kinds[i] for i in order)):
            if self.run.work > allowed:
                return
            placed = dict(zip(order, chosen, strict=True))
            parts = (placed[i] or g.draw(random.randrange) for i, g in enumerate(self.grammars))
            yield tuple(parts), next(self.turns)

    def large(self) -> Iterator[Trial]:
        """Each large model, labelled by each search in turn, beside the smallest other terms."""
        smallest = [grammar.smallest() for grammar in self.grammars]
        searches = [i for i, grammar in enumerate(self.grammars) if i and grammar.large]
        allowed = self.run.work + self.budget / 8
        for model, i in itertools.product(self.grammars[0].large, searches or [0]):
            if self.run.work > allowed:
                return
            parts = [*smallest[:i], self.grammars[i].large[0], *smallest[i + 1 :]]
            yield (model, *parts[1:]), next(self.turns)

    def random(self, random: Random) -> Iterator[Trial]:
        """Until the budget is spent. If that is before `examples` cases, up to as much again.

        A case whose runs differ, though in a way that the claim allows, is a near miss. About
        half of the cases are small variations of those.
        """
        end = max(self.budget, self.run.work + self.budget / 4)
        near_misses: list[Parts] = []
        for count in itertools.count():
            if self.run.work > end + self.budget * (count < self.examples):
                return
            if self.run.wasted > self.budget / 8:
                self.run.max_nodes = _FEW_NODES
            self.run.work += _WORK_PER_RUN  # for drawing it
            if near_misses and random.random() < 0.5:
                varied = list(random.choice(near_misses))
                i = random.randrange(len(varied))
                varied[i] = varied[i].varied(random.randrange)
                parts = tuple(varied)
            else:
                parts = tuple(grammar.draw(random.randrange) for grammar in self.grammars)
            yield parts, next(self.turns)
            if len({outcome.stats for outcome in self.run.outcomes}) > 1:
                near_misses.append(parts)

    def shrunk(
        self, parts: Parts, interpreters: Sequence[Any], found: Counterexample
    ) -> Counterexample:
        """Take any smaller case that fails too, until there is none."""
        self.run.max_nodes, allowed = MAX_NODES, self.run.work + _WORK_TO_SHRINK
        tried: set[tuple[str, ...]] = set()
        candidates = _smaller(parts)
        while self.run.work < allowed and (smaller := next(candidates, None)) is not None:
            if (sources := tuple(part.term.source for part in smaller)) not in tried:
                tried.add(sources)
                if also := self.failure(smaller, interpreters):
                    parts, found, candidates = smaller, also, _smaller(smaller)
        return self.failure(parts, self.check.interpreters) or found


def _smaller(parts: Parts) -> Iterator[Parts]:
    for i, part in enumerate(parts):
        yield from ((*parts[:i], other, *parts[i + 1 :]) for other in part.shrunk())


def smallest_failure(
    cases: st.SearchStrategy[T],
    test: Callable[[T], Counterexample | None],
    examples: int,
    seed: int,
) -> Counterexample | None:
    """For any Hypothesis strategy: try random cases, and shrink the first that fails."""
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
            raise NothingTested from None
    except hypothesis.errors.Flaky:
        if not failures:
            raise
    return failures[-1] if failures else None  # Hypothesis ends by replaying the smallest
