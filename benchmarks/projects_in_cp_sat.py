"""CP-SAT alone, with its usual models of a project and of a flexible job shop.

The instances are those that the examples read. Each function gives the best makespan found.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from cpsat_overhead import Mode, Problem, their_model
from flexible_shops.files import Task
from flexible_shops.plans import Plan, makespan_of
from ortools.sat.python import cp_model
from projects import schedules
from projects.files import Project


def solve_project(
    instance: Project, seconds: float, workers: int, hint: Sequence[int] | None = None
) -> int | None:
    tasks, capacities = instance
    modes = [[Mode(t.duration, {r: q for r, q in enumerate(t.demands) if q})] for t in tasks]
    precedences = [(i, j) for i, task in enumerate(tasks) for j in task.successors]
    model, variables = their_model(Problem(modes, precedences, capacities))
    if hint:
        _add_hints(
            model,
            [*variables.starts, variables.makespan],
            [*hint, schedules.makespan_of(instance, hint)],
        )
    return _best_makespan(model, seconds, workers)


def solve_flexible(
    instance: Sequence[Task], seconds: float, workers: int, hint: Plan | None = None
) -> int | None:
    """Each task has an interval, and an optional one on each machine that can do it."""
    model, horizon = cp_model.CpModel(), sum(max(task.durations.values()) for task in instance)
    makespan = model.new_int_var(0, horizon, "")
    starts, ends, on_machine = [], [], defaultdict(list)
    for i, task in enumerate(instance):
        start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
        lengths = cp_model.Domain.from_values(list(task.durations.values()))
        length = model.new_int_var_from_domain(lengths, "")
        model.new_interval_var(start, length, end, "")
        chosen = [model.new_bool_var("") for _ in task.durations]
        model.add_exactly_one(chosen)
        for b, (machine, duration) in zip(chosen, task.durations.items(), strict=True):
            model.add(length == duration).only_enforce_if(b)
            interval = model.new_optional_fixed_size_interval_var(start, duration, b, "")
            on_machine[machine].append(interval)
        starts.append(start)
        ends.append(end)
        if hint:
            time, taken = hint.start[i], task.durations[hint.machine[i]]
            _add_hints(model, [start, length, end], [time, taken, time + taken])
            _add_hints(model, chosen, [machine == hint.machine[i] for machine in task.durations])
    for i, j in pairwise(range(len(instance))):
        if instance[i].job == instance[j].job:
            model.add(ends[i] <= starts[j])
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    last_of_job = {task.job: end for task, end in zip(instance, ends, strict=True)}
    model.add_max_equality(makespan, list(last_of_job.values()))
    model.minimize(makespan)
    if hint:
        model.add_hint(makespan, makespan_of(instance, hint))
    return _best_makespan(model, seconds, workers)


def _add_hints(model: Any, variables: Sequence[Any], values: Sequence[int]) -> None:
    for variable, value in zip(variables, values, strict=True):
        model.add_hint(variable, value)


def _best_makespan(model: Any, seconds: float, workers: int) -> int | None:
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False  # or it takes Ctrl-C from Python for good
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if is_solved else None
