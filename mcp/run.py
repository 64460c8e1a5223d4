"""Runs, and the interpreters that start them."""

from __future__ import annotations

import dataclasses
import numbers
import threading
import time
import weakref
from collections.abc import Callable, Generator, Iterator, Mapping
from types import MappingProxyType
from typing import Any, Generic, Protocol, Self, TypedDict, TypeVar, Unpack, overload

from returns.maybe import Maybe, Nothing, Some

from .combinator import curried
from .compiler import CompilingLoop
from .errors import TimeUp
from .expressions.terms import integer
from .interpreters.engine import Engine
from .interpreters.loop import Loop
from .interpreters.queues import Fifo, Heap, Queue, Stack
from .interpreters.user_queues import CheckedQueue
from .monad import Search
from .observing import ObservedLoop, Observer
from .observing.progress import ProgressLine
from .protocol import Stats
from .solvers import DEFAULT_SOLVER, find_solver
from .solvers.interface import Solver

A = TypeVar("A")
A_co = TypeVar("A_co", covariant=True)


class Run(Generic[A_co]):
    """A lazy iterator of solutions: it does only the work that the next one needs.

    Only an interpreter makes one. It has no `__del__`, because a Ctrl-C there would be lost.
    """

    def __init__(self, _engine: Engine, _time_limit: float | None, _progress: bool) -> None:
        self._engine = _engine
        if _time_limit is not None and not isinstance(_time_limit, numbers.Real):
            raise TypeError(f"time_limit must be a number of seconds, not {_time_limit!r}")
        if _time_limit is not None and not _time_limit >= 0:
            raise ValueError(f"time_limit must be 0 or more seconds, not {_time_limit!r}")
        self._time_limit, self._shows_progress = _time_limit, _progress
        _engine.owner = weakref.ref(self)
        self._solutions: Generator[Any, None, None] = _engine.explore()
        self._line: ProgressLine | None = None
        self._ending = threading.Lock()  # taken for good by the one call that ends the run
        self._is_searching = self._has_begun = False
        self._was_stopped = self._ran_out_of_time = False
        self._paused: float | None = None

    def __iter__(self) -> Iterator[A_co]:
        return self

    def __next__(self) -> A_co:
        if self._is_searching:
            raise ValueError("this run is already searching: it cannot be read from inside itself")
        engine = self._engine
        try:
            # This is set before `is_cancelled` is read, and `close` does the two the other way
            # round. So if they meet, at least one of them sees the other, with no lock to pay for.
            self._is_searching = True
            if not engine.is_cancelled:
                self._paused = None
                if not self._has_begun:
                    self._begin()
                solution: A_co = next(self._solutions)
                if engine.objective is None:
                    engine.bounds.is_void = True
                elif self._line:
                    self._line.note_solution()
                self._paused = time.monotonic()
                return solution
        except BaseException as reason:
            self._note_end(reason)
            if not isinstance(reason, TimeUp):
                raise
        finally:
            self._is_searching = False
            if engine.is_cancelled:
                self.close()
        raise StopIteration

    def _begin(self) -> None:
        engine, self._has_begun = self._engine, True
        engine.started = time.monotonic()
        if self._time_limit is not None:
            engine.stop_at(engine.started + self._time_limit)
        if self._shows_progress:
            self._line = ProgressLine(engine)
            engine.watch(self._line.tick)
            engine.between_visits = self._line.update_bound

    def _note_end(self, reason: BaseException) -> None:
        self._was_stopped = not isinstance(reason, StopIteration)
        self._ran_out_of_time = isinstance(reason, TimeUp) and not self._engine.is_cancelled
        self._paused, self._engine.is_cancelled = time.monotonic(), True

    def close(self) -> None:
        """End the run, with its progress line and its workers. Its figures can still be read.

        Another thread, a signal handler or the search itself may call this. The `next` that is
        under way then ends within half a second.
        """
        self._engine.cancel()
        if not self._is_searching and self._ending.acquire(blocking=False):
            self._solutions.close()
            if self._line:
                self._line.close(self.bound)
            while self._engine.at_end:
                self._engine.at_end.pop()()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def first(self) -> Maybe[A_co]:
        """The next solution."""
        for solution in self:
            return Some(solution)
        return Nothing

    def last(self) -> Maybe[A_co]:
        """The final solution: under an optimiser, the best."""
        found: tuple[A_co] | None = None
        for solution in self:
            found = (solution,)
        return Some(found[0]) if found else Nothing

    @property
    def objective(self) -> Any:
        """The objective of the latest solution, or None."""
        return self._engine.objective

    @property
    def bound(self) -> Any:
        """A proved bound on the objective, or None. It is worked out when it is read."""
        # During a visit, or after an error, the solver may be in the middle of a change.
        if self._paused is not None and (self._ran_out_of_time or not self._was_stopped):
            self._engine.update_bound(has_node_in_hand=self._ran_out_of_time)
        return self._engine.bound(self.exhaustive)

    @property
    def exhaustive(self) -> bool:
        """True once nothing is left to visit and nothing was cut off."""
        at_rest = self._paused is not None and not self._was_stopped
        return at_rest and self._engine.is_finished() and not self._engine.was_cut

    @property
    def stats(self) -> Stats:
        if not self._has_begun:
            return Stats()
        seconds = (self._paused or time.monotonic()) - self._engine.started
        return dataclasses.replace(self._engine.stats(), seconds=seconds)

    @property
    def published(self) -> Mapping[str, Any]:
        """What the search has to tell of itself, such as how its neighbourhoods have done."""
        return MappingProxyType(self._engine.published)

    @property
    def code(self) -> str:
        """The Python source of the fused loops that this run has used so far."""
        return self._engine.code()

    def __repr__(self) -> str:
        count = self._engine.solutions
        found = f"{count:,} solution{'' if count == 1 else 's'}"
        if not self._ending.locked():
            return f"<Run: {found} so far; iterate, or call first or last>"
        return f"<Run: finished with {found}, {'' if self.exhaustive else 'not '}exhaustive>"


