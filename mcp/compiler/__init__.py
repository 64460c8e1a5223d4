"""Static composition: one generated Python loop for a whole chain of transformers.

`methods` reads a transformer's own source, `inline` turns a method into a template, `chain` fills
the templates in for one chain of scopes, and `skeleton` is the loop around them.
"""

from __future__ import annotations

import functools
import linecache
from collections.abc import Callable
from typing import Any

from ..scopes import Scope
from .chain import ChainWriter
from .skeleton import GLOBALS

# Binding a loop to a scope costs about as much as it saves on this many nodes...
_VISITS_PER_SCOPE = 64
# ...and compiling a new one, as much as on this many.
_NODES_PER_SHAPE = 2000


class Compiler:
    """Decides, scope by scope, whether a run uses a fused loop."""

    def __init__(self, loop: Any, compiled: bool | None, is_stack: bool) -> None:
        self.loop = loop
        self.is_eager = compiled is True
        self.is_stack = is_stack
        self.sources: dict[str, None] = {}
        self.loop_for = None if compiled is False else self._loop_for

    def _loop_for(self, scope: Scope) -> Any:
        if scope.fused is None:
            scope.visits += 1
            if self.is_eager or scope.visits >= _VISITS_PER_SCOPE:
                scope.fused = self._fuse(scope)
        return scope.fused

    def _fuse(self, scope: Scope) -> Any:
        """The loop; False if there will never be one; None if it would not pay yet."""
        if not self.is_eager and self.loop.nodes < _NODES_PER_SHAPE:
            return None
        writer = ChainWriter(self.loop, scope, self.is_stack)
        source = writer.source()
        if source is None:
            return False
        if source not in self.sources:
            if not self.is_eager and self.loop.nodes < _NODES_PER_SHAPE * (len(self.sources) + 1):
                scope.visits = -_NODES_PER_SHAPE
                return None
            self.sources[source] = None
        return _compiled(source)(self.loop, scope, *writer.constants.values())


@functools.lru_cache(maxsize=512)
def _compiled(source: str) -> Callable[..., Any]:
    """The source holds no values, so it is the shape of the chain and the key of the cache."""
    filename = f"<fused loop {hash(source):x}>"
    linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
    namespace = dict(GLOBALS)
    exec(compile(source, filename, "exec"), namespace)
    return namespace["bind"]  # type: ignore[return-value]
