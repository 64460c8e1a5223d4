"""A first schedule for a job shop, from a dispatching rule."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, pairwise

from job_shops.files import Task
from job_shops.schedules import makespan_of

# How much a job's remaining work counts, beside the work that it brings to busy machines.
WEIGHTS = (0, 0.0025, 0.005, 0.01, 0.03, 0.1, 1)
_LOOKAHEAD = 40  # jobs in a queue, and tasks in a job: so that no shape of shop takes long


def first_schedules(tasks: Sequence[Task]) -> Iterator[list[int]]:
    """The start times that the rule gives with each of the weights."""
    return (dispatched(tasks, weight) for weight in WEIGHTS)


def first_schedule(tasks: Sequence[Task]) -> list[int]:
    return min(first_schedules(tasks), key=partial(makespan_of, tasks))


def dispatched(tasks: Sequence[Task], weight: float) -> list[int]:
    """A machine never idles while a job waits. It takes the one that best feeds the bottlenecks."""
    mean = max(sum(task.duration for task in tasks) / len(tasks), 1)
    steps: dict[int, deque[int]] = defaultdict(deque)  # what is left of each job
    load: dict[int, int] = defaultdict(int)  # what is left for each machine
    for i, task in enumerate(tasks):
        steps[task.job].append(i)
        load[task.machine] += task.duration
    queues: dict[int, list[int]] = {machine: [] for machine in load}
    queued, free_at = dict.fromkeys(load, 0), dict.fromkeys(load, 0)
    ready_at, start = dict.fromkeys(steps, 0), [0] * len(tasks)

    def join_queue(job: int) -> None:
        if steps[job]:
            queues[tasks[steps[job][0]].machine].append(job)
            queued[tasks[steps[job][0]].machine] += tasks[steps[job][0]].duration

    def worth(job: int, heaviest: int) -> float:
        """A later task counts for more the busier its machine is, and the sooner it gets a turn."""
        total, delay = 0.0, 0
        for earlier, later in pairwise(tasks[i] for i in islice(steps[job], _LOOKAHEAD)):
            delay += earlier.duration
            wait = 1 + (delay + queued[later.machine]) / mean
            total += later.duration * (weight + (load[later.machine] / heaviest) ** 4 / wait**2)
        return total

    def next_turn(machine: int) -> int:
        return max(free_at[machine], min(ready_at[job] for job in queues[machine][:_LOOKAHEAD]))

    for job in steps:
        join_queue(job)
    for _ in tasks:
        now, machine = min((next_turn(m), m) for m, queue in queues.items() if queue)
        waiting = [job for job in queues[machine][:_LOOKAHEAD] if ready_at[job] <= now]
        heaviest = max(*load.values(), 1)
        job = max(waiting, key=lambda job: worth(job, heaviest)) if waiting[1:] else waiting[0]
        i = steps[job].popleft()
        start[i] = now
        ready_at[job] = free_at[machine] = now + tasks[i].duration
        queues[machine].remove(job)
        queued[machine] -= tasks[i].duration
        load[machine] -= tasks[i].duration
        join_queue(job)
    return start
