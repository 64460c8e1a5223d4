"""The way from the root to a node, as plain data.

Each visit on the way is a `Setting` (unless it is as before), a `Visit` (unless the node only went
on labelling), and the turn that was taken at its end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from ..solvers.interface import Decision


class Setting(NamedTuple):
    """What nodes share, as it was from here on."""

    world: bytes


class Visit(NamedTuple):
    """What a replay needs to know of a visit, and to check."""

    seed: int | None  # of the random numbers that it drew
    fingerprint: int  # of the variables and constraints that it added
    consulted: tuple[bool, ...]  # for each scope that heard of its success: was the solver asked?
    phase: int  # 0 if it branched; or the way goes on with the copy kept for its nth phase


# The turns.

Decided: TypeAlias = tuple[Decision, int]
"""A child of a labelling, and its number. A bare tuple, since fused loops make these."""


class Posted(NamedTuple):
    """A child of `branch`."""

    constraint: bytes
    child: int
    among: int


class Chosen(NamedTuple):
    """A child of a choice between searches."""

    look: int
    child: int
    among: int


class Ended(NamedTuple):
    """What follows a phase that ended with these records."""

    records: bytes


Step: TypeAlias = Setting | Visit | Decided | Posted | Chosen | Ended


class Later:
    """A step that is worked out only if it is sent: most never are."""

    __slots__ = ("make", "arguments", "made")

    def __init__(self, make: Callable[..., Step], *arguments: Any) -> None:
        self.make, self.arguments = make, arguments
        self.made: Step | None = None

    def step(self) -> Step:
        if self.made is None:
            self.made, self.arguments = self.make(*self.arguments), ()
        return self.made


Path: TypeAlias = "tuple[Step | Later, Path]"
"""The last step, and the path before it. Paths share their beginnings."""

START: Path = (None, None)  # type: ignore[assignment]


class Route(NamedTuple):
    """One of several paths: how many steps it has in common with the one before, and the rest."""

    kept: int
    steps: list[Step]


def as_routes(paths: Iterable[Path], start: Path = START) -> list[Route]:
    routes: list[Route] = []
    links: list[Path] = []  # of the path before
    lengths = {id(start): 0}
    for path in paths:
        fresh = []
        while id(path) not in lengths:
            fresh.append(path)
            path = path[1]
        kept = lengths[id(path)]
        for link in links[kept:]:
            del lengths[id(link)]
        links[kept:] = fresh[::-1]
        lengths.update((id(link), kept + i) for i, link in enumerate(links[kept:], 1))
        steps = [step.step() if isinstance(step, Later) else step for step, _ in links[kept:]]
        routes.append(Route(kept, steps))
    return routes


def as_paths(routes: Iterable[Route], start: Path) -> Iterator[tuple[Path, int]]:
    """Each path, with its number of steps after `start`."""
    links = [start]
    for kept, steps in routes:
        del links[kept + 1 :]
        for step in steps:
            links.append((step, links[-1]))
        yield links[-1], len(links) - 1
