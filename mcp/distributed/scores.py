"""Solutions on their way from a worker, with their objectives."""

from collections import deque
from collections.abc import Generator, Iterable
from typing import Any, NamedTuple

from ..interpreters.engine import Engine


class Scored(NamedTuple):
    """A solution with an objective. Other solutions travel as they are."""

    solution: Any
    objective: Any
    is_maximizing: bool
    keeps_to_goal: bool


def scored(engine: Engine, solution: Any) -> Scored:
    return Scored(solution, engine.objective, engine.is_maximizing, engine.bounds.keeps_to_goal)


def note_scores(engine: Engine, found: Iterable[Any]) -> None:
    """The bound must count a solution from the moment when its node is no longer open."""
    for solution in found:
        if type(solution) is Scored:
            engine.bounds.note_solution(*solution[1:])


def pass_on(engine: Engine, found: deque[Any]) -> Generator[Any, None, None]:
    """Yield what other loops have found, as solutions of this engine."""
    while found:
        engine.poll()
        solution, engine.objective = found.popleft(), None
        if type(solution) is Scored:
            solution, engine.objective, engine.is_maximizing, _ = solution
        engine.solutions += 1
        yield solution
