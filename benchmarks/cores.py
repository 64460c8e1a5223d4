"""Whole runs on one core and on two, with the workers' start-up."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from measure import Sample, Side, answer_of, timed
from problems import Problem

from mcp import Run


def whole_run(problem: Problem, interpret: Callable[..., Run[Any]], **options: Any) -> Side:
    def work() -> tuple[Any, None]:
        run = interpret(problem.model >> problem.search, **options)
        run.last()
        return (answer_of(run), run.exhaustive), None

    return lambda: timed(work)


def twice_at_once(side: Side, processes: Executor) -> Side:
    """What the machine allows: the time for each run, when two that share nothing go together."""

    def both() -> Sample:
        first, second = (run.result() for run in [processes.submit(side) for _ in range(2)])
        return Sample(1 / (1 / first.seconds + 1 / second.seconds), first.answer)

    return both


def keep_to_one_core() -> None:
    """For this process, and the threads that it starts from now on."""
    if not hasattr(os, "sched_setaffinity"):
        raise SystemExit("this benchmark pins itself to one core, which needs Linux")
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
