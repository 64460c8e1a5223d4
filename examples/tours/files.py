"""Reads a TSPLIB file of type TSP or ATSP.

The package vrplib splits it into its parts. The distances are worked out here, since vrplib rounds
few kinds as TSPLIB prescribes, and knows only two of the nine layouts of a matrix.
"""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from common.files import BadFile, is_number, read_text, warn

MAX_PLACES = 1000
MAX_BYTES = 12_000_000
MAX_NUMBER = 10**12

A = TypeVar("A")
Point = Sequence[float]
Distances = Sequence[Sequence[int]]


class Places(NamedTuple):
    distances: Distances  # from each place to each, counted from 0
    points: Sequence[Point] | None  # where to draw them, as (east, north)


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


_METRICS: dict[str, Callable[[Point, Point], int]] = {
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


class _Text(str):
    """A piece of a line, which remembers the line's number on its way through vrplib."""

    number = 0

    def part(self, text: str) -> "_Text":
        return _numbered(text, self.number)


def _numbered(text: str, number: int) -> _Text:
    piece = _Text(text.strip())
    piece.number = number
    return piece


class _Fault(Exception):
    def __init__(self, cause: str, line: _Text | None = None) -> None:
        super().__init__(f", line {line.number}: {cause}" if line is not None else f": {cause}")


def read_places(path: Path) -> Places:
    try:
        keywords, sections = _parts(read_text(path, MAX_BYTES))
        places = _places(keywords, sections)
    except _Fault as fault:
        raise BadFile(f"{path}{fault}") from None
    d = places.distances
    if keywords.get("TYPE") == "TSP" and [*map(tuple, d)] != [*zip(*d, strict=True)]:
        warn(f"{path}: TYPE is TSP, but some distances differ by direction: it is read as ATSP")
    return places


def _parts(text: str) -> tuple[dict[str, _Text], dict[str, list[_Text]]]:
    """The value of each keyword, and the lines of each section."""
    try:
        from vrplib.parse.parse_vrplib import group_specifications_and_sections
    except ImportError:
        raise _Fault("reading it needs the package vrplib: pip install vrplib") from None
    if not (lines := _lines(text)):
        raise _Fault("the file holds no places")
    try:
        header, bodies = group_specifications_and_sections(lines)
    except RuntimeError:
        stray = next(line for line in lines if ":" not in line)
        wanted = "TSPLIB's `KEYWORD : value` or a section"
        raise _Fault(f"expected {wanted}, but found {stray[:40]!r}", stray) from None
    except ValueError:
        late = [line for line in lines if ":" in line and "_SECTION" not in line][-1]
        raise _Fault(f"{late[:40]!r} must come before the first section", late) from None
    keywords = {_name(line): line.part(line.partition(":")[2]) for line in header}
    return keywords, {_name(title): rows for title, *rows in bodies}


def _name(line: str) -> str:
    return line.partition(":")[0].strip()


def _lines(text: str) -> list[_Text]:
    """Without remarks, since vrplib would end the file at one that has the letters EOF in it."""
    lines, names = [], set()
    for number, written in enumerate(text.upper().split("\n"), 1):
        if re.match(r"\s*($|#|```|NAME\b|COMMENT\b)", written):
            continue
        if (line := _numbered(written, number)) == "EOF":
            break
        if ":" in line or "_SECTION" in line:
            if (name := _name(line)) in names:
                raise _Fault(f"{name[:40]} comes twice", line)
            names.add(name)
            # FIXED_EDGES_SECTION, for one, would change the answer.
            if "_SECTION" in line and line.rstrip(": \t") not in _SECTIONS:
                raise _Fault(f"{line[:40]!r} is not supported, only {', '.join(_SECTIONS)}", line)
            _refuse_early(name, line.part(line.partition(":")[2]))
        lines.append(line)
    return lines


def _refuse_early(keyword: str, value: _Text) -> None:
    if keyword == "TYPE" and not re.match(r"A?TSP\b", value):  # an author's name may follow
        raise _Fault(f"TYPE must be TSP or ATSP, not {value[:40]!r}", value)
    if keyword == "DIMENSION":
        if not re.fullmatch("[0-9]{1,20}", value) or int(value) == 0:
            raise _Fault(f"DIMENSION must be a whole number above 0, not {value[:40]!r}", value)
        if int(value) > MAX_PLACES:
            raise _Fault(f"{int(value):,} places are more than the limit of {MAX_PLACES:,}", value)


def _places(keywords: dict[str, _Text], sections: dict[str, list[_Text]]) -> Places:
    n, points = int(_required(keywords, "DIMENSION")), None
    metric = _one_of(keywords, "EDGE_WEIGHT_TYPE", [*_METRICS, "EXPLICIT"])
    if metric == "EXPLICIT":
        layout = _one_of(keywords, "EDGE_WEIGHT_FORMAT", list(_LAYOUTS))
        distances = _matrix(_required(sections, "EDGE_WEIGHT_SECTION"), layout, n)
        if "NODE_COORD_SECTION" in sections:
            axes = 3 if keywords.get("NODE_COORD_TYPE") == "THREED_COORDS" else 2
            points = _points(sections, "NODE_COORD_SECTION", n, axes)
    elif "EDGE_WEIGHT_SECTION" in sections:
        raise _Fault(f"a matrix needs EDGE_WEIGHT_TYPE : EXPLICIT, not {metric}", metric)
    else:
        points = _points(sections, "NODE_COORD_SECTION", n, 3 if "3D" in metric else 2)
        distances = [[0] * n for _ in range(n)]
        for i, a in enumerate(points):
            for j, b in enumerate(points[:i]):
                distances[i][j] = distances[j][i] = _METRICS[metric](a, b)
        if metric == "GEO":
            points = [(_radians(east), _radians(north)) for north, east in points]
    if "DISPLAY_DATA_SECTION" in sections:
        points = _points(sections, "DISPLAY_DATA_SECTION", n, 2)
    return Places(distances, points and [point[:2] for point in points])


def _required(parts: dict[str, A], name: str) -> A:
    if name not in parts:
        raise _Fault(f"{name} is missing")
    return parts[name]


def _one_of(keywords: dict[str, _Text], name: str, known: list[str]) -> _Text:
    if (value := _required(keywords, name)) not in known:
        raise _Fault(f"{name} {value[:40]!r} is not supported, only {', '.join(known)}", value)
    return value


def _number(word: str, line: _Text) -> float:
    if "," in word or not is_number(word) or abs(float(word)) > MAX_NUMBER:
        wanted = f"a number such as 1234.5, of at most {MAX_NUMBER:,}"
        raise _Fault(f"expected {wanted}, but found {word[:40]!r}", line)
    return float(word)


def _points(sections: dict[str, list[_Text]], name: str, n: int, axes: int) -> list[Point]:
    """In the order of the places' numbers, which start at 1 or at 0."""
    points: dict[float, Point] = {}
    for line in _required(sections, name):
        place, *point = (_number(word, line) for word in line.split())
        if len(point) != axes:
            wanted = f"a place's number and {axes} coordinates"
            raise _Fault(f"expected {wanted}, but found {line[:60]!r}", line)
        if place in points:
            raise _Fault(f"place {place:g} comes twice", line)
        if len(points) == n:
            raise _Fault(f"DIMENSION is {n}, but {name} has more places", line)
        points[place] = point
    numbers = range(n) if 0 in points else range(1, n + 1)
    if missing := [place for place in numbers if place not in points]:
        raise _Fault(f"DIMENSION is {n}, but {name} has no line for place {missing[0]}")
    return [points[place] for place in numbers]


def _matrix(lines: list[_Text], layout: str, n: int) -> list[list[int]]:
    """Line breaks mean nothing here, and neither does the diagonal."""
    cells = [(i, j) for i in range(n) for j in _LAYOUTS[layout](i, n)]
    words = [(word, line) for line in lines for word in line.split()]
    if len(words) != len(cells):
        found = f"EDGE_WEIGHT_SECTION has {len(words):,}"
        raise _Fault(f"{layout} for {n} places needs {len(cells):,} numbers, but {found}")
    distances = [[0] * n for _ in range(n)]
    for (i, j), (word, line) in zip(cells, words, strict=True):
        if i != j:
            distances[i][j] = _distance(word, line)
            if layout != "FULL_MATRIX":
                distances[j][i] = distances[i][j]
    return distances


def _distance(word: str, line: _Text) -> int:
    number = _number(word, line)
    if number < 0 or number != int(number):
        raise _Fault(f"a distance must be a whole number from 0, not {word[:40]!r}", line)
    return int(number)
