"""Solutions on their way from a worker, with their objectives."""

from collections import deque
from collections.abc import Generator
from typing import Any, NamedTuple

from ..engine import Engine


class Scored(NamedTuple):
    """A solution with an objective. Other solutions travel as they are."""

    solution: Any
    objective: Any
    is_maximizing: bool


def scored(engine: Engine, solution: Any) -> Scored:
    return Scored(solution, engine.objective, engine.is_maximizing)


def pass_on(engine: Engine, found: deque[Any]) -> Generator[Any, None, None]:
    """Yield what other loops have found, as solutions of this engine."""
    while found:
        if engine.poll:
            engine.poll()
        solution, engine.objective = found.popleft(), None
        if type(solution) is Scored:
            solution, engine.objective, engine.is_maximizing = solution
        engine.solutions += 1
        yield solution
