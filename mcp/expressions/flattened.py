"""What each subexpression has become on one branch, so that none is flattened twice."""

from __future__ import annotations

from typing import Any

from ..support.polling import Poll, polled
from .evaluate import postorder
from .terms import Call, Term, Variable


class Flattened(dict[Any, Any]):
    """A layer of entries over the layers of the ancestors, which other branches share."""

    __slots__ = ("earlier",)

    def __init__(self, earlier: Flattened | None = None) -> None:
        if earlier is not None and not earlier:
            earlier = earlier.earlier
        # Merging layers of like size keeps them few, however deep the branch.
        while earlier and earlier.earlier and len(earlier.earlier) <= len(earlier):
            earlier.update(earlier.earlier)
            earlier.earlier = earlier.earlier.earlier
        self.earlier: Flattened | None = earlier

    def find(self, key: object) -> Any:
        """None if no layer has it."""
        layer: Flattened | None = self
        while layer is not None:
            if (found := layer.get(key)) is not None:
                return found
            layer = layer.earlier
        return None

    def key_of(self, e: Call, poll: Poll) -> object:
        """One object for all the expressions on this branch that are written alike.

        The expression itself would not do as a key. A `@do` body builds it anew when it is
        replayed, and a branch must get the same variables whether or not that has happened.
        """
        key = self.find(e)
        if key is None:
            for part in polled(postorder([e], self._is_new, poll), poll):
                if type(part) is Call and self._is_new(part):
                    op, args = part.op, polled(part.args, poll)
                    written = op.name, op.sizes, op.data, *map(self._argument, args)
                    key = self[part] = self.find(written) or self.setdefault(written, object())
        return key

    def _is_new(self, e: Call) -> bool:
        return self.find(e) is None

    def _argument(self, e: Term) -> object:
        if type(e) is Variable:
            return (e._index,)
        if type(e) is Call:
            return self.find(e)
        return e if type(e) is int else (type(e), e)  # 2.0 equals 2, but is posted differently
