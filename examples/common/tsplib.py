"""Reads the layout of TSPLIB, which VRPLIB extends: keywords, and then sections of numbers.

The package vrplib splits a file into its parts. The distances are worked out here, since vrplib
rounds few kinds as TSPLIB prescribes, and knows only two of the nine layouts of a matrix.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from common.files import BadFile, is_number, read_text

MAX_BYTES = 12_000_000
MAX_NUMBER = 10**12

A = TypeVar("A")
Point = Sequence[float]
Distances = Sequence[Sequence[int]]


def _nearest(x: float) -> int:
    """Halves go up, which with `round` they do not."""
    return int(x + 0.5)


def _gaps(a: Point, b: Point) -> list[float]:
    return [abs(x - y) for x, y in zip(a, b, strict=True)]


def _squared(a: Point, b: Point) -> float:
    return sum(gap * gap for gap in _gaps(a, b))


def _radians(angle: float) -> float:
    """From degrees.minutes. The published lengths rest on this value of pi."""
    return 3.141592 * (int(angle) + 5 * (angle - int(angle)) / 3) / 180


def _on_earth(a: Point, b: Point) -> int:
    (north, east), (other_north, other_east) = map(_radians, a), map(_radians, b)
    across = math.cos(east - other_east)
    apart, together = math.cos(north - other_north), math.cos(north + other_north)
    cosine = ((1 + across) * apart - (1 - across) * together) / 2
    return int(6378.388 * math.acos(max(-1, min(cosine, 1))) + 1)


METRICS: dict[str, Callable[[Point, Point], int]] = {
    **dict.fromkeys(["EUC_2D", "EUC_3D"], lambda a, b: _nearest(math.sqrt(_squared(a, b)))),
    **dict.fromkeys(["MAN_2D", "MAN_3D"], lambda a, b: _nearest(sum(_gaps(a, b)))),
    **dict.fromkeys(["MAX_2D", "MAX_3D"], lambda a, b: _nearest(max(_gaps(a, b)))),
    "CEIL_2D": lambda a, b: math.ceil(math.sqrt(_squared(a, b))),
    "ATT": lambda a, b: math.ceil(math.sqrt(_squared(a, b) / 10)),
    "GEO": _on_earth,
}

# The columns that row i of n lists. A triangle by columns is the opposite triangle by rows.
_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda i, n: range(n),
    **dict.fromkeys(["UPPER_ROW", "LOWER_COL"], lambda i, n: range(i + 1, n)),
    **dict.fromkeys(["LOWER_ROW", "UPPER_COL"], lambda i, n: range(i)),
    **dict.fromkeys(["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], lambda i, n: range(i, n)),
    **dict.fromkeys(["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], lambda i, n: range(i + 1)),
}

_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")


class Text(str):
    """A piece of a line, which remembers the line's number on its way through vrplib."""

    number = 0

    def part(self, text: str) -> "Text":
        return _numbered(text, self.number)


def _numbered(text: str, number: int) -> Text:
    piece = Text(text.strip())
    piece.number = number
    return piece


class Fault(Exception):
    """What is wrong with a file. `naming_faults` puts the file's name in front."""

    def __init__(self, cause: str, line: Text | None = None) -> None:
        super().__init__(f", line {line.number}: {cause}" if line is not None else f": {cause}")


@contextmanager
def naming_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise BadFile(f"{path}{fault}") from None


def lines_of(path: Path) -> list[Text]:
    """Without remarks, since vrplib would end the file at one that has the letters EOF in it."""
    lines = []
    for number, written in enumerate(read_text(path, MAX_BYTES).upper().split("\n"), 1):
        if re.match(r"\s*($|#|```|NAME\b|COMMENT\b)", written):
            continue
        if (line := _numbered(written, number)) == "EOF":
            break
        lines.append(line)
    if not lines:
        raise Fault("the file holds no places")
    return lines


