"""Reads a VRPLIB file with capacities, and perhaps time windows, or a file in Solomon's layout.

With time windows each distance is cut off after one decimal, and distances and times are kept in
tenths. Without, each distance is rounded to a whole number. Travel takes as long as its distance.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import NamedTuple

from common import tsplib
from common.files import is_number, warn
from common.tsplib import Distances, Fault, Parts, Point, Text

MAX_PLACES = 1001  # a thousand customers, and the depot
MAX_DISTANCE = 10**10  # so that every total prints exactly

_TYPES = ["CVRP", "CVRPTW", "VRPTW", "ACVRP", "VRP"]
_SECTIONS = ["DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION", "DEPOT_SECTION"]
_KEYWORDS = {"TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME", "DISPLAY_DATA_TYPE"}
_KEYWORDS |= {"EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE"}


class Deliveries(NamedTuple):
    """The depot is place 0, and the customers follow in the order of the file."""

    distances: Distances
    demands: Sequence[int]
    capacity: int
    vehicles: int
    opens: Sequence[int]  # the earliest and the latest time to begin each service
    closes: Sequence[float]  # infinite, without time windows
    services: Sequence[int]  # how long each takes
    is_in_tenths: bool
    points: Sequence[Point] | None  # where to draw the places, as (east, north)

    @property
    def customers(self) -> range:
        return range(1, len(self.distances))

    def in_units(self, distance: int) -> float:
        """In the unit of the file."""
        return distance / 10 if self.is_in_tenths else distance


def read_deliveries(path: Path) -> Deliveries:
    with tsplib.naming_faults(path):
        lines = tsplib.lines_of(path)
        if "VEHICLE" in lines[:3]:
            lines = _from_solomons_layout(lines)
        parts = Parts(lines, _TYPES, _SECTIONS, MAX_PLACES)
        for name, value in parts.keywords.items():
            if name == "DISTANCE" or name.startswith("VEHICLES_"):  # these would change the answer
                raise Fault(f"{name[:40]} is not supported", value)
            if name not in _KEYWORDS:
                warn(f"{path}, line {value.number}: the keyword {name[:40]!r} is ignored")
        return _deliveries(parts)


def _deliveries(parts: Parts) -> Deliveries:
    n, keywords = parts.dimension, parts.keywords
    if n == 1:
        raise Fault("there is a depot, but no customer", keywords["DIMENSION"])
    has_windows = "TIME_WINDOW_SECTION" in parts.sections or "TW" in keywords.get("TYPE", "")
    demands = parts.rows("DEMAND_SECTION", 1, "its demand")
    depot = _depot(parts, list(demands))
    order = [depot, *range(depot), *range(depot + 1, n)]
    words = [word for [word] in demands.values()]
    if _whole(words[depot], "a demand"):
        raise Fault(f"the depot must have a demand of 0, not {words[depot]}", words[depot])
    windows = _windows(parts) if has_windows else [(0, math.inf)] * n
    services = _services(parts) if has_windows else [0] * n
    d, points = _distances(parts, has_windows), parts.points_to_draw()
    return Deliveries(
        distances=[[d[p][q] for q in order] for p in order],
        demands=[_whole(words[p], "a demand") for p in order],
        capacity=_whole(tsplib.required(keywords, "CAPACITY"), "CAPACITY"),
        vehicles=_whole(keywords["VEHICLES"], "VEHICLES") if "VEHICLES" in keywords else n - 1,
        opens=[windows[p][0] for p in order],
        closes=[windows[p][1] for p in order],
        services=[0, *(services[p] for p in order[1:])],
        is_in_tenths=has_windows,
        points=points and [points[p] for p in order],
    )


def _depot(parts: Parts, places: list[int]) -> int:
    """Its position among the places. Unless the file says otherwise it is the first."""
    lines = parts.sections.get("DEPOT_SECTION", [])
    words = [line.part(word) for line in lines for word in line.split()]
    words = [word for word in words if tsplib.number_in(word, word) != -1]  # which ends the list
    if len(words) > 1:
        raise Fault("DEPOT_SECTION must name just one depot", words[1])
    if words and float(words[0]) not in places:
        raise Fault(f"the depot {words[0]} is not one of the places", words[0])
    return places.index(int(float(words[0]))) if words else 0


def _windows(parts: Parts) -> list[tuple[int, float]]:
    windows: list[tuple[int, float]] = []
    for opens, closes in parts.rows("TIME_WINDOW_SECTION", 2, "2 times").values():
        if _tenths(opens) > _tenths(closes):
            raise Fault(f"the time window closes at {closes}, before it opens at {opens}", opens)
        windows.append((_tenths(opens), _tenths(closes)))
    return windows


def _services(parts: Parts) -> list[int]:
    common = parts.keywords.get("SERVICE_TIME")
    if "SERVICE_TIME_SECTION" not in parts.sections:
        return [0 if common is None else _tenths(common)] * parts.dimension
    if common is not None:
        raise Fault("give SERVICE_TIME or a SERVICE_TIME_SECTION, but not both", common)
    return [_tenths(word) for [word] in parts.rows("SERVICE_TIME_SECTION", 1, "a time").values()]


def _exact(word: str, line: Text, meaning: str) -> Decimal:
    if tsplib.number_in(word, line) < 0:
        raise Fault(f"{meaning} cannot be negative, as {word[:40]} is", line)
    return Decimal(word)


def _whole(word: Text, meaning: str) -> int:
    if (number := _exact(word, word, meaning)) % 1:
        raise Fault(f"{meaning} must be a whole number, not {word[:40]}", word)
    return int(number)


def _tenths(word: Text) -> int:
    if (tenths := 10 * _exact(word, word, "a time")) % 1:
        raise Fault(f"a time may have one decimal at most, not {word[:40]}", word)
    return int(tenths)


def _distances(parts: Parts, in_tenths: bool) -> Distances:
    def listed(word: str, line: Text) -> int:
        distance = _exact(word, line, "a distance")
        return int(10 * distance if in_tenths else distance + Decimal("0.5"))

    metric, scale = parts.metric(), 10 if in_tenths else 1
    if metric == "EXPLICIT":
        d = parts.matrix(listed)
    elif metric.startswith("EUC"):
        # In whole numbers, since a rounding error could take a tenth off a distance such as 0.5.
        points = [[Decimal(str(x)) for x in point] for point in parts.coordinates()]
        unit = math.lcm(*(x.as_integer_ratio()[1] for point in points for x in point))
        whole = [[int(x * unit) for x in point] for point in points]
        d = tsplib.all_distances(whole, partial(_straight, unit, in_tenths))
    else:  # each of these has its own way to a whole number
        between = tsplib.METRICS[metric]
        d = tsplib.all_distances(parts.coordinates(), lambda a, b: scale * between(a, b))
    if max(map(max, d)) > scale * MAX_DISTANCE:
        raise Fault(f"a distance is above the limit of {MAX_DISTANCE:,}")
    return d


def _straight(unit: int, in_tenths: bool, a: list[int], b: list[int]) -> int:
    squared = sum([(x - y) ** 2 for x, y in zip(a, b, strict=True)])
    tenths = math.isqrt(100 * squared) // unit
    return tenths if in_tenths else (tenths + 5) // 10


def _from_solomons_layout(lines: list[Text]) -> list[Text]:
    """The same in the layout of VRPLIB. Each piece keeps the number of its line."""
    start = lines.index("VEHICLE")  # type: ignore[arg-type]
    headings = ("VEHICLE", "NUMBER", "CUST")
    rows = [line for line in lines[start:] if not line.startswith(headings)]
    if not rows or len(rows[0].split()) != 2 or not is_number(rows[0].split()[0]):
        raise Fault("expected the number of vehicles and their capacity below this", lines[start])
    fleet, *places = rows
    for line in places:
        if len(line.split()) != 7:
            wanted = "a number, 2 coordinates, a demand, 2 times and a service time"
            raise Fault(f"expected {wanted}, but found {line[:60]!r}", line)
    if not places:
        raise Fault("the file holds no places")
    vehicles, capacity = fleet.split()
    header = [f"DIMENSION: {len(places)}", f"VEHICLES: {vehicles}", f"CAPACITY: {capacity}"]
    found = [fleet.part(text) for text in [*header, "EDGE_WEIGHT_TYPE: EUC_2D"]]
    columns = {"NODE_COORD": (1, 2), "DEMAND": (3,), "TIME_WINDOW": (4, 5), "SERVICE_TIME": (6,)}
    for name, own in columns.items():
        found.append(fleet.part(f"{name}_SECTION"))
        found += [line.part(" ".join(line.split()[i] for i in (0, *own))) for line in places]
    return found
