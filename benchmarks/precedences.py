"""Builds and posts a constraint for each pair of tasks that share a machine in a job shop."""

import time
from collections.abc import Callable, Generator
from itertools import combinations
from random import Random
from typing import Any, NamedTuple

from measure import Sample, Side

import mcp

JOBS, MACHINES, HORIZON = 20, 15, 30_000
TASKS = JOBS * MACHINES


def _pairs(random: Random) -> list[tuple[int, int, int, int]]:
    """Two tasks, and their durations."""
    durations = [random.randint(1, 99) for _ in range(TASKS)]
    machines = [m for _ in range(JOBS) for m in random.sample(range(MACHINES), MACHINES)]
    rivals = [(i, j) for i, j in combinations(range(TASKS), 2) if machines[i] == machines[j]]
    return [(i, j, durations[i], durations[j]) for i, j in rivals]


PAIRS = _pairs(Random(1))


class Form(NamedTuple):
    """Each takes a Boolean, two starts and their durations. CP-SAT's takes its model first."""

    ours: Callable[..., Any]
    theirs: Callable[..., Any]


FORMS = {
    "s + d <= t": Form(
        lambda b, s, t, d, e: s + d <= t,
        lambda model, b, s, t, d, e: model.add(s + d <= t),
    ),
    "b == (s + d <= t)": Form(
        lambda b, s, t, d, e: b == (s + d <= t),
        lambda model, b, s, t, d, e: (
            model.add(s + d <= t).only_enforce_if(b),
            model.add(s + d > t).only_enforce_if(~b),
        ),
    ),
    "implies(b, s + d <= t)": Form(
        lambda b, s, t, d, e: mcp.implies(b, s + d <= t),
        lambda model, b, s, t, d, e: model.add(s + d <= t).only_enforce_if(b),
    ),
    r"(s + d <= t) \| (t + e <= s)": Form(
        lambda b, s, t, d, e: (s + d <= t) | (t + e <= s),
        lambda model, b, s, t, d, e: (
            model.add(s + d <= t).only_enforce_if(first := model.new_bool_var("")),
            model.add(t + e <= s).only_enforce_if(~first),
        ),
    ),
}


def ours(form: Form, is_one_by_one: bool) -> Side:
    """The time includes Gecode's propagation after each `post`."""

    @mcp.do
    def model() -> Generator[Any, Any, Sample]:
        starts, bs = (yield mcp.int_vars(TASKS, 0, HORIZON)), (yield mcp.bool_vars(len(PAIRS)))
        make, began = form.ours, time.process_time()
        rows = zip(bs, PAIRS, strict=True)
        if is_one_by_one:
            for b, (i, j, d, e) in rows:
                yield mcp.post(make(b, starts[i], starts[j], d, e))
        else:
            yield mcp.post([make(b, starts[i], starts[j], d, e) for b, (i, j, d, e) in rows])
        return Sample(time.process_time() - began, len(PAIRS))

    return lambda: mcp.dfs(model(), solver="gecode").first().unwrap()


def in_cp_sat(form: Form) -> Side:
    """CP-SAT only records each constraint, and propagates nothing until it solves."""
    from ortools.sat.python import cp_model

    def side() -> Sample:
        model = cp_model.CpModel()
        starts = [model.new_int_var(0, HORIZON, "") for _ in range(TASKS)]
        bs = [model.new_bool_var("") for _ in PAIRS]
        add, began = form.theirs, time.process_time()
        for b, (i, j, d, e) in zip(bs, PAIRS, strict=True):
            add(model, b, starts[i], starts[j], d, e)
        return Sample(time.process_time() - began, len(PAIRS))

    return side
