"""Checks a roster without the solver, and works out its cost."""

from collections import Counter
from itertools import groupby, pairwise

from rosters.wards import OFF, Person, Roster, Row, Ward


def cost_of(ward: Ward, roster: Roster) -> int:
    """Asserts that the roster keeps the hard rules."""
    for person, row in zip(ward.staff, roster, strict=True):
        assert is_allowed(ward, person, row), f"the row of {person.name} breaks a rule"
    refused = [r for r in ward.requests if (roster[r.person][r.day] == r.shift) != r.is_for]
    present = attendance(roster)
    for_cover = sum(cover.cost(present[key]) for key, cover in ward.cover.items())
    return for_cover + sum(request.weight for request in refused)


def attendance(roster: Roster) -> Counter[tuple[int, int]]:
    """How many people there are, by day and shift."""
    return Counter(pair for row in roster for pair in enumerate(row))


def is_allowed(ward: Ward, person: Person, row: Row) -> bool:
    worked = Counter(shift for shift in row if shift != OFF)
    if len(row) != ward.days or not all(0 <= shift < len(ward.shifts) for shift in worked):
        return False
    minutes = sum(ward.shifts[shift].minutes * times for shift, times in worked.items())
    weekends = sum(any(row[day] != OFF for day in weekend) for weekend in ward.weekends)
    runs = [(is_work, len(list(run))) for is_work, run in groupby(shift != OFF for shift in row)]
    return (
        all(row[day] == OFF for day in person.days_off)
        and all(a == OFF or b not in ward.shifts[a].not_before for a, b in pairwise(row))
        and all(times <= person.most_shifts[shift] for shift, times in worked.items())
        and person.least_minutes <= minutes <= person.most_minutes
        and weekends <= person.most_weekends
        and all(length <= person.longest_run for is_work, length in runs if is_work)
        and all(
            length >= (person.shortest_run if is_work else person.shortest_rest)
            for is_work, length in runs[1:-1]
        )
    )
