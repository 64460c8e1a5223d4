"""What is to be planned. People, days and shifts are counted from 0, and day 0 is a Monday."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

OFF = -1  # in the place of a shift, on a day of rest

Row = Sequence[int]  # one person's shift on each day
Roster = Sequence[Row]


class Shift(NamedTuple):
    name: str
    minutes: int
    not_before: frozenset[int]  # the shifts that cannot be worked on the next day


class Person(NamedTuple):
    """These rules are hard. A run that touches an end of the horizon is never too short."""

    name: str
    most_shifts: Sequence[int]  # of each kind
    most_minutes: int
    least_minutes: int
    longest_run: int  # of days worked
    shortest_run: int
    shortest_rest: int
    most_weekends: int
    days_off: frozenset[int] = frozenset()


class Request(NamedTuple):
    person: int
    day: int
    shift: int
    weight: int  # the cost of refusing it
    is_for: bool  # or else against working that shift


class Cover(NamedTuple):
    wanted: int
    under: int  # the cost of each person too few
    over: int

    def cost(self, present: int) -> int:
        return max(self.under * (self.wanted - present), self.over * (present - self.wanted))


class Ward(NamedTuple):
    days: int
    shifts: Sequence[Shift]
    staff: Sequence[Person]
    requests: Sequence[Request]
    cover: Mapping[tuple[int, int], Cover]  # by day and shift

    @property
    def weekends(self) -> list[range]:
        return [range(day, min(day + 2, self.days)) for day in range(5, self.days, 7)]
