"""A ward's model: a Boolean for each person, day and shift, the named hard rules, and the cost."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from typing import Any, NamedTuple

from mcp import Expr, any_of, bool_vars, do, int_var, maximum, post
from rosters.checking import cost_of
from rosters.wards import OFF, Person, Roster, Ward

Rules = dict[str, list[Any]]  # the constraints of each rule, by its name in a planner's words


class Model(NamedTuple):
    works: Any  # by person, day and shift
    cost: Expr
    rules: Rules

    @property
    def variables(self) -> list[Expr]:
        """With the cost among them, a solver that finds their values has no more to work out."""
        return [*self.works.flat, self.cost]


@do
def model(ward: Ward) -> Generator[Any, Any, Model]:
    m: Model = yield without_rules(ward)
    yield post(list(m.rules.values()))
    return m


@do
def without_rules(ward: Ward) -> Generator[Any, Any, Model]:
    """Posts only what the variables mean. Any roster is a solution, until `rules` are posted."""
    people = len(ward.staff)
    works = yield bool_vars((people, ward.days, len(ward.shifts)), "works")
    on_duty = yield bool_vars((people, ward.days), "on_duty")
    on_weekend = yield bool_vars((people, len(ward.weekends)), "on_weekend")
    yield post(works.sum(axis=2) == on_duty)
    yield post(
        [on_weekend[:, w] == on_duty[:, days].any(axis=1) for w, days in enumerate(ward.weekends)]
    )
    cost = yield int_var(0, _highest_cost(ward), "cost")
    yield post(cost == _cost(ward, works))
    rules: Rules = {}
    for p, person in enumerate(ward.staff):
        rules.update(_rules_on_shifts(ward, person, works[p]))
        rules.update(_rules_on_days(person, on_duty[p], on_weekend[p]))
    return Model(works, cost, rules)


def _rules_on_shifts(ward: Ward, person: Person, works: Any) -> Iterator[tuple[str, list[Any]]]:
    name, times = person.name, works.sum(axis=0)
    for shift, worked, most in zip(ward.shifts, times, person.most_shifts, strict=True):
        if most == 0:
            yield f"{name} never works shift {shift.name}", [worked == 0]
        elif most < ward.days:
            yield (
                f"{name} works shift {shift.name} at most {_counted(most, 'time')}",
                [worked <= most],
            )
    minutes = times @ [shift.minutes for shift in ward.shifts]
    yield f"{name} works at most {person.most_minutes} minutes", [minutes <= person.most_minutes]
    yield f"{name} works at least {person.least_minutes} minutes", [minutes >= person.least_minutes]
    # Shifts that bar the same shifts share a constraint, which is both shorter and stronger.
    barring = defaultdict(list)
    for s, shift in enumerate(ward.shifts):
        if shift.not_before:
            barring[shift.not_before].append(s)
    for barred, earlier in barring.items():
        later = sorted(barred)
        yield (
            f"{name} never works {_either(ward, later)} on the day after {_either(ward, earlier)}",
            list(works[:-1, earlier].sum(axis=1) + works[1:, later].sum(axis=1) <= 1),
        )


def _rules_on_days(
    person: Person, on_duty: Any, on_weekend: Any
) -> Iterator[tuple[str, list[Any]]]:
    name, longest = person.name, person.longest_run
    for day in sorted(person.days_off):
        yield f"{name} has day {day} off", [on_duty[day] == 0]
    yield (
        f"{name} works at most {_counted(longest, 'day')} in a row",
        [any_of(~on_duty[day : day + longest + 1]) for day in range(len(on_duty) - longest)],
    )
    yield (
        f"{name} works at least {_counted(person.shortest_run, 'day')} in a row",
        _no_short_run(on_duty, person.shortest_run),
    )
    yield (
        f"{name} rests at least {_counted(person.shortest_rest, 'day')} in a row",
        _no_short_run(~on_duty, person.shortest_rest),
    )
    yield (
        f"{name} works at most {_counted(person.most_weekends, 'weekend')}",
        [sum(on_weekend) <= person.most_weekends],
    )


def _no_short_run(holds: Sequence[Expr], shortest: int) -> list[Expr]:
    """A run that starts after day 0 goes on for so many days, or to the end."""
    return [
        holds[start - 1] | ~holds[start] | later
        for start in range(1, len(holds))
        for later in holds[start + 1 : start + shortest]
    ]


def _cost(ward: Ward, works: Any) -> Any:
    costs = []
    for r in ward.requests:
        is_worked = works[r.person, r.day, r.shift]
        costs.append(r.weight * (1 - is_worked if r.is_for else is_worked))
    for (day, shift), cover in ward.cover.items():
        excess = works[:, day, shift].sum() - cover.wanted
        costs.append(cover.under * maximum(0, -excess) + cover.over * maximum(0, excess))
    return sum(costs)


def _highest_cost(ward: Ward) -> int:
    for_cover = sum(max(c.cost(0), c.cost(len(ward.staff))) for c in ward.cover.values())
    return for_cover + sum(request.weight for request in ward.requests)


def _counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def _either(ward: Ward, shifts: Sequence[int]) -> str:
    return " or ".join(ward.shifts[shift].name for shift in shifts)


def as_values(ward: Ward, roster: Roster) -> list[int]:
    """Those of `Model.variables`."""
    kinds = range(len(ward.shifts))
    works = [int(shift == kind) for row in roster for shift in row for kind in kinds]
    return [*works, cost_of(ward, roster)]


def as_roster(ward: Ward, values: Sequence[int]) -> Roster:
    days = _in_pieces(values[:-1], len(ward.shifts))
    return _in_pieces([day.index(1) if 1 in day else OFF for day in days], ward.days)


def _in_pieces(items: Sequence[int], length: int) -> list[Sequence[int]]:
    return [items[start : start + length] for start in range(0, len(items), length)]
