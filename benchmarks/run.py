"""Runs every experiment, and prints its table in Markdown.

python benchmarks/run.py [--quick] [EXPERIMENT ...]
"""

import argparse
import functools
import gc
import os
import platform
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "examples"))

import flatzinc_files  # noqa: E402
import peers  # noqa: E402
import precedences  # noqa: E402
from by_hand import by_hand  # noqa: E402
from cores import twice_at_once, whole_run  # noqa: E402
from measure import Mismatch, Sample, Side, by_turns, in_slices, ratio, searching, seconds, timed  # noqa: E402
from problems import Problem, all_queens, ruler, ruler_with_restarts, treatment, workshop  # noqa: E402
from simulation import TaskCost, simulated  # noqa: E402
from sizes import SIZES  # noqa: E402

import mcp  # noqa: E402

Rows = Iterator[Sequence[str]]


def percent(ours: Sequence[Sample], theirs: Sequence[Sample]) -> str:
    try:
        median, least, most = ratio(ours, theirs)
    except Mismatch as mismatch:
        return f"REFUSED: {mismatch}"
    return f"{100 * median:.0f} % ({100 * least:.0f} to {100 * most:.0f})"


def factor(slower: Sequence[Sample], faster: Sequence[Sample]) -> str:
    try:
        median, least, most = ratio(slower, faster)
    except Mismatch as mismatch:
        return f"REFUSED: {mismatch}"
    return f"{median:.2f} ({least:.2f} to {most:.2f})" if len(slower) > 1 else f"{median:.1f}"


def of(problem: Problem, **options: Any) -> Side:
    return searching(problem.model, problem.search, **options)


def stress(quick: bool) -> Rows:
    """Nested combinators against the bare search"""

    def nested(wrap: Callable[[Any], Any], times: int, compiled: bool) -> Callable[[], Any]:
        def search(xs: Any) -> Any:
            return functools.reduce(lambda s, _: wrap(s), range(times), mcp.base_search(xs))

        return lambda: mcp.dfs(mcp.int_vars(5 if quick else 7, 0, 6) >> search, compiled=compiled)

    def idle(s: Any) -> Any:
        return mcp.portfolio([s, mcp.prune])

    stacks = {f"{n} x `portfolio([s, prune])`": n for n in (1, 2, 5, 10, 20)}
    busy = nested(mcp.limit(mcp.nodes < 10**9), 20, True)
    bare, *static, limited = in_slices(
        [*(nested(idle, n, True) for n in (0, *stacks.values())), busy], 3
    )
    plain, *dynamic = in_slices([nested(idle, n, False) for n in (0, *stacks.values())], 3)
    yield "Search", "Static", "Dynamic"
    yield f"bare, {bare[0].nodes:,} nodes", f"{seconds(bare):.2f} s", f"{seconds(plain):.2f} s"
    for name, fused, interpreted in zip(stacks, static, dynamic, strict=True):
        yield name, percent(fused, bare), percent(interpreted, plain)
    yield "20 x `limit(nodes < huge, s)`", percent(limited, bare), ""


def built_in(quick: bool) -> Rows:
    """On the built-in solver, against a loop written by hand"""
    yield "Problem", "Nodes", "By hand", "Static / by hand", "Dynamic / static"
    small = [ruler(8), treatment(7, 1), workshop(6, 6, 1)]
    for problem in small if quick else [ruler(9), treatment(9, 1), workshop(7, 7, 1)]:
        sides = [by_hand(problem), of(problem, compiled=True), of(problem, compiled=False)]
        hand, static, dynamic = by_turns(sides, 3 if quick else 5)
        figures = f"{hand[0].nodes:,}", f"{seconds(hand):.2f} s"
        yield problem.name, *figures, percent(static, hand), percent(dynamic, static)


def gecode(quick: bool) -> Rows:
    """On Gecode, against the same tree in C++"""
    mcp.dfs(mcp.fail, solver="gecode")
    yield "Problem", "Nodes", "C++", "Ours / C++"
    problems = [
        all_queens(12),
        ruler(10),
        ruler_with_restarts(9),
        treatment(10, 1),
        workshop(8, 8, 2),
        workshop(10, 10, 1, True),
        workshop(12, 12, 1, True),
    ]
    for problem in problems if quick else [*problems[:2], ruler(11), *problems[2:]]:
        rounds = 3 if quick or problem.name == "Golomb 11" else 7
        native, ours = by_turns([peers.in_cpp(problem), of(problem, solver="gecode")], rounds)
        yield (
            problem.name,
            f"{native[0].nodes:,}",
            f"{seconds(native):.2f} s",
            percent(ours, native),
        )


