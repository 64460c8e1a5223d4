"""Model answers to lesson 7."""

from dataclasses import dataclass

from mcp import *


@dataclass(frozen=True)
class Skip(Transformer):
    k: int
    exits = (SUCCESS,)

    def start(self, node):
        return 0

    def exit(self, skipped, node, status, value):
        return Go(skipped + 1, fail) if skipped < self.k else skipped


class NoRepeats(Transformer):
    exits = (SUCCESS,)

    def start(self, node):
        return ()

    def exit(self, previous, node, status, value):
        return Go(previous, fail) if previous == (value,) else (value,)
