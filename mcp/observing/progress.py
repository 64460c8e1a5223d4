"""The live line on stderr."""

from __future__ import annotations

import sys
import time
from math import inf
from typing import Any

from ..interpreters.engine import Engine

_SECONDS_BETWEEN_UPDATES = 0.1
_SHARE_FOR_BOUNDS = 0.02  # of the time: a bound reads every open node


class ProgressLine:
    def __init__(self, engine: Engine) -> None:
        from tqdm import tqdm  # only here: it would double the time of `import mcp`

        self.engine = engine
        self.best: Any = None
        self.due = self.bound_is_due = 0.0
        self.line = tqdm(file=sys.stderr, bar_format="{desc} [{elapsed}]", desc=self.text(None))

    def tick(self) -> None:
        if (now := time.monotonic()) >= self.due:
            self.due = now + _SECONDS_BETWEEN_UPDATES
            self.line.set_description_str(self.text(self.engine.bound(is_exhaustive=False)))

    def update_bound(self, has_node_in_hand: bool) -> None:
        if self.due > self.bound_is_due:
            began = time.monotonic()
            self.engine.update_bound(has_node_in_hand)
            self.bound_is_due = max(
                self.due, began + (time.monotonic() - began) / _SHARE_FOR_BOUNDS
            )

    def note_solution(self) -> None:
        found = self.engine.objective
        if self.best is not None and isinstance(found, tuple) == isinstance(self.best, tuple):
            found = (max if self.engine.is_maximizing else min)(self.best, found)
        self.best = found

    def close(self, bound: Any) -> None:
        self.line.set_description_str(self.text(bound), refresh=False)
        self.line.close()

    def text(self, bound: Any) -> str:
        stats = self.engine.stats()
        rate = stats.nodes / stats.seconds if stats.seconds else 0
        best = "" if self.best is None else f", best {self.best}"
        closed = min(max(self.engine.closed, 0), 1)
        return (
            f"{stats.nodes:,} nodes, {rate:,.0f} nodes/s, {stats.solutions:,} solutions{best}, "
            f"{closed:.1%} closed{_gap(self.best, bound)}"
        )


def _gap(best: Any, bound: Any) -> str:
    """The distance from the bound to the best objective, as a share of the larger of the two."""
    if isinstance(bound, tuple):  # the first cost in which they differ counts
        pairs = list(zip(best or [None], bound, strict=False))
        best, bound = next(((a, b) for a, b in pairs if a != b), pairs[0])
    if bound is None or abs(bound) == inf:
        return ""
    shown = f", bound {bound:.8g}" if isinstance(bound, float) else f", bound {bound}"
    if best is None:
        return shown
    return f"{shown}, gap {abs(best - bound) / (max(abs(best), abs(bound)) or 1):.1%}"
