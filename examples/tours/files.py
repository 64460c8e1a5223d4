"""Reads a TSPLIB file of type TSP or ATSP."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from common import tsplib
from common.files import warn
from common.tsplib import Distances as Distances
from common.tsplib import Fault, Point, Text

MAX_PLACES = 1000


class Places(NamedTuple):
    distances: Distances  # from each place to each, counted from 0
    points: Sequence[Point] | None  # where to draw them, as (east, north)


def read_places(path: Path) -> Places:
    with tsplib.naming_faults(path):
        parts = tsplib.Parts(tsplib.lines_of(path), ["TSP", "ATSP"], [], MAX_PLACES)
        if parts.metric() == "EXPLICIT":
            d = parts.matrix(_distance)
        else:
            d = tsplib.all_distances(parts.coordinates(), tsplib.METRICS[parts.metric()])
        places = Places(d, parts.points_to_draw())
    if parts.keywords.get("TYPE") == "TSP" and not is_symmetric(d):
        warn(f"{path}: TYPE is TSP, but some distances differ by direction: it is read as ATSP")
    return places


def is_symmetric(d: Distances) -> bool:
    return [*map(tuple, d)] == [*zip(*d, strict=True)]


def _distance(word: str, line: Text) -> int:
    number = tsplib.number_in(word, line)
    if number < 0 or number != int(number):
        raise Fault(f"a distance must be a whole number from 0, not {word[:40]!r}", line)
    return int(number)
