"""Reads a ward in the layout of schedulingbenchmarks.org. data/ward.txt explains each column.

A file may have 1,000,000 bytes, and people times days times shifts may come to `MAX_CHOICES`.
"""

from collections.abc import Sequence
from pathlib import Path

from common.files import Line, read_lines, warn

from rosters.wards import Cover, Person, Request, Shift, Ward

MAX_CHOICES = 200_000
MAX_DAYS = 366

_REQUEST = ("person", "day", "shift", "weight")
_COLUMNS = {
    "SECTION_HORIZON": ("days",),
    "SECTION_SHIFTS": ("name", "minutes", "shifts that cannot follow"),
    "SECTION_STAFF": (
        *("name", "most shifts", "most minutes", "least minutes"),
        *("longest run", "shortest run", "shortest rest", "most weekends"),
    ),
    "SECTION_DAYS_OFF": ("person", "days"),
    "SECTION_SHIFT_ON_REQUESTS": _REQUEST,
    "SECTION_SHIFT_OFF_REQUESTS": _REQUEST,
    "SECTION_COVER": ("day", "shift", "people wanted", "weight for under", "weight for over"),
}
_NEEDED = ("SECTION_HORIZON", "SECTION_SHIFTS", "SECTION_STAFF", "SECTION_COVER")


def read_ward(path: Path) -> Ward:
    sections = _sections(path)
    reader = _Reader(sections)
    ward = Ward(reader.days, reader.shifts(), reader.staff(), reader.requests(), reader.cover())
    if missing := ward.days * len(ward.shifts) - len(ward.cover):
        warn(f"{path} gives no cover for {missing} of the shifts, so any number may work those")
    return ward


def _sections(path: Path) -> dict[str, list[Line]]:
    """The lines under each heading. What comes before the first is a title."""
    sections: dict[str, list[Line]] = {}
    lines, heading = read_lines(path), None
    for line in lines:
        if line.words[0].upper().startswith("SECTION_"):
            heading = line.words[0].upper()
            if heading not in _COLUMNS:
                raise line.error(f"{heading[:40]} is not one of {', '.join(_COLUMNS)}")
            if heading in sections:
                raise line.error(f"{heading} comes a second time")
            if len(line.words) > 1:
                raise line.error(f"{heading} must stand on a line of its own")
            sections[heading] = []
        elif heading:
            sections[heading].append(_in_columns(line, heading))
    for heading in _NEEDED:
        if not sections.get(heading):
            raise lines[-1].error(f"the file ends, and has had no lines under {heading}")
    return {heading: sections.get(heading, []) for heading in _COLUMNS}


def _in_columns(line: Line, heading: str) -> Line:
    """Without the empty cells that a spreadsheet puts around a row."""
    filled = [place for place, cell in enumerate(line.cells) if cell]
    cells, columns = line.cells[filled[0] : filled[-1] + 1], _COLUMNS[heading]
    if line.separator.isspace() and len(cells) != len(columns):  # tabs may only line things up
        cells = line.words
    if heading == "SECTION_SHIFTS" and len(cells) == 2:
        cells = [*cells, ""]
    if heading != "SECTION_DAYS_OFF" and len(cells) != len(columns):
        raise line.error(f"expected {len(columns)} cells ({', '.join(columns)}), not {len(cells)}")
    return line._replace(cells=cells)


def _numbers(line: Line, cells: Sequence[str]) -> list[int]:
    if not all(cells):
        raise line.error("a number is missing: write 0 if that is meant")
    return line._replace(cells=list(cells)).numbers()


def _items(cell: str) -> list[str]:
    return [item.strip() for item in cell.split("|") if item.strip()]


