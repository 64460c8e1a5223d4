"""Static composition: one generated Python loop for a whole chain of transformers.

`inline` turns a transformer's own method into a template, `chain` fills the templates in for one
chain of scopes, and `skeleton` is the loop around them.
"""

from __future__ import annotations

import functools
import linecache
from collections.abc import Callable, Generator
from typing import Any, TypeAlias, cast

from ..budgets import PlannedScope, plan_of
from ..context import Labelling
from ..interpreters.loop import N
from ..interpreters.node import TreeNode
from ..interpreters.queues import Queue, Stack
from ..interpreters.scopes import Scope
from ..monad import Search
from .chain import ChainWriter
from .skeleton import GLOBALS
from .subtree import search_to_a_solution
from .support import FusedSupport

Fused: TypeAlias = Callable[[N], Generator[object, None, N | None]]
"""Visits nodes for as long as they are in its scope, and then hands one back."""

# Writing a loop for a site costs about as much as it saves on this many nodes...
_VISITS_PER_SITE = 64
# ...and compiling a new one, as much as on this many.
_NODES_PER_SHAPE = 2000
_MOST_SITES = 256


class _Site:
    """One transformer inside one scope. Each of its starts there can use the same loop."""

    __slots__ = ("transformer", "visits", "bind", "is_refused")

    def __init__(self, transformer: object) -> None:
        self.transformer = transformer  # held, so that its id stays its own
        self.visits = 0
        self.bind: Callable[[Scope[Any]], Fused[Any]] | None = None
        self.is_refused = False  # its chain is too long to be worth fusing


class _CompiledScope(PlannedScope):
    """A scope with the compiler's notes. Most scopes never get any."""

    site: _Site | None = None
    sites: dict[int, _Site] | None = None  # of the scopes inside it
    fused: Fused[Any] | None = None


class CompilingLoop(FusedSupport[N]):
    """Decides, scope by scope, whether to visit nodes with a fused loop."""

    __slots__ = ("is_eager", "is_compiling", "sources")
    scope_type = _CompiledScope

    def __init__(self, queue: Queue[N], seed: int, compiled: bool | None) -> None:
        super().__init__(queue, seed)
        self.is_eager, self.is_compiling = compiled is True, compiled is not False
        self.sources: dict[str, None] = {}

    def code(self) -> str:
        return "\n\n".join(self.sources)

    def explore(self) -> Generator[object, None, None]:
        queue = self.queue
        fused_for: Callable[[Any], Fused[N] | None] | None = (
            self.fused_for if self.is_compiling else None
        )
        while queue:
            node: N | None = queue.pop()
            while (
                node and fused_for and not node.counted_level and (fused := fused_for(node.scope))
            ):
                visits = fused(node)
                del node  # holding it would hold all that grew from it
                node = yield from visits
            if node and (solution := self.visit(node)):
                yield solution._value

    def label(self, node: N, s: Labelling) -> Search[object]:
        """A limit that lasts for one restart gets no fused loop, so it goes native from here."""
        if s._subtree and node.scope.on_enter and self.is_compiling and type(node) is TreeNode:
            scope: Any = node.scope
            is_unfused = (scope.site or _site_of(scope)).bind is None
            plan = plan_of(scope) if is_unfused and isinstance(self.queue, Stack) else None
            if (
                plan
                and plan.tests
                and not plan.needs_entered_node
                and (limits := self.limits_below(node))
            ):
                return search_to_a_solution(self, node, s, limits)
        return FusedSupport.label(self, node, s)  # quicker than `super()`, at every node

    def fused_for(self, scope: _CompiledScope) -> Fused[N] | None:
        if scope.fused is None:
            site = scope.site or _site_of(scope)
            if site.bind is None and not site.is_refused:
                site.visits += 1
                if self.is_eager or site.visits >= _VISITS_PER_SITE:
                    self.fuse(scope, site)
            if site.bind is not None:
                scope.fused = site.bind(scope)
        return scope.fused

    def fuse(self, scope: Scope[Any], site: _Site) -> None:
        """Give the site a loop, unless that would not pay yet."""
        if not self.is_eager and self.nodes < _NODES_PER_SHAPE:
            return
        writer = ChainWriter(self, scope, is_stack=isinstance(self.queue, Stack))
        source = writer.source()
        if source is None:
            site.is_refused = True
            return
        if source not in self.sources:
            if not self.is_eager and self.nodes < _NODES_PER_SHAPE * (len(self.sources) + 1):
                site.visits = -_NODES_PER_SHAPE
                return
            self.sources[source] = None
        bind = _compiled(source)
        own = {id(thing): place for place, thing in enumerate(_own_parts(scope))}
        recipe = [
            (own[id(c)], None) if id(c) in own else (None, c) for c in writer.constants.values()
        ]

        def bind_to(scope: Scope[Any]) -> Fused[N]:
            parts = _own_parts(scope)
            return bind(self, scope, *[c if place is None else parts[place] for place, c in recipe])

        site.bind = bind_to


def _site_of(scope: _CompiledScope) -> _Site:
    parent, transformer = cast(_CompiledScope, scope.parent), scope.owner.transformer
    # A search may make new transformers without end.
    if parent.sites is None or len(parent.sites) >= _MOST_SITES:
        parent.sites = {}
    scope.site = parent.sites.setdefault(id(transformer), _Site(transformer))
    return scope.site


def _own_parts(scope: Scope[Any]) -> list[object]:
    return [scope, scope.owner, *scope.owner.statistics.values()]


@functools.lru_cache(maxsize=512)
def _compiled(source: str) -> Callable[..., Fused[Any]]:
    """The source holds no values, so it is the shape of the chain and the key of the cache."""
    filename = f"<fused loop {hash(source):x}>"
    linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
    namespace = dict(GLOBALS)
    exec(compile(source, filename, "exec"), namespace)
    return namespace["bind"]  # type: ignore[return-value]
