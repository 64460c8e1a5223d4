"""A job shop in CP-SAT, with its usual model."""

from collections.abc import Sequence
from typing import Any

from job_shops.files import Task
from job_shops.schedules import makespan_of
from ortools.sat.python import cp_model


def solve(
    tasks: Sequence[Task], seconds: float, workers: int, hint: Sequence[int] | None = None
) -> int | None:
    """The least makespan that it finds. The hint has a start time for each task."""
    model, horizon = cp_model.CpModel(), sum(task.duration for task in tasks)
    start = [model.new_int_var(0, horizon, "") for _ in tasks]
    makespan = model.new_int_var(0, horizon, "")
    intervals: dict[int, list[Any]] = {}
    for i, task in enumerate(tasks):
        goes_on = i + 1 < len(tasks) and tasks[i + 1].job == task.job
        model.add(start[i] + task.duration <= (start[i + 1] if goes_on else makespan))
        interval = model.new_fixed_size_interval_var(start[i], task.duration, "")
        intervals.setdefault(task.machine, []).append(interval)
    for on_one_machine in intervals.values():
        model.add_no_overlap(on_one_machine)
    model.minimize(makespan)
    if hint:
        for variable, time in zip(start, hint, strict=True):
            model.add_hint(variable, time)
        model.add_hint(makespan, makespan_of(tasks, hint))
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False  # or it takes Ctrl-C from Python for good
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if is_solved else None
