"""Reads a mixed-integer program in the MPS format, free or fixed.

HiGHS has a reader too, but it takes `OBJSENSE MAXIMIZE` for a minimum, `1,5` for 1, and a misspelt
name for a new column. The optimum would then be proved for another problem.
"""

import re
from collections.abc import Callable
from math import copysign, inf
from pathlib import Path
from typing import NamedTuple

from common.files import BadFile, read_text, warn

MAX_BYTES = 50_000_000
INFINITE = 1e20  # writers say "no bound" with a number from here up

_NUMBER = re.compile(r"(?i)[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|inf|infinity)")
_FIXED_FIELDS = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)]
_SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_SENSES |= {"MIN": False, "MINIMIZE": False, "MINIMISE": False}
_UNSUPPORTED = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "SETS", "GENCONS"}
_UNSUPPORTED |= {"INDICATORS", "PWLOBJ", "LAZYCONS", "USERCUTS"}


class Column(NamedTuple):
    name: str
    lo: float
    hi: float
    is_integer: bool
    cost: float


class Row(NamedTuple):
    lo: float
    hi: float
    terms: list[tuple[float, int]]  # coefficients, and the numbers of their columns


class Program(NamedTuple):
    columns: list[Column]
    rows: list[Row]
    offset: float
    is_maximizing: bool


class _BadLine(Exception):
    pass


def read_program(path: Path) -> Program:
    lines = read_text(path, MAX_BYTES).split("\n")
    failures = []
    for split in (str.split, _fixed_fields):  # only the fixed format lets a name hold spaces
        reader = _Reader(split)
        try:
            program = reader.read(lines)
        except _BadLine as error:
            failures.append((reader.line_number, str(error)))
            continue
        for warning in reader.warnings():
            warn(f"{path}: {warning}")
        return program
    number, cause = max(failures, key=lambda failure: failure[0])  # the reading that got further
    if re.match(r"\s+\*", lines[number - 1]):
        cause += " (if this line is a comment, put its * in column 1)"
    raise BadFile(f"{path}, line {number}: not a valid MPS file: {cause}")


def _fixed_fields(line: str) -> list[str]:
    fields = [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]
    return fields if " ".join(fields).split() == line.split() else line.split()


def _marker(words: list[str]) -> str | None:
    """INTORG if the line begins the integer columns, and INTEND if it ends them."""
    last = [word.upper().strip("'\"") for word in words[-2:]]
    return last[1] if last in (["MARKER", "INTORG"], ["MARKER", "INTEND"]) else None


