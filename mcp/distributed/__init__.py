"""Search on many cores or machines.

The calling process runs the ordinary loop, depth first (`coordinator`), and lends open nodes to
workers (`frontier`, `pool`). A node travels as the way to it (see `replay`), which the worker
follows from the root. It then searches below for a slice of time (`worker`).
It may read what nodes share, but gives back any node that would change it. So a
parallel run is a sequential one with some order of its queue, and every order is sound.

`racing` is simpler: it keeps a whole run on each worker.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol, TypeVar, Unpack, overload

from ..combinator import curried
from ..expressions.terms import integer
from ..monad import Search, require_searches
from ..run import CommonOptions, Run, require_composition
from ..solvers import DEFAULT_SOLVER, find_solver
from ..solvers.interface import Solver
from .job import Job

if TYPE_CHECKING:
    from concurrent.futures import Executor

A = TypeVar("A")


class _Parallel(Protocol):
    @overload
    def __call__(
        self,
        s: Search[A],
        workers: int | None = None,
        executor: Executor | None = None,
        **options: Unpack[CommonOptions],
    ) -> Run[A]: ...
    @overload
    def __call__(
        self,
        *,
        workers: int | None = None,
        executor: Executor | None = None,
        **options: Unpack[CommonOptions],
    ) -> _Parallel: ...


def _parallel(
    s: Search[A],
    workers: int | None = None,
    executor: Executor | None = None,
    *,
    solver: str | Solver = DEFAULT_SOLVER,
    compiled: bool | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool = False,
) -> Run[A]:
    """Like `dfs`, on `workers` local processes or on any `concurrent.futures` executor.

    By default there is a worker for each core, or for each of the executor's own. Solutions come
    in any order, but limits on solutions and optimisers see them in the order of `dfs`.
    """
    from .coordinator import Coordinator  # only here: it needs optional packages
    from .pool import Crew

    require_composition(compiled)
    job = Job(s, find_solver(solver), compiled, integer(seed, "seed"))
    coordinator = Coordinator(job, Crew.of(workers, executor), time_limit)
    run: Run[A] = Run(coordinator, time_limit, progress)
    coordinator.queue_root(s, job.solver.root(coordinator.poll))
    return run


_parallel.__name__ = _parallel.__qualname__ = "parallel"
parallel: _Parallel = curried(_parallel, slice(1))


def race(
    ss: Iterable[Search[A]],
    workers: int | None = None,
    executor: Executor | None = None,
    *,
    solver: str | Solver = DEFAULT_SOLVER,
    compiled: bool | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool = False,
    share: bool = False,
) -> Run[A]:
    """Run strategies for one problem side by side, each under `dfs`, until one is exhaustive.

    A solution that another strategy has yielded is left out, and so is one whose objective is no
    better than the best so far. Strategy number `i` has the seed `seed + i`. With `share`, each
    gets the best bound of them all, and `lns` the best solution.
    """
    from .pool import Crew
    from .racing import Referee

    require_composition(compiled)
    if not isinstance(share, bool):
        raise TypeError(f"share must be True or False, not {share!r}")
    found, first_seed = find_solver(solver), integer(seed, "seed")
    strategies = enumerate(require_searches(ss, "race"))
    jobs = [Job(s, found, compiled, first_seed + i) for i, s in strategies]
    return Run(Referee(jobs, Crew.of(workers, executor), time_limit, share), time_limit, progress)
