"""The live line on stderr."""

from __future__ import annotations

import sys
from typing import Any

from .engine import Engine

_SECONDS_BETWEEN_UPDATES = 0.1


class ProgressLine:
    def __init__(self, engine: Engine) -> None:
        from tqdm import tqdm  # only here: it would double the time of `import mcp`

        self.engine = engine
        self.best: Any = None
        self.due = 0.0
        self.line = tqdm(file=sys.stderr, bar_format="{desc} [{elapsed}]", desc=self.text())

    def tick(self, now: float) -> None:
        if now >= self.due:
            self.due = now + _SECONDS_BETWEEN_UPDATES
            self.line.set_description_str(self.text())

    def note_solution(self) -> None:
        found = [o for o in (self.best, self.engine.objective) if o is not None]
        self.best = (max if self.engine.is_maximizing else min)(found, default=None)

    def close(self) -> None:
        self.line.set_description_str(self.text(), refresh=False)
        self.line.close()

    def text(self) -> str:
        stats = self.engine.stats()
        rate = stats.nodes / stats.seconds if stats.seconds else 0
        best = "" if self.best is None else f", best {self.best}"
        closed = min(max(self.engine.closed, 0), 1)
        return (
            f"{stats.nodes:,} nodes, {rate:,.0f} nodes/s, {stats.solutions:,} solutions{best}, "
            f"{closed:.1%} closed"
        )
