"""Orders among a project's tasks: those that keep a resource's limit, and those that mend it."""

from collections.abc import Collection, Iterator, Sequence

from projects.files import Project, in_order

Times = Sequence[int]


def handovers(project: Project, times: Times, free: Collection[int]) -> Iterator[tuple[int, int]]:
    """Few precedences that hold in this schedule, and let no tasks but the free ones overload.

    Each task takes its units of a resource from tasks that have ended, and must then follow them.
    It prefers those that it follows anyway, and then those that ended first.
    """
    tasks, store = project.tasks, -1  # the store holds all the units at the start
    end = [time + task.duration for time, task in zip(times, tasks, strict=True)] + [0]
    holdings = [{store: capacity} for capacity in project.capacities]
    earlier = [{store} for _ in tasks]
    for j in sorted(in_order(tasks), key=times.__getitem__):
        for held, demand in zip(holdings, tasks[j].demands, strict=True):
            if j in free or not demand or not tasks[j].duration:
                continue
            givers = sorted((i not in earlier[j], end[i], i) for i in held if end[i] <= times[j])
            held[j] = 0
            for _, _, i in givers:
                units = min(demand - held[j], held[i])
                held[i], held[j] = held[i] - units, held[j] + units
                if not held[i]:
                    del held[i]
                if units and i not in earlier[j]:
                    earlier[j] |= {i, *earlier[i]}
                    yield i, j
        for successor in tasks[j].successors:
            earlier[successor] |= {j, *earlier[j]}


def first_overload(project: Project, times: Times) -> list[int]:
    """The fewest tasks that together need too much of a resource, at the first time that any do."""
    tasks, left = project.tasks, project.capacities
    running: list[int] = []
    for j in sorted((j for j, task in enumerate(tasks) if task.duration), key=times.__getitem__):
        for i in [i for i in running if times[i] + tasks[i].duration <= times[j]]:
            running.remove(i)
            left = [units + q for units, q in zip(left, tasks[i].demands, strict=True)]
        running.append(j)
        left = [units - q for units, q in zip(left, tasks[j].demands, strict=True)]
        if (spare := min(left, default=0)) < 0:
            resource = left.index(spare)
            running.sort(key=lambda i: -tasks[i].demands[resource])
            while (spare := spare + tasks[running[-1]].demands[resource]) < 0:
                running.pop()
            return running
    return []