class CommonOptions(TypedDict, total=False):
    solver: str | Solver
    compiled: bool | None
    seed: int
    time_limit: float | None
    progress: bool


class Options(CommonOptions, total=False):
    observer: Observer | None


class Interpreter(Protocol):
    @overload
    def __call__(self, s: Search[A], **options: Unpack[Options]) -> Run[A]: ...
    @overload
    def __call__(self, **options: Unpack[Options]) -> Interpreter: ...


def require_composition(compiled: object) -> None:
    if compiled is not None and not isinstance(compiled, bool):
        raise TypeError(f"compiled must be True, False or None, not {compiled!r}")


def interpreter(new_queue: Callable[[], Queue[Any]], name: str = "interpreter") -> Interpreter:
    """The interpreter that visits nodes in the order of that kind of queue."""

    def interpret(
        s: Search[A],
        *,
        solver: str | Solver = DEFAULT_SOLVER,
        compiled: bool | None = None,
        seed: int = 0,
        time_limit: float | None = None,
        progress: bool = False,
        observer: Observer | None = None,
    ) -> Run[A]:
        """Start a lazy run of the search.

        `compiled` chooses dynamic composition (False), static (True) or whichever is faster
        (None); results are the same. `time_limit` is in seconds from the first `next`.
        """
        require_composition(compiled)
        queue, seed = new_queue(), integer(seed, "seed")
        if type(queue) not in (Stack, Fifo, Heap):
            queue = CheckedQueue(queue)
        if observer is None and compiled is False:
            loop: Loop[Any] = Loop(queue, seed)
        elif observer is None:
            loop = CompilingLoop(queue, seed, compiled)
        elif isinstance(observer, Observer):
            loop = ObservedLoop(queue, seed, observer)
        else:
            raise TypeError(f"observer must be an instance of Observer, not {observer!r}")
        run: Run[A] = Run(loop, time_limit, progress)
        loop.queue_root(s, find_solver(solver).root(loop.poll))
        return run

    interpret.__name__ = interpret.__qualname__ = name
    return curried(interpret)  # type: ignore[no-any-return]


dfs = interpreter(Stack, "dfs")
bfs = interpreter(Fifo, "bfs")
best_first = interpreter(Heap, "best_first")
