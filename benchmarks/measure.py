"""Ratios of two timings, taken by turns, and only between runs that did the same work."""

import gc
import itertools
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from mcp import Run, Search, dfs, tap


class Sample(NamedTuple):
    seconds: float
    answer: Any
    nodes: int | None = None  # None for a side that explores a tree of its own


Side = Callable[[], Sample]


class Mismatch(Exception):
    """The two sides did different work, so their ratio would mean nothing."""


def timed(work: Callable[[], tuple[Any, int | None]]) -> Sample:
    began = time.perf_counter()
    answer, nodes = work()
    return Sample(time.perf_counter() - began, answer, nodes)


def answer_of(run: Run[Any]) -> Any:
    return run.stats.solutions if run.objective is None else run.objective


def searching(model: Search[Any], search: Callable[[Any], Search[Any]], **options: Any) -> Side:
    """Times the search alone, without posting the model."""

    def side() -> Sample:
        began: list[float] = []
        run = dfs(tap(lambda _: began.append(time.perf_counter()), model) >> search, **options)
        run.last()
        seconds = time.perf_counter() - began[0]
        return Sample(seconds, answer_of(run), run.stats.nodes)

    return side


def by_turns(sides: Sequence[Side], rounds: int) -> list[list[Sample]]:
    """The samples of each side. The order alternates, so that a drift favours none."""
    samples: list[list[Sample]] = [[] for _ in sides]
    for turn in range(rounds):
        for i in sorted(range(len(sides)), reverse=bool(turn % 2)):
            gc.collect()
            samples[i].append(sides[i]())
    return samples


def in_slices(starts: Sequence[Callable[[], Any]], rounds: int) -> list[list[Sample]]:
    """Like `by_turns`, for long runs with many solutions: they take turns every thousand."""
    samples: list[list[Sample]] = [[] for _ in starts]
    for _ in range(rounds):
        taken = {start(): 0.0 for start in starts}
        while not all(run.exhaustive for run in taken):
            for run in taken:
                began = time.perf_counter()
                next(itertools.islice(run, 999, None), None)
                taken[run] += time.perf_counter() - began
        for side, (run, total) in zip(samples, taken.items(), strict=True):
            side.append(Sample(total, run.stats.solutions, run.stats.nodes))
    return samples


def ratio(ours: Sequence[Sample], theirs: Sequence[Sample]) -> tuple[float, float, float]:
    """The median, the least and the greatest of the ratios, round by round."""
    both = [*ours, *theirs]
    if len(answers := {sample.answer for sample in both}) > 1:
        raise Mismatch(f"the answers differ: {sorted(answers)}")
    if len(counts := {sample.nodes for sample in both if sample.nodes is not None}) > 1:
        raise Mismatch(f"the node counts differ: {sorted(counts)}")
    ratios = [a.seconds / b.seconds for a, b in zip(ours, theirs, strict=True)]
    return statistics.median(ratios), min(ratios), max(ratios)


def seconds(samples: Sequence[Sample]) -> float:
    return statistics.median(sample.seconds for sample in samples)
