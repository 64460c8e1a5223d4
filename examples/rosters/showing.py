"""Shows a roster as text, as a table and as a chart."""

from xml.etree.ElementTree import Element

from common.charts import canvas, draw
from common.saving import Table

from rosters.checking import attendance, cost_of
from rosters.wards import OFF, Roster, Ward

_LETTER, _ROW = 8, 22  # in the chart: about the width of a letter, and the height of a row


def _grid(ward: Ward, roster: Roster) -> list[list[str]]:
    """The days, then a row for each person, then how many people each day is short of."""
    present, short = attendance(roster), [0] * ward.days
    for (day, shift), cover in ward.cover.items():
        short[day] += max(cover.wanted - present[day, shift], 0)
    return [
        ["day", *map(str, range(ward.days))],
        ["", *("MTWTFSS"[day % 7] for day in range(ward.days))],
        *(
            [person.name, *("." if shift == OFF else ward.shifts[shift].name for shift in row)]
            for person, row in zip(ward.staff, roster, strict=True)
        ),
        ["short by", *map(str, short)],
    ]


def _widths(grid: list[list[str]]) -> tuple[int, int]:
    """In letters: of the first column, and of each other one."""
    return max(len(row[0]) for row in grid), max(len(cell) for row in grid for cell in row[1:])


def as_text(ward: Ward, roster: Roster) -> str:
    grid = _grid(ward, roster)
    first, other = _widths(grid)
    return "\n".join(
        " ".join([name.ljust(first), *(cell.rjust(other) for cell in cells)])
        for name, *cells in grid
    )


def _shifts_worked(roster: Roster) -> list[tuple[int, int, int]]:
    return [(p, day, s) for p, row in enumerate(roster) for day, s in enumerate(row) if s != OFF]


def as_table(ward: Ward, roster: Roster) -> Table:
    return [("person", "day", "shift"), *_shifts_worked(roster)]


def as_chart(ward: Ward, roster: Roster) -> Element:
    grid = _grid(ward, roster)
    first, other = _widths(grid)
    left, step, top = 24 + _LETTER * first, 12 + _LETTER * other, 36
    width, height = max(left + step * ward.days + 12, 200), _ROW * len(grid)
    svg = canvas(width, top + height + 12, f"Cost {cost_of(ward, roster)}")
    for days in ward.weekends:
        size = {"width": step * len(days), "height": height}
        draw(svg, "rect", None, x=left + step * days[0], y=top, **size, fill="#eee")
    for p, day, shift in _shifts_worked(roster):
        corner = {"x": left + step * day + 1, "y": top + _ROW * (p + 2) + 1}
        colour = f"hsl({shift * 137 % 360}, 60%, 78%)"
        draw(svg, "rect", None, **corner, width=step - 2, height=_ROW - 2, fill=colour)
    for line, (name, *cells) in enumerate(grid):
        y = top + _ROW * line + 15
        draw(svg, "text", name, x=12, y=y)
        for day, cell in enumerate(cells):
            draw(svg, "text", cell, x=left + step * (day + 0.5), y=y, text_anchor="middle")
    return svg
