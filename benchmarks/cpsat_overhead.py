"""What `free_search` on the cpsat solver costs, beside CP-SAT called directly with one worker.

python benchmarks/cpsat_overhead.py FILE...

A file is a project in Patterson's layout (.rcp), or a flexible job shop (.fjs). Each side builds
its model and proves the optimum, once for each seed. With --rounds, each side instead solves so
many neighbourhoods of the file's first schedule. Times are of the processor, without the imports.
"""

import argparse
import statistics
import time
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import fjsplib
import psplib
from ortools.sat.python import cp_model

import mcp

BUDGET = 200  # failures in a round


class Mode(NamedTuple):
    duration: int
    demands: dict[int, int]  # by resource


class Problem(NamedTuple):
    tasks: list[list[Mode]]  # each runs in one of its modes
    precedences: list[tuple[int, int]]
    capacities: list[int]

    def horizon(self) -> int:
        return sum(max(mode.duration for mode in modes) for modes in self.tasks)


def read(path: Path) -> Problem:
    if path.suffix == ".fjs":
        shop = fjsplib.read(path)
        tasks = [[Mode(d, {m: 1}) for m, d in modes] for job in shop.jobs for modes in job]
        return Problem(tasks, list(shop.precedences), [1] * shop.num_machines)
    project = psplib.parse(path, instance_format="patterson")
    modes = [activity.modes[0] for activity in project.activities]
    return Problem(
        [[Mode(m.duration, {r: q for r, q in enumerate(m.demands) if q})] for m in modes],
        [(i, j) for i, activity in enumerate(project.activities) for j in activity.successors],
        [resource.capacity for resource in project.resources],
    )


class Model(NamedTuple):
    starts: Sequence[Any]
    ends: Sequence[Any]
    makespan: Any
    choices: Sequence[Any] = ()


@mcp.do
def our_model(problem: Problem) -> Generator[Any, Any, Model]:
    starts = yield mcp.int_vars(len(problem.tasks), 0, problem.horizon())
    makespan = yield mcp.int_var(0, problem.horizon())
    uses: list[list[Any]] = [[] for _ in problem.capacities]
    ends, choices = [], []
    for start, modes in zip(starts, problem.tasks, strict=True):
        chosen: Sequence[Any] = [True]
        if len(modes) > 1:
            chosen = yield mcp.bool_vars(len(modes))
            choices += chosen
            yield mcp.post(sum(chosen) == 1)
        ends.append(start + sum(b * mode.duration for b, mode in zip(chosen, modes, strict=True)))
        for b, mode in zip(chosen, modes, strict=True):
            for resource, demand in mode.demands.items():
                uses[resource].append((start, mode.duration, demand, b))
    yield mcp.post([ends[i] <= starts[j] for i, j in problem.precedences])
    yield mcp.post([end <= makespan for end in ends])
    for tasks, capacity in zip(uses, problem.capacities, strict=True):
        if tasks:
            ss, durations, demands, present = zip(*tasks, strict=True)
            if capacity == 1 == max(demands):
                yield mcp.post(mcp.no_overlap(ss, durations, present))
            else:
                yield mcp.post(mcp.cumulative(ss, durations, demands, capacity, present))
    return Model(starts, ends, makespan, choices)


def their_model(problem: Problem) -> tuple[Any, Model]:
    model = cp_model.CpModel()
    starts = [model.new_int_var(0, problem.horizon(), "") for _ in problem.tasks]
    makespan = model.new_int_var(0, problem.horizon(), "")
    uses: list[list[Any]] = [[] for _ in problem.capacities]
    ends = []
    for start, modes in zip(starts, problem.tasks, strict=True):
        chosen: Sequence[Any] = [True]
        if len(modes) > 1:
            chosen = [model.new_bool_var("") for _ in modes]
            model.add_exactly_one(chosen)
        ends.append(start + sum(b * mode.duration for b, mode in zip(chosen, modes, strict=True)))
        for b, mode in zip(chosen, modes, strict=True):
            interval = model.new_optional_fixed_size_interval_var(start, mode.duration, b, "")
            for resource, demand in mode.demands.items():
                uses[resource].append((interval, demand))
    for i, j in problem.precedences:
        model.add(ends[i] <= starts[j])
    for end in ends:
        model.add(end <= makespan)
    for tasks, capacity in zip(uses, problem.capacities, strict=True):
        if tasks:
            intervals, demands = zip(*tasks, strict=True)
            if capacity == 1 == max(demands):
                model.add_no_overlap(intervals)
            else:
                model.add_cumulative(intervals, demands, capacity)
    model.minimize(makespan)
    return model, Model(starts, ends, makespan)