def _number(word: str) -> float:
    if not _NUMBER.fullmatch(word):
        raise _BadLine(f"expected a number such as 1.5 or 2e3, but found {word[:20]!r}")
    number = float(word.lower().replace("d", "e"))  # Fortran writes 2D3
    return copysign(inf, number) if abs(number) >= INFINITE else number


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split, self.line_number = split, 0
        self.is_maximizing = self.is_among_integers = False
        self.objective: str | None = None
        self.kinds: dict[str, str] = {}  # of the rows: N, L, G or E
        self.entries: dict[str, dict[str, float]] = {}  # by column, and then by row
        self.integers: set[str] = set()
        self.sides: dict[str, float] = {}
        self.ranges: dict[str, float] = {}
        self.lower: dict[str, float] = {}
        self.upper: dict[str, float] = {}

    def read(self, lines: list[str]) -> Program:
        sections: dict[str, Callable[[list[str]], None]] = {
            "NAME": self.outside_sections,
            "OBJSENSE": self.sense,
            "OBJNAME": self.objective_name,
            "ROWS": self.row,
            "COLUMNS": self.column,
            "RHS": lambda words: self.put(self.sides, words[len(words) % 2 :]),
            "RANGES": lambda words: self.put(self.ranges, words[len(words) % 2 :]),
            "BOUNDS": self.bound,
        }
        section = "NAME"
        for self.line_number, line in enumerate(lines, 1):
            if comment := re.fullmatch(r"(?i)\s*\*\s*SENSE\s*:\s*(m[a-z]+)\s*", line):  # from PuLP
                self.sense([comment[1]])
            if not line.strip() or line.startswith("*"):
                continue
            if self.is_data(section, line):
                sections[section](self.split(line))
                continue
            first, *rest = line.split()
            keyword = first.upper()
            if first.startswith("*"):  # an indented comment, which some writers allow themselves
                continue
            if keyword == "ENDATA" and not rest:
                return self.program()
            if keyword in _UNSUPPORTED:
                raise _BadLine(f"the section {keyword} is not supported")
            is_in_head = section in ("NAME", "OBJSENSE", "OBJNAME")
            if keyword in sections and (not rest or is_in_head or keyword.startswith("OBJ")):
                section = keyword
                if rest and keyword != "NAME":
                    sections[section](rest)
            else:
                sections[section](self.split(line))
        raise _BadLine("it ends with no line ENDATA, so it may have been cut short")

    def is_data(self, section: str, line: str) -> bool:
        """A name, such as *RHS*, may look like a comment or a heading. Its line tells which."""
        if section == "OBJNAME":
            return self.objective is None and line[0].isspace() and line.split()[0] != "*"
        if section not in ("COLUMNS", "RHS", "RANGES"):  # only there does a name begin a line
            return False
        first, *rest = line.split()
        if first.startswith("*"):  # in doubt it is data, so that a slip in it gets a message
            has_number = any(re.match(r"[+-]?\.?\d", word) for word in rest)
            return has_number or bool(_marker(rest)) or any(row in self.kinds for row in rest[:1])
        return bool(rest and (_NUMBER.fullmatch(rest[-1]) or _marker(rest)))

    def outside_sections(self, words: list[str]) -> None:
        raise _BadLine(f"expected a section such as ROWS, but found {words[0][:20]!r}")

    def sense(self, words: list[str]) -> None:
        if len(words) != 1 or words[0].upper() not in _SENSES:
            raise _BadLine(f"expected MAX or MIN, but found {' '.join(words)[:20]!r}")
        self.is_maximizing = _SENSES[words[0].upper()]

    def objective_name(self, words: list[str]) -> None:
        self.objective = " ".join(words)

    def row(self, words: list[str]) -> None:
        kind, name = words[0].upper(), words[-1]
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise _BadLine("expected N, L, G or E, and the name of a row")
        if name in self.kinds:
            raise _BadLine(f"there is already a row {name!r}")
        self.kinds[name] = kind
        if kind == "N" and self.objective is None:
            self.objective = name

    def column(self, words: list[str]) -> None:
        if marker := _marker(words):
            self.is_among_integers = marker == "INTORG"
            return
        entries = self.entries.setdefault(words[0], {})
        self.put(entries, words[1:])
        if any(abs(entries[row]) == inf for row in words[1::2]):
            raise _BadLine(f"a coefficient must be below {INFINITE:g}")
        if self.is_among_integers:
            self.integers.add(words[0])

    def put(self, values: dict[str, float], pairs: list[str]) -> None:
        if not pairs or len(pairs) % 2:
            raise _BadLine("expected a name, and then pairs of a row and a number")
        for row, word in zip(pairs[::2], pairs[1::2], strict=True):
            if row not in self.kinds:
                raise _BadLine(f"there is no row {row!r}")
            if row in values:
                raise _BadLine(f"the row {row!r} is given a second value")
            values[row] = _number(word)

    def bound(self, words: list[str]) -> None:
        kind, *rest = words  # the rest: perhaps a name for the bounds, a column, perhaps a number
        kind, value = kind.upper(), 0.0
        if kind in ("SC", "SI"):
            raise _BadLine("semi-continuous columns are not supported")
        needs_value = kind in ("LO", "UP", "FX", "LI", "UI")
        if rest and (needs_value or len(rest) == 3 or rest[-1] not in self.entries):
            if not needs_value and not rest[-1][-1].isdigit():
                raise _BadLine(f"there is no column {rest[-1]!r}")
            value = _number(rest.pop())
        ends = {
            **dict.fromkeys(["LO", "LI"], (value, None)),
            **dict.fromkeys(["UP", "UI"], (None, value)),
            **{"FX": (value, value), "FR": (-inf, inf), "BV": (0.0, 1.0)},
            **{"MI": (-inf, None), "PL": (None, inf)},
        }
        if kind not in ends or len(rest) not in (1, 2):
            raise _BadLine(f"expected a bound ({', '.join(ends)}) and its column")
        name = rest[-1]
        if name not in self.entries:
            raise _BadLine(f"there is no column {name!r}")
        for given, end in zip((self.lower, self.upper), ends[kind], strict=True):
            if end is not None:
                if given.get(name, end) != end and abs(given[name]) != inf:
                    raise _BadLine(f"the column {name!r} already has the bound {given[name]:g}")
                given[name] = end
        if self.lower.get(name) == inf or self.upper.get(name) == -inf:
            raise _BadLine(f"the column {name!r} cannot be infinite")
        if kind in ("LI", "UI", "BV"):
            self.integers.add(name)

    def program(self) -> Program:
        if not self.entries:
            raise _BadLine("it has no columns")
        if self.objective is not None and self.kinds.get(self.objective) != "N":
            raise _BadLine(f"the objective {self.objective!r} is not a row of kind N")
        rows = {row: Row(*self.ends_of(row), []) for row, kind in self.kinds.items() if kind != "N"}
        columns = []
        for number, (name, entries) in enumerate(self.entries.items()):
            for row, coefficient in entries.items():
                if coefficient and row in rows:
                    rows[row].terms.append((coefficient, number))
            lo = -inf if self.is_open_below(name) else self.lower.get(name, 0.0)
            hi = 1.0 if self.is_binary_by_default(name) else self.upper.get(name, inf)
            cost = entries.get(self.objective or "", 0.0)
            columns.append(Column(name, lo, hi, name in self.integers, cost))
        offset = -self.sides.get(self.objective or "", 0.0)
        return Program(columns, list(rows.values()), offset, self.is_maximizing)

    def ends_of(self, row: str) -> tuple[float, float]:
        kind, side = self.kinds[row], self.sides.get(row, 0.0)
        width = self.ranges.get(row, 0.0 if kind == "E" else inf)
        if kind == "L" or (kind == "E" and width < 0):
            return -inf if abs(width) == inf else side - abs(width), side
        return side, inf if abs(width) == inf else side + abs(width)

    # Readers differ on these two, so the user is told.

    def is_open_below(self, column: str) -> bool:
        return column not in self.lower and self.upper.get(column, 0) < 0

    def is_binary_by_default(self, column: str) -> bool:
        return column in self.integers and column not in self.lower and column not in self.upper

    def warnings(self) -> list[str]:
        readings = {
            "a negative upper bound and no lower one is read as no lower bound": self.is_open_below,
            "an integer column with no bounds is read as 0 or 1": self.is_binary_by_default,
        }
        return [
            f"{reading}: {', '.join(names[:3])}{', ...' * (len(names) > 3)}"
            for reading, applies in readings.items()
            if (names := list(filter(applies, self.entries)))
        ]