class Parts:
    """The value of each keyword, and the lines of each section."""

    def __init__(
        self, lines: list[Text], types: Sequence[str], sections: Sequence[str], max_places: int
    ) -> None:
        try:
            from vrplib.parse.parse_vrplib import group_specifications_and_sections
        except ImportError:
            raise Fault("reading it needs the package vrplib: pip install vrplib") from None
        _check_headings(lines, types, [*_SECTIONS, *sections], max_places)
        try:
            header, bodies = group_specifications_and_sections(lines)
        except RuntimeError:
            stray = next(line for line in lines if ":" not in line)
            wanted = "TSPLIB's `KEYWORD : value` or a section"
            raise Fault(f"expected {wanted}, but found {stray[:40]!r}", stray) from None
        except ValueError:
            late = [line for line in lines if ":" in line and "_SECTION" not in line][-1]
            raise Fault(f"{late[:40]!r} must come before the first section", late) from None
        self.keywords: dict[str, Text] = {_name(line): _value(line) for line in header}
        self.sections: dict[str, list[Text]] = {_name(title): rows for title, *rows in bodies}
        self.dimension = int(required(self.keywords, "DIMENSION"))

    def one_of(self, name: str, known: list[str]) -> Text:
        if (value := required(self.keywords, name)) not in known:
            raise Fault(f"{name} {value[:40]!r} is not supported, only {', '.join(known)}", value)
        return value

    def rows(self, name: str, count: int, meaning: str) -> dict[int, list[Text]]:
        """So many words for each place, in the order of their numbers, which start at 1 or 0."""
        n, rows = self.dimension, dict[float, list[Text]]()
        for line in required(self.sections, name):
            first, *words = map(line.part, line.split())
            place = number_in(first, line)
            if len(words) != count:
                wanted = f"a place's number and {meaning}"
                raise Fault(f"expected {wanted}, but found {line[:60]!r}", line)
            if place in rows:
                raise Fault(f"place {place:g} comes twice", line)
            if len(rows) == n:
                raise Fault(f"DIMENSION is {n}, but {name} has more places", line)
            rows[place] = words
        numbers = range(n) if 0 in rows else range(1, n + 1)
        if missing := [place for place in numbers if place not in rows]:
            raise Fault(f"DIMENSION is {n}, but {name} has no line for place {missing[0]}")
        return {place: rows[place] for place in numbers}

    def points(self, name: str, axes: int) -> list[Point]:
        rows = self.rows(name, axes, f"{axes} coordinates").values()
        return [[number_in(word, word) for word in row] for row in rows]

    def metric(self) -> Text:
        metric = self.one_of("EDGE_WEIGHT_TYPE", [*METRICS, "EXPLICIT"])
        if metric != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in self.sections:
            raise Fault(f"a matrix needs EDGE_WEIGHT_TYPE : EXPLICIT, not {metric}", metric)
        return metric

    def coordinates(self) -> list[Point]:
        """Those from which the metric works out the distances."""
        return self.points("NODE_COORD_SECTION", 3 if "3D" in self.metric() else 2)

    def matrix(self, distance: Callable[[str, Text], int]) -> list[list[int]]:
        """Line breaks mean nothing here, and neither does the diagonal."""
        n, layout = self.dimension, self.one_of("EDGE_WEIGHT_FORMAT", list(_LAYOUTS))
        cells = [(i, j) for i in range(n) for j in _LAYOUTS[layout](i, n)]
        lines = required(self.sections, "EDGE_WEIGHT_SECTION")
        words = [(word, line) for line in lines for word in line.split()]
        if len(words) != len(cells):
            found = f"EDGE_WEIGHT_SECTION has {len(words):,}"
            raise Fault(f"{layout} for {n} places needs {len(cells):,} numbers, but {found}")
        distances = [[0] * n for _ in range(n)]
        for (i, j), (word, line) in zip(cells, words, strict=True):
            if i != j:
                distances[i][j] = distance(word, line)
                if layout != "FULL_MATRIX":
                    distances[j][i] = distances[i][j]
        return distances

    def points_to_draw(self) -> list[Point] | None:
        """As (east, north), if the file has any."""
        if "DISPLAY_DATA_SECTION" in self.sections:
            return self.points("DISPLAY_DATA_SECTION", 2)
        if self.metric() == "GEO":
            return [(_radians(east), _radians(north)) for north, east in self.coordinates()]
        if self.metric() != "EXPLICIT":
            return [point[:2] for point in self.coordinates()]
        if "NODE_COORD_SECTION" in self.sections:
            axes = 3 if self.keywords.get("NODE_COORD_TYPE") == "THREED_COORDS" else 2
            return [point[:2] for point in self.points("NODE_COORD_SECTION", axes)]
        return None


def _name(line: str) -> str:
    return line.partition(":")[0].strip()


def _value(line: Text) -> Text:
    return line.part(line.partition(":")[2])


def _check_headings(
    lines: list[Text], types: Sequence[str], sections: Sequence[str], max_places: int
) -> None:
    names = set()
    for line in (line for line in lines if ":" in line or "_SECTION" in line):
        name, value = _name(line), _value(line)
        if name in names:
            raise Fault(f"{name[:40]} comes twice", line)
        names.add(name)
        # FIXED_EDGES_SECTION, for one, would change the answer.
        if "_SECTION" in line and line.rstrip(": \t") not in sections:
            raise Fault(f"{line[:40]!r} is not supported, only {', '.join(sections)}", line)
        # An author's name may follow the type.
        if name == "TYPE" and not re.match(rf"({'|'.join(types)})\b", value):
            raise Fault(f"TYPE must be {' or '.join(types)}, not {value[:40]!r}", value)
        if name == "DIMENSION":
            if not re.fullmatch("[0-9]{1,20}", value) or int(value) == 0:
                raise Fault(f"DIMENSION must be a whole number above 0, not {value[:40]!r}", value)
            if (n := int(value)) > max_places:
                raise Fault(f"{n:,} places are more than the limit of {max_places:,}", value)


def all_distances(points: Sequence[A], between: Callable[[A, A], int]) -> list[list[int]]:
    distances = [[0] * len(points) for _ in points]
    for i, a in enumerate(points):
        for j, b in enumerate(points[:i]):
            distances[i][j] = distances[j][i] = between(a, b)
    return distances


def required(parts: dict[str, A], name: str) -> A:
    if name not in parts:
        raise Fault(f"{name} is missing")
    return parts[name]


def number_in(word: str, line: Text) -> float:
    if "," in word or not is_number(word) or abs(float(word)) > MAX_NUMBER:
        wanted = f"a number such as 1234.5, of at most {MAX_NUMBER:,}"
        raise Fault(f"expected {wanted}, but found {word[:40]!r}", line)
    return float(word)