def optimised(model: Model) -> mcp.Search[Any]:
    return mcp.bab(model.makespan, mcp.free_search([*model.starts, *model.choices]))


def their_solver(seed: int) -> Any:
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False  # or it takes Ctrl-C from Python for good
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
    return solver


def our_proof(problem: Problem, seed: int) -> int:
    run = mcp.dfs(our_model(problem) >> optimised, solver="cpsat", seed=seed)
    run.last()
    assert run.exhaustive
    return int(run.objective)


def their_proof(problem: Problem, seed: int) -> int:
    solver = their_solver(seed)
    assert solver.solve(their_model(problem)[0]) == cp_model.OPTIMAL
    return int(solver.objective_value)


Neighbourhood = list[tuple[int, int]]


def neighbourhoods(problem: Problem, count: int) -> list[Neighbourhood]:
    """Each keeps the order of a first schedule, but for a tenth of the tasks."""

    def schedule(model: Model) -> mcp.Search[Any]:
        return optimised(model) >> mcp.value([model.starts, model.ends])

    starts, ends = mcp.dfs(our_model(problem) >> schedule, solver="cpsat").first().unwrap()
    tasks, random = sorted(range(len(starts)), key=starts.__getitem__), Random(0)

    def one() -> Neighbourhood:
        kept = [task for task in tasks if random.random() > 0.1]
        later = {i: [j for j in kept if j != i and ends[i] <= starts[j]] for i in kept}
        return [(i, j) for i in kept for j in later[i][:4]]

    return [one() for _ in range(count)]


def our_rounds(problem: Problem, kept: Sequence[Neighbourhood]) -> None:
    def rounds(model: Model) -> mcp.Search[Any]:
        def one(pairs: Neighbourhood) -> mcp.Search[Any]:
            order = mcp.post([model.ends[i] <= model.starts[j] for i, j in pairs])
            return order >> mcp.limit(mcp.failures < BUDGET, optimised(model))

        return mcp.or_([one(pairs) for pairs in kept])

    mcp.dfs(our_model(problem) >> rounds, solver="cpsat").last()


def their_rounds(problem: Problem, kept: Sequence[Neighbourhood]) -> None:
    root, model = their_model(problem)
    for seed, pairs in enumerate(kept):
        copy, solver = root.clone(), their_solver(seed)
        for i, j in pairs:
            copy.add(model.ends[i] <= model.starts[j])
        solver.parameters.max_number_of_conflicts = BUDGET
        if solver.solve(copy) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            for start in model.starts:
                solver.value(start)


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    began = time.process_time()
    answer = work(*arguments)
    return time.process_time() - began, answer


def main() -> None:
    parser = argparse.ArgumentParser(description="Time free_search beside CP-SAT itself.")
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--rounds", type=int, default=0)
    options = parser.parse_args()
    mcp.dfs(mcp.free_search([]), solver="cpsat").last()  # the imports
    print(f"{'':12}{'ours':>9}{'CP-SAT':>9}{'ratio':>7}")
    for path in options.files:
        problem = read(path)
        if options.rounds:
            kept = neighbourhoods(problem, options.rounds)
            ours, theirs = (
                timed(f, problem, kept)[0] / len(kept) for f in (our_rounds, their_rounds)
            )
            note = f"a round, with {len(kept[0])} precedences"
        else:
            seeds = range(options.seeds)
            runs = [[timed(f, problem, seed) for f in (our_proof, their_proof)] for seed in seeds]
            [optimum] = {answer for pair in runs for _, answer in pair}
            ours, theirs = (statistics.mean(pair[side][0] for pair in runs) for side in (0, 1))
            note = f"to prove {optimum}"
        print(f"{path.stem:12}{ours:8.3f}s{theirs:8.3f}s{ours / theirs:7.0%}  {note}", flush=True)


if __name__ == "__main__":
    main()
