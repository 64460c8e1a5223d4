"""The open nodes of a parallel run, from left to right, and which of them to lend next."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..replay.paths import Path
from ..replay.shared import Shared, World
from ..replay.tracking import TrackedNode
from .remote_errors import RemoteError
from .worker import MOST_HELD, Wait


@dataclass(slots=True, eq=False)
class Piece:
    """An open node. It is `anchor` itself, or below it, where only workers have been so far."""

    anchor: TrackedNode
    path: Path | None
    length: int
    wait: Wait
    seconds: float = math.inf  # a guess at the work below it
    least_cost: float = -math.inf  # of a solution below it, if a worker has told
    remote_error: tuple[RemoteError, World] | None = None


@dataclass(slots=True, eq=False)
class Loan:
    """Neighbouring pieces that a worker has. It keeps their place."""

    pieces: list[Piece]


class Frontier:
    def __init__(self, workers: int) -> None:
        self.entries: deque[Piece | Loan] = deque()
        self.workers, self.loans = workers, 0
        # After the latest loan: are workers left without a piece, and what work is still free?
        self.is_scarce, self.free_seconds = False, 0.0

    def __len__(self) -> int:
        return len(self.entries)

    def leftmost(self) -> Piece | None:
        """None if there is none, or a worker has it."""
        first = self.entries[0] if self.entries else None
        return first if isinstance(first, Piece) else None

    def pieces(self) -> Iterator[Piece]:
        for entry in self.entries:
            yield from entry.pieces if isinstance(entry, Loan) else (entry,)

    def add_left(self, pieces: Iterable[Piece]) -> None:
        """They come from right to left, as in a stack."""
        self.entries.extendleft(pieces)

    def all_share(self, thing: object) -> bool:
        """Is every piece within this scope or search variable, as the leftmost node is?"""
        if not self.entries:
            return True
        last = self.entries[-1]
        shared = Shared((last.pieces[-1] if isinstance(last, Loan) else last).anchor)
        return any(thing is own for own in (*shared.scopes, *shared.variables))

    def lend(self, most: int, seconds: float) -> Loan | None:
        """The leftmost pieces that a worker can take: least is wasted near where `dfs` is.

        It gets its part of them, up to `most`, but at least enough for `seconds` of work.
        """
        if not (idle := self.workers - self.loans):
            return None
        free = list(itertools.islice(self._free(), most * (idle + 1)))
        if not free:
            return None
        # Leave some, for whoever runs out next.
        loan = self._lend_from(free[0][0], min(most, 1 + len(free) // (idle + 1)), seconds)
        rest = free[len(loan.pieces) :]
        self.is_scarce = len(rest) < idle - 1
        self.free_seconds = sum(piece.seconds for _, piece in rest)
        return loan

    def _free(self) -> Iterator[tuple[int, Piece]]:
        held = 0
        for position, entry in enumerate(self.entries):
            if isinstance(entry, Piece):
                if entry.wait is Wait.NOTHING:
                    yield position, entry
                elif (
                    entry.wait is Wait.BARRIER or (held := held + 1) > 2 * MOST_HELD * self.workers
                ):
                    return

    def _lend_from(self, position: int, count: int, seconds: float) -> Loan:
        loan = Loan([])
        for entry in itertools.islice(self.entries, position, None):
            is_free = isinstance(entry, Piece) and entry.wait is Wait.NOTHING
            if not is_free or (len(loan.pieces) >= count and seconds <= 0):
                break
            assert isinstance(entry, Piece)
            loan.pieces.append(entry)
            seconds -= entry.seconds
        self._replace(position, len(loan.pieces), [loan])
        self.loans += 1
        return loan

    def settle(self, loan: Loan, pieces: list[Piece]) -> None:
        """The loan is over, and these take its place."""
        self._replace(self.entries.index(loan), 1, pieces)
        self.loans -= 1

    def _replace(self, position: int, count: int, new: list[Piece] | list[Loan]) -> None:
        self.entries.rotate(-position)
        for _ in range(count):
            self.entries.popleft()
        self.entries.extendleft(reversed(new))
        self.entries.rotate(position)
