"""What `lns` learns about its neighbourhoods: how large to make each, and how well it pays."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

_LEAST_STEP = 0.06  # by which a size changes, as a share of itself
_MEMORY = 0.95  # how much of a neighbourhood's past counts against its latest round
_LEAST_PAY = 0.02  # so that each keeps getting turns


class Experience(NamedTuple):
    size: float  # the share of the problem to set free
    rounds: int = 0
    pay: float = 0.2  # the recent share of its rounds that improved

    def after(self, was_cut: bool, has_improved: bool, least_size: float) -> Experience:
        """It grows if it was searched to the end, and shrinks if not: by large steps at first."""
        step = 1 + max(_LEAST_STEP, 1 / (self.rounds + 2))
        size = min(max(self.size / step if was_cut else self.size * step, least_size), 1.0)
        return Experience(size, self.rounds + 1, _MEMORY * self.pay + (1 - _MEMORY) * has_improved)


def favoured(experiences: tuple[Experience, ...], random: Random) -> int:
    """The place of the neighbourhood to try next."""
    weights = [each.pay + _LEAST_PAY for each in experiences]
    return random.choices(range(len(weights)), weights)[0]
