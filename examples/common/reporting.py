"""An honest last word on an optimisation."""

from typing import Any

from mcp import Run, Stats


def verdict(run: Run[Any] | None, best: str | None) -> str:
    """`best` describes the best solution, if there is one. `run` is None if no search began."""
    is_proved, stats = (False, Stats()) if run is None else (run.exhaustive, run.stats)
    if best is None:
        claim = "there is no solution" if is_proved else "stopped before the first solution"
    else:
        claim = f"{best} is {'proved optimal' if is_proved else 'not proved optimal'}"
    return f"{claim} ({stats.nodes:,} nodes, {stats.seconds:.1f} s)"
