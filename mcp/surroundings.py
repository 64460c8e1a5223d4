"""What a primitive may ask of the scopes around its node. `Context` describes the methods."""

from __future__ import annotations

from typing import Any, cast

from .interpreters.loop import Loop
from .interpreters.node import TreeNode
from .interpreters.scopes import Scope
from .monad import Search
from .support.linked import items


class NotingScope(Scope[TreeNode]):
    taken = 0  # how many nodes it has taken
    notes: dict[Any, Any] | None = None


class SurroundedNode(TreeNode):
    __slots__ = ()

    def taken_around(self) -> int:
        if self.scope.on_enter is None:
            return 0
        self.learned  # noqa: B018  # as a read of the whole run, it keeps `parallel` on one core
        return sum(cast(NotingScope, scope).taken for scope in items(self.scope.on_enter))

    def round_notes(self) -> list[dict[Any, Any]]:
        found, phase = [], cast(NotingScope, self.scope.phase)
        while phase.level:
            if phase.on_prune is not phase.parent.on_prune:
                if phase.notes is None:
                    phase.notes = {}
                found.append(phase.notes)
            phase = cast(NotingScope, phase.parent.phase)
        return [*found, self.learned]


class NotingLoop(Loop):
    __slots__ = ()

    def redirect(self, node: TreeNode, scope: Any, s: Search[object]) -> Search[object]:
        scope.taken += 1
        return Loop.redirect(self, node, scope, s)