class _Names:
    """The names in the first column of a section."""

    def __init__(self, lines: Sequence[Line], heading: str) -> None:
        self.heading, self.places = heading, dict[str, int]()
        for line in lines:
            if (name := line.cells[0]) in self.places:
                raise line.error(f"the name {name[:30]!r} comes a second time")
            if any(ord(letter) < 32 or letter in "\ufffe\uffff" for letter in name):
                raise line.error(f"the name {name[:30]!r} has a control character")
            self.places[name] = len(self.places)

    def place(self, line: Line, name: str) -> int:
        if name not in self.places:
            raise line.error(f"{name[:30]!r} is not a name in {self.heading}")
        return self.places[name]


class _Reader:
    def __init__(self, sections: dict[str, list[Line]]) -> None:
        self.sections = sections
        horizon, *others = sections["SECTION_HORIZON"]
        if others:
            raise others[0].error("expected the next section: the horizon is one number")
        [self.days] = horizon.numbers()
        if not 1 <= self.days <= MAX_DAYS:
            raise horizon.error(f"the horizon must be from 1 to {MAX_DAYS} days, not {self.days}")
        self.shift_names = _Names(sections["SECTION_SHIFTS"], "SECTION_SHIFTS")
        self.people = _Names(sections["SECTION_STAFF"], "SECTION_STAFF")
        most_people = MAX_CHOICES // (self.days * len(self.shift_names.places))
        if too_many := sections["SECTION_STAFF"][most_people:]:
            raise too_many[0].error(f"people x days x shifts passes the limit of {MAX_CHOICES:,}")

    def day(self, line: Line, cell: str) -> int:
        [day] = _numbers(line, [cell])
        if day >= self.days:
            raise line.error(f"there is no day {day}: the days go from 0 to {self.days - 1}")
        return day

    def shifts(self) -> list[Shift]:
        shifts = []
        for line in self.sections["SECTION_SHIFTS"]:
            name, length, followers = line.cells
            [minutes] = _numbers(line, [length])
            not_before = frozenset(self.shift_names.place(line, each) for each in _items(followers))
            shifts.append(Shift(name, minutes, not_before))
        return shifts

    def staff(self) -> list[Person]:
        days_off: list[set[int]] = [set() for _ in self.people.places]
        for line in self.sections["SECTION_DAYS_OFF"]:
            name, *days = line.words
            days_off[self.people.place(line, name)].update(self.day(line, day) for day in days)
        staff = []
        for line, off in zip(self.sections["SECTION_STAFF"], days_off, strict=True):
            name, most_shifts, *limits = line.cells
            rules = [self.most_shifts(line, most_shifts), *_numbers(line, limits), frozenset(off)]
            staff.append(Person._make([name, *rules]))
        return staff

    def most_shifts(self, line: Line, cell: str) -> list[int]:
        """A shift that is not named has no limit."""
        limits: dict[int, int] = {}
        for item in _items(cell):
            name, equals, most = item.rpartition("=")
            if not equals:
                raise line.error(f"expected a limit such as E=14, but found {item[:30]!r}")
            if (shift := self.shift_names.place(line, name.strip())) in limits:
                raise line.error(f"{name[:30]!r} has two limits")
            [limits[shift]] = _numbers(line, [most.strip()])
        return [limits.get(shift, self.days) for shift in self.shift_names.places.values()]

    def requests(self) -> list[Request]:
        return [
            self.request(line, is_for=kind == "ON")
            for kind in ("ON", "OFF")
            for line in self.sections[f"SECTION_SHIFT_{kind}_REQUESTS"]
        ]

    def request(self, line: Line, is_for: bool) -> Request:
        name, day, shift_name, cost = line.cells
        person, shift = self.people.place(line, name), self.shift_names.place(line, shift_name)
        [weight] = _numbers(line, [cost])
        return Request(person, self.day(line, day), shift, weight, is_for)

    def cover(self) -> dict[tuple[int, int], Cover]:
        cover = {}
        for line in self.sections["SECTION_COVER"]:
            day, name, *numbers = line.cells
            if (key := (self.day(line, day), self.shift_names.place(line, name))) in cover:
                raise line.error(f"the cover of {name[:30]!r} on day {day} comes a second time")
            cover[key] = Cover(*_numbers(line, numbers))
        return cover
