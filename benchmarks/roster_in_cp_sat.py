"""A roster in CP-SAT, with its usual model: a Boolean for each shift that a person may work."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model
from rosters.checking import attendance
from rosters.wards import OFF, Roster, Ward


def solve(
    instance: Ward,
    seconds: float,
    workers: int,
    hint: Roster | None = None,
    *,
    has_full_relaxation: bool = False,
) -> int | None:
    """The least cost found in that time, which leaves out building the model."""
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False  # or it takes Ctrl-C from Python for good
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    if has_full_relaxation:
        solver.parameters.linearization_level = 2
        solver.parameters.add_lp_constraints_lazily = False
    is_solved = solver.solve(model_of(instance, hint)) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if is_solved else None


def model_of(ward: Ward, hint: Roster | None) -> Any:
    """Every variable gets its value in the hint, so that CP-SAT can take it as it is."""
    model, roster = cp_model.CpModel(), hint or [[OFF] * ward.days] * len(ward.staff)
    works = [_person(model, ward, p, row) for p, row in enumerate(roster)]
    costs = []
    for r in ward.requests:
        is_worked = works[r.person][r.day].get(r.shift, 0)
        costs.append(r.weight * (1 - is_worked if r.is_for else is_worked))
    present = attendance(roster)
    for (day, shift), cover in ward.cover.items():
        under = _variable(model, cover.wanted, max(cover.wanted - present[day, shift], 0))
        over = _variable(model, len(works), max(present[day, shift] - cover.wanted, 0))
        model.add(sum(row[day].get(shift, 0) for row in works) + under - over == cover.wanted)
        costs.append(cover.under * under + cover.over * over)
    model.minimize(sum(costs))
    if hint is None:
        model.clear_hints()
    return model


def _variable(model: Any, most: int, hint: int) -> Any:
    variable = model.new_int_var(0, most, "")
    model.add_hint(variable, int(hint))
    return variable


def _person(model: Any, ward: Ward, p: int, hint: Sequence[int]) -> list[dict[int, Any]]:
    """Adds one person's rules. Returns, for each day, the Boolean of each possible shift."""
    person = ward.staff[p]
    kinds = [shift for shift, most in enumerate(person.most_shifts) if most]
    works = [
        {} if day in person.days_off else {s: _variable(model, 1, s == hinted) for s in kinds}
        for day, hinted in enumerate(hint)
    ]
    on_duty = [_variable(model, 1, hinted != OFF) for hinted in hint]
    for shifts, is_on_duty in zip(works, on_duty, strict=True):
        model.add_exactly_one([*shifts.values(), ~is_on_duty])
    barring = defaultdict(list)
    for s in kinds:
        model.add(sum(shifts.get(s, 0) for shifts in works) <= person.most_shifts[s])
        barring[ward.shifts[s].not_before].append(s)
    for barred, earlier in barring.items():
        for day in range(1, ward.days if barred else 0):
            before = [x for s, x in works[day - 1].items() if s in earlier]
            model.add_at_most_one(before + [x for s, x in works[day].items() if s in barred])
    minutes = sum(ward.shifts[s].minutes * x for shifts in works for s, x in shifts.items())
    model.add(minutes >= person.least_minutes)
    model.add(minutes <= person.most_minutes)
    for day in range(ward.days - person.longest_run):
        model.add_bool_or([~x for x in on_duty[day : day + person.longest_run + 1]])
    _no_short_run(model, on_duty, person.shortest_run)
    _no_short_run(model, [~x for x in on_duty], person.shortest_rest)
    weekends = []
    for days in ward.weekends:
        weekends.append(_variable(model, 1, any(hint[day] != OFF for day in days)))
        model.add_max_equality(weekends[-1], [on_duty[day] for day in days])
    model.add(sum(weekends) <= person.most_weekends)
    return works


def _no_short_run(model: Any, holds: Sequence[Any], shortest: int) -> None:
    for start in range(1, len(holds)):
        for later in holds[start + 1 : start + shortest]:
            model.add_bool_or([holds[start - 1], ~holds[start], later])