def python_peers(quick: bool) -> Rows:
    """All solutions of queens, against other solvers for Python"""
    yield "Problem", "Our solver", "Ours", "Peer", "Theirs", "Theirs / ours"
    contests = [
        (12, "gecode", "OR-Tools `pywrapcp`", "ortools", peers.ortools_queens),
        (12, "gecode", "pychoco", "pychoco", peers.pychoco_queens),
        (10, "fd", "python-constraint2", "constraint", peers.python_constraint_queens),
        (11, "fd", "python-constraint2", "constraint", peers.python_constraint_queens),
    ]
    for n, solver, peer, module, solve in contests:
        needed = [module, *["mcp.solvers.gecode._native"] * (solver == "gecode")]
        try:
            if not all(map(find_spec, needed)):
                raise ImportError(module)
        except ImportError:
            yield f"queens-{n}", solver, "", peer, "", "not installed"
            continue
        sides: list[Side] = [of(all_queens(n), solver=solver), functools.partial(solve, n)]
        ours, theirs = by_turns(sides, 2 if quick else 5)
        times = f"{seconds(ours):.2f} s", peer, f"{seconds(theirs):.2f} s"
        yield f"queens-{n}", solver, *times, percent(theirs, ours)


def automatic(quick: bool) -> Rows:
    """`compiled=None` against the better of the two"""

    def down(k: int) -> Any:
        below = mcp.choose([0, 1]) >> (lambda _: down(k - 1))
        return mcp.limit(mcp.nodes < 10**6 + k, below) if k else mcp.fail

    def repeated(search: Any, times: int, compiled: bool | None) -> Side:
        def work() -> tuple[int, int]:
            runs = [mcp.dfs(search, compiled=compiled) for _ in range(times)]
            return sum(len(list(run)) for run in runs), runs[0].stats.nodes

        return lambda: timed(work)

    def limited(n: int) -> Any:
        return mcp.int_vars(n, 0, 1) >> (lambda xs: mcp.lds(mcp.inf, mcp.base_search(xs)))

    yield "Search", "The better", "`None` / the better"
    for name, search, times in [
        ("`lds` over 3 bits, 200 runs", limited(3), 200),
        ("new combinators at every node", down(12), 1),
        ("`lds` over 13 bits", limited(13), 1),
    ]:
        sides = [repeated(search, times, compiled) for compiled in (None, False, True)]
        auto, dynamic, static = by_turns(sides, 3 if quick else 7)
        better = min(dynamic, static, key=seconds)
        yield name, "dynamic" if better is dynamic else "static", percent(auto, better)


def footprint(quick: bool) -> Rows:
    """Importing, and the memory of a frontier on 16 queens"""

    def python(*arguments: object) -> list[float]:
        return list(
            map(float, subprocess.check_output([sys.executable, *map(str, arguments)]).split())
        )

    program = "import time; t = time.perf_counter(); import mcp; print(time.perf_counter() - t)"
    with tempfile.TemporaryDirectory() as cache:  # with cached bytecode, as when it is installed
        cached = "-E", "-X", f"pycache_prefix={cache}"
        times = [1000 * python(*cached, "-c", program)[0] for _ in range(10)][1:]
    yield "What", "Takes"
    yield (
        "`import mcp`",
        f"{statistics.median(times):.0f} ms ({min(times):.0f} to {max(times):.0f})",
    )
    size = 30_000 if quick else 1_000_000
    for solver in ("fd", "gecode"):
        mcp.dfs(mcp.fail, solver=solver)
        for queue in ("bfs", "best_first"):
            each, peak = python(HERE / "frontier.py", queue, solver, size)
            yield (
                f"{size:,} nodes, `{queue}` on {solver}",
                f"{each:,.0f} bytes a node, {peak / 1e9:.2f} GB in all",
            )


