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

# Writing a loop for a site costs about as much as it saves on this many nodes...
_VISITS_PER_SITE = 64
# ...and compiling a new one, as much as on this many.
_NODES_PER_SHAPE = 2000
_MOST_SITES = 256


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
            site = _site_of(scope)
            if site.bind is None:
                site.visits += 1
                if self.is_eager or site.visits >= _VISITS_PER_SITE:
                    site.bind = self._fuse(scope, site)
            scope.fused = site.bind and site.bind(scope)
        return scope.fused

    def _fuse(self, scope: Scope, site: _Site) -> Any:
        """What binds the loop to a scope; False if there is none; None if it would not pay yet."""
        if not self.is_eager and self.loop.nodes < _NODES_PER_SHAPE:
            return None
        writer = ChainWriter(self.loop, scope, self.is_stack)
        source = writer.source()
        if source is None:
            return False
        if source not in self.sources:
            if not self.is_eager and self.loop.nodes < _NODES_PER_SHAPE * (len(self.sources) + 1):
                site.visits = -_NODES_PER_SHAPE
                return None
            self.sources[source] = None
        bind, loop = _compiled(source), self.loop
        own = {id(thing): place for place, thing in enumerate(_own_parts(scope))}
        recipe = [
            (own[id(c)], None) if id(c) in own else (None, c) for c in writer.constants.values()
        ]

        def bind_to(scope: Scope) -> Any:
            parts = _own_parts(scope)
            return bind(loop, scope, *[c if place is None else parts[place] for place, c in recipe])

        return bind_to


class _Site:
    """One transformer inside one scope. Each of its starts there can use the same loop."""

    __slots__ = ("transformer", "visits", "bind")

    def __init__(self, transformer: object) -> None:
        self.transformer = transformer  # held, so that its id stays its own
        self.visits = 0
        self.bind: Any = None


def _site_of(scope: Scope) -> _Site:
    if scope.site is None:
        sites, transformer = scope.parent.sites, scope.owner.transformer
        if len(sites) >= _MOST_SITES:  # a search may make new transformers without end
            sites.clear()
        scope.site = sites.get(id(transformer)) or _Site(transformer)
        sites[id(transformer)] = scope.site
    return scope.site  # type: ignore[no-any-return]


def _own_parts(scope: Scope) -> list[object]:
    return [scope, scope.owner, *scope.owner.gauges.values()]


@functools.lru_cache(maxsize=512)
def _compiled(source: str) -> Callable[..., Any]:
    """The source holds no values, so it is the shape of the chain and the key of the cache."""
    filename = f"<fused loop {hash(source):x}>"
    linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
    namespace = dict(GLOBALS)
    exec(compile(source, filename, "exec"), namespace)
    return namespace["bind"]  # type: ignore[return-value]
