"""Finds the rows of a matrix in a file from an editor, a spreadsheet, NumPy, pandas or R."""

from itertools import dropwhile
from pathlib import Path

from common.files import Line, is_number, read_lines, warn


def read_rows(path: Path) -> list[Line]:
    """Lines of equal length, with no title, no labels and no gaps."""
    lines = read_lines(path)
    width = len(lines[-1].words)
    rows = list(dropwhile(lambda line: _is_title(line, width), lines)) or lines
    has_title = len(rows) < len(lines)
    header = lines[-len(rows) - 1] if has_title else rows[0]
    if _heads_labelled_rows(header, lines[-1]) and (has_title or _counts_up(header)):
        rows = [row._replace(cells=row.cells[1:]) for row in rows if row is not header]
    elif not has_title and width > 2 and _counts_up(header):
        warn(f"{header.place}: read as a row; if it only numbers the columns, put # before it")

    for row in rows:
        if len(row.cells) == len(rows[0].cells) and _filled(row) != _filled(rows[0]):
            with_gap = min(row, rows[0], key=lambda line: len(line.words))
            raise with_gap.error("a cell is empty: write 0 if that is meant")
        if len(row.words) != len(rows[0].words):
            expected, found = len(rows[0].words), len(row.words)
            raise row.error(f"expected {expected} numbers like the first row, not {found}")
    return rows


def _heads_labelled_rows(header: Line, row: Line) -> bool:
    """The column of labels has no heading: an empty corner, or in R's `write.table` none."""
    is_one_short = len(header.words) == len(row.words) - 1
    return is_one_short and header.cells[0] in ("", "V1") and bool(row.cells[0])


def _is_title(line: Line, width: int) -> bool:
    """A row with one mistake in it is not a title, and must not be skipped."""
    texts = [word for word in line.words if not is_number(word)]
    return not is_number(line.words[0]) and (
        len(texts) >= min(2, len(line.words)) or len(line.words) < width
    )


def _counts_up(line: Line) -> bool:
    return any(line.words == [str(i + n) for i in range(len(line.words))] for n in (0, 1))


def _filled(line: Line) -> list[bool]:
    return [bool(cell) for cell in line.cells]