def growth(quick: bool) -> Rows:
    """Ten times the size"""
    n = 1000 if quick else 10_000

    def peak_bytes(case: Any, size: int) -> int:
        program = (
            f"import tracemalloc, sizes; sizes.{case.__name__}(2); tracemalloc.start(); "
            f"sizes.{case.__name__}({size}); print(tracemalloc.get_traced_memory()[1])"
        )
        return int(subprocess.check_output([sys.executable, "-c", program], cwd=HERE))

    def sized(case: Any, size: int, collects: bool) -> Side:
        def side() -> Sample:
            (gc.enable if collects else gc.disable)()
            sample = timed(lambda: (case(size), None))
            gc.enable()
            return sample

        return side

    yield "Large in", f"Time at {10 * n:,}", "Time, times", "Without `gc`", "Memory, times"
    for case in SIZES:
        sides = [sized(case, size, collects) for collects in (True, False) for size in (n, 10 * n)]
        small, large, bare_small, bare_large = by_turns(sides, 1)
        memory = peak_bytes(case, n) / peak_bytes(case, n // 10)
        times = ratio(large, small)[0], ratio(bare_large, bare_small)[0], memory
        name = case.__name__.replace("_", " ")
        yield name, f"{seconds(large):.2f} s", *(f"{growth:.1f}" for growth in times)


def posting(quick: bool) -> Rows:
    """Building and posting one constraint on Gecode, against CP-SAT's Python interface"""
    yield "Constraint", "CP-SAT", "In one `post` / CP-SAT", "A `post` for each / CP-SAT"
    for name, form in precedences.FORMS.items():
        sides = [precedences.in_cp_sat(form), *(precedences.ours(form, n) for n in (False, True))]
        theirs, together, apart = by_turns(sides, 5 if quick else 21)
        each = 1e6 * seconds(theirs) / len(precedences.PAIRS)
        yield f"`{name}`", f"{each:.1f} µs", percent(together, theirs), percent(apart, theirs)


def flatzinc(quick: bool) -> Rows:
    """Loading FlatZinc: reading, posting and propagating"""
    yield "Megabytes", "Reading", "In all, on fd", "In all, on gecode", "Reading with Lark"
    for megabytes in (0.1, 1) if quick else (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            path = flatzinc_files.write(Path(folder, "large.fzn"), megabytes)
            sides = [flatzinc_files.loading(path, solver) for solver in (None, "fd", "gecode")]
            samples = by_turns(sides, 3) + by_turns([flatzinc_files.with_lark(path)], 1)
            yield str(megabytes), *(f"{seconds(side):.1f} s" for side in samples)


def long_searches(quick: bool) -> list[tuple[Problem, str]]:
    return [
        (all_queens(11 if quick else 13), "fd"),
        (ruler(8 if quick else 10), "fd"),
        (all_queens(12 if quick else 15), "gecode"),
        (ruler(10 if quick else 11), "gecode"),
    ]


def two_cores(quick: bool) -> Rows:
    """`parallel` with 2 workers, against `dfs`"""
    from loky import ProcessPoolExecutor

    yield "Problem", "Solver", "`dfs`", "Speed-up", "The machine's own"
    with ProcessPoolExecutor(2, env={"PYTHONPATH": os.pathsep.join(sys.path)}) as processes:
        for problem, solver in long_searches(quick):
            alone = whole_run(problem, mcp.dfs, solver=solver)
            shared = whole_run(problem, mcp.parallel, solver=solver, workers=2)
            sides = [shared, alone, twice_at_once(alone, processes)]
            two, one, apart = by_turns(sides, 1 if quick else 3)
            yield (
                problem.name,
                solver,
                f"{seconds(one):.1f} s",
                factor(one, two),
                factor(one, apart),
            )


def many_workers(quick: bool) -> Rows:
    """A simulation of the speed-up with more workers"""
    from distributed import Client
    from loky import ProcessPoolExecutor

    tasks = 200 if quick else 2000
    with ProcessPoolExecutor(2) as processes:
        costs = {"loky": TaskCost.on(processes, tasks)}
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:  # type: ignore[no-untyped-call]
        costs["Dask"] = TaskCost.on(client.get_executor(), tasks)
    sizes = 16, 128, 1024
    yield "Problem", "`dfs`", "Round trip, and its serial part", *(f"{n:,} workers" for n in sizes)
    for problem, solver in long_searches(quick)[::3]:
        one = whole_run(problem, mcp.dfs, solver=solver)()
        for name, cost in costs.items():
            trip = f"{name}: {1000 * cost.round_trip:.1f} ms, {1000 * cost.serial:.1f} ms"
            gains = (factor([one], [simulated(problem, solver, n, cost)]) for n in sizes)
            yield f"{problem.name} on {solver}", f"{one.seconds:.1f} s", trip, *gains


EXPERIMENTS = {
    f.__name__: f
    for f in (
        *(stress, built_in, gecode, python_peers, two_cores, many_workers),
        *(automatic, footprint, growth, posting, flatzinc),
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure the cost of composition.")
    parser.add_argument("--quick", action="store_true", help="smaller instances, fewer rounds")
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT", help=", ".join(EXPERIMENTS))
    options = parser.parse_args()
    if unknown := set(options.names) - set(EXPERIMENTS):
        parser.error(f"unknown experiment {min(unknown)}: choose from {', '.join(EXPERIMENTS)}")

    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores.")
    print("A ratio is the median of its rounds, with the least and the greatest.")
    was_refused = False
    for name in options.names or EXPERIMENTS:
        print(f"\n## {EXPERIMENTS[name].__doc__}\n")
        try:
            for number, row in enumerate(EXPERIMENTS[name](options.quick)):
                print(
                    f"| {' | '.join(row)} |" + f"\n|{' --- |' * len(row)}" * (number == 0),
                    flush=True,
                )
                was_refused |= any(cell.startswith("REFUSED") for cell in row)
        except ImportError as missing:
            print(f"\nLeft out: {missing}")
    return int(was_refused)


if __name__ == "__main__":
    sys.exit(main())
