"""Seeing a search: record a run, and show it as text, as a picture, or step by step."""

from __future__ import annotations

import html
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..expressions.terms import integer
from ..monad import Search
from ..protocol import Stats
from ..run import Run, dfs
from . import describe, page, pictures
from .describe import counted
from .drawing import Draw
from .recorder import Recorder
from .tree import arrange

MAX_NODES = 1_000_000
_FOLD_ABOVE = 300


def trace(
    s: Search[Any],
    interpreter: Callable[..., Run[Any]] = dfs,
    max_nodes: int = 1000,
    *,
    draw: Draw | None = None,
    **options: Any,
) -> Trace:
    """Run the search for at most `max_nodes` nodes, and record it. Options go to the interpreter.

    `draw(domains)` makes a picture of a node for the explorer, as SVG or plain text. It gets a
    dictionary from each variable's name to the values that it has left.

    >>> from mcp import fail, pure
    >>> print(trace(pure(1) | fail))
    choice
    ├── solution 1
    └── failure
    dfs: 3 nodes, 1 solution, exhaustive
    """
    if not 1 <= integer(max_nodes, "max_nodes") <= MAX_NODES:
        raise ValueError(f"max_nodes must be 1 to {MAX_NODES:,}, not {max_nodes}")
    if isinstance(s, Run):
        raise TypeError("trace takes a search, not a run: write trace(search, dfs)")
    if not callable(interpreter):
        raise TypeError(f"trace takes an interpreter such as bfs second, not {interpreter!r}")
    if getattr(interpreter, "__name__", None) in ("parallel", "race"):
        raise TypeError("trace records one process: write trace(search, dfs)")
    if draw is not None and not callable(draw):
        raise TypeError(f"draw takes a function of the domains, not {describe.value(draw)}")
    recorder = Recorder(max_nodes, draw)
    run = interpreter(s, observer=recorder, **options)
    solutions = list(run)
    return Trace(recorder, run, solutions, getattr(interpreter, "__name__", "run"))


class Trace:
    """A recorded run. It has the run's `solutions`, `stats` and `exhaustive`.

    Only `trace` makes one.
    """

    solutions: list[Any]
    stats: Stats
    exhaustive: bool

    def __init__(self, _recorder: Recorder, _run: Run[Any], _found: list[Any], _name: str) -> None:
        self.solutions, self.stats, self.exhaustive = _found, _run.stats, _run.exhaustive
        self._recorder = _recorder
        self._shapes = arrange(_recorder)
        ending = _recorder.ending or ("exhaustive" if self.exhaustive else "not exhaustive")
        counts = counted(self.stats.nodes, "node"), counted(len(_found), "solution")
        self._caption = f"{_name}: {', '.join(counts)}, {ending}"

    def __str__(self) -> str:
        return pictures.text(self._shapes[0], self._caption)

    def __repr__(self) -> str:
        return f"<Trace of {self._caption}>"

    def svg(self, *, fold: bool | None = None) -> str:
        """A picture. `fold` draws subtrees with no solution as triangles; a large one does."""
        return pictures.svg(self._shapes[0], self._caption, self._folds(fold))

    def dot(self, *, fold: bool | None = None) -> str:
        """The same picture, for Graphviz."""
        return pictures.dot(self._shapes[0], self._caption, self._folds(fold))

    def html(self, *beside: Trace) -> str:
        """A page that steps through the run, and through any others beside it."""
        if not all(isinstance(other, Trace) for other in beside):
            raise TypeError("html takes other traces, as in trace(s).html(trace(s, bfs))")
        return page.html([page.data(t._recorder, t._shapes, t._caption) for t in (self, *beside)])

    def save(self, path: str | os.PathLike[str], *beside: Trace) -> None:
        """Write a `.txt`, `.svg`, `.dot` or `.html` file; the last may show other traces too."""
        formats: dict[str, Callable[[], str]] = {".html": lambda: self.html(*beside)}
        if not beside:
            formats |= {".svg": self.svg, ".dot": self.dot, ".txt": lambda: f"{self}\n"}
        suffix = Path(path).suffix.lower()
        if suffix not in formats:
            raise ValueError(f"the file's name must end in {' or '.join(formats)}, not {suffix!r}")
        Path(path).write_text(formats[suffix](), encoding="utf-8")

    def _folds(self, fold: bool | None) -> bool:
        return len(self._shapes) > _FOLD_ABOVE if fold is None else fold

    # A notebook shows the page if it trusts its outputs, and otherwise the picture.

    def _repr_svg_(self) -> str:
        return self.svg()

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 640px; border: 1px solid #8886"
        source = html.escape(self.html())
        options = f'title="Search explorer" sandbox="allow-scripts" style="{style}"'
        return f'<iframe {options} srcdoc="{source}"></iframe>'
