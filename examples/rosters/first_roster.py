"""A first roster by a quick rule, with no solver.

Each hard rule is about one person, so the people choose in turn. Each goes through the days, takes
the shift that saves most, and steps back from a dead end.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from math import inf
from typing import NamedTuple

from rosters.wards import OFF, Person, Roster, Row, Ward

Prices = Counter[tuple[int, int]]  # what it adds to the cost to work, by day and shift

_STEPS_PER_DAY = 50  # after so many, an attempt at a row is given up


def first_rosters(ward: Ward) -> Iterator[Roster]:
    """One roster, or none if the rule finds no row for somebody. That proves nothing."""
    asked = [Prices() for _ in ward.staff]
    for r in ward.requests:
        asked[r.person][r.day, r.shift] += -r.weight if r.is_for else r.weight
    present, roster = Counter[tuple[int, int]](), []
    for person, prices in zip(ward.staff, asked, strict=True):
        for key, cover in ward.cover.items():
            prices[key] += cover.cost(present[key] + 1) - cover.cost(present[key])
        if (row := _Planner(ward, person).row(prices)) is None:
            return
        present.update(enumerate(row))
        roster.append(row)
    yield roster


class _Rhythm(NamedTuple):
    """What the rules on runs need to know of the days before this one."""

    day: int = 0
    is_working: bool = False
    run: int = 0  # days of work, or of rest

    @property
    def would_start_a_weekend(self) -> bool:
        return self.day % 7 == 5 or (self.day % 7 == 6 and not self.is_working)


class _Plan(NamedTuple):
    """The beginning of a row."""

    row: tuple[int, ...]
    rhythm: _Rhythm
    minutes: int
    shifts_left: tuple[int, ...]  # of each kind
    weekends_left: int


class _Planner:
    def __init__(self, ward: Ward, person: Person) -> None:
        self.ward, self.person = ward, person
        self.minutes = [shift.minutes for shift in ward.shifts]
        allowed = [shift for shift, most in enumerate(person.most_shifts) if most]
        self.longest_first = sorted(allowed, key=lambda shift: -self.minutes[shift])
        self.weekends = min(person.most_weekends, len(ward.weekends))
        self.most_days = self.count_most_days()

    def row(self, prices: Prices) -> Row | None:
        """The cheapest shifts may never come to enough minutes. Then it tries the longest."""
        return self.attempt(lambda day, shift: prices[day, shift]) or self.attempt(
            lambda day, shift: 0 if shift == OFF else -self.minutes[shift]
        )

    def attempt(self, price: Callable[[int, int], int]) -> Row | None:
        stack = [_Plan((), _Rhythm(), 0, tuple(self.person.most_shifts), self.weekends)]
        seen = set[object]()
        while stack and len(seen) < _STEPS_PER_DAY * self.ward.days:
            plan = stack.pop()
            state = plan.row[-1:], plan.rhythm, plan.minutes, plan.weekends_left
            if state in seen or not self.has_hope(plan):
                continue
            if (day := len(plan.row)) == self.ward.days:
                return plan.row
            seen.add(state)
            stack += sorted(self.extensions(plan), key=lambda p: -price(day, p.row[-1]))
        return None

    def extensions(self, plan: _Plan) -> Iterator[_Plan]:
        weekends_left = plan.weekends_left - plan.rhythm.would_start_a_weekend
        if weekends_left >= 0 and (rhythm := self.after(plan.rhythm, works=True)):
            barred = self.ward.shifts[plan.row[-1]].not_before if plan.rhythm.is_working else ()
            for shift in self.longest_first:
                if plan.shifts_left[shift] and shift not in barred:
                    left = list(plan.shifts_left)
                    left[shift] -= 1
                    minutes = plan.minutes + self.minutes[shift]
                    yield _Plan((*plan.row, shift), rhythm, minutes, tuple(left), weekends_left)
        if rhythm := self.after(plan.rhythm, works=False):
            yield plan._replace(row=(*plan.row, OFF), rhythm=rhythm)

    def after(self, rhythm: _Rhythm, works: bool) -> _Rhythm | None:
        """The next day's rhythm, or None if this day would break a rule."""
        person, (day, is_working, run) = self.person, rhythm
        shortest = person.shortest_run if is_working else person.shortest_rest
        if works != is_working and run < min(shortest, day):
            return None
        run = run + 1 if works == is_working else 1
        if not works:  # a rest that is long enough needs no more counting
            return _Rhythm(day + 1, False, min(run, person.shortest_rest))
        if day in person.days_off or run > person.longest_run:
            return None
        return _Rhythm(day + 1, True, run)

    def count_most_days(self) -> dict[_Rhythm | None, list[float]]:
        """How many more days can be worked, by the weekends that are left. At a dead end, -inf."""
        by_day = [{_Rhythm()}]
        for _ in range(self.ward.days):
            following = (self.after(r, works) for r in by_day[-1] for works in (True, False))
            by_day.append({rhythm for rhythm in following if rhythm})
        most: dict[_Rhythm | None, list[float]] = {None: [-inf] * (self.weekends + 1)}
        most.update((rhythm, [0] * (self.weekends + 1)) for rhythm in by_day.pop())
        for rhythm in chain.from_iterable(reversed(by_day)):
            working = [1 + days for days in most[self.after(rhythm, works=True)]]
            if rhythm.would_start_a_weekend:
                working = [-inf, *working[:-1]]
            most[rhythm] = list(map(max, working, most[self.after(rhythm, works=False)]))
        return most

    def has_hope(self, plan: _Plan) -> bool:
        """Could the longest shifts that are left, on the days that are left, be enough?"""
        days, reach = self.most_days[plan.rhythm][plan.weekends_left], plan.minutes
        if days < 0 or plan.minutes > self.person.most_minutes:
            return False
        for shift in self.longest_first:
            taken = int(min(days, plan.shifts_left[shift]))
            days, reach = days - taken, reach + taken * self.minutes[shift]
        return reach >= self.person.least_minutes
