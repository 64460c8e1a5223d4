"""A flexible job shop's model, and a neighbourhood search for it.

Once each task has its machine, what is left is a job shop: so this builds on job_shops/search.py.
"""

from collections.abc import Collection, Generator, Sequence
from functools import partial
from itertools import pairwise
from random import Random
from typing import Any

from job_shops.search import Shop, in_window, of_jobs, order_kept, sequence

from flexible_shops.files import Task, on_machines
from flexible_shops.plans import Plan
from mcp import (
    Context,
    Expr,
    Search,
    base_search,
    bool_vars,
    do,
    failures,
    free_search,
    int_var,
    int_vars,
    lns,
    no_overlap,
    post,
    primitive,
    pure,
    taking_turns,
)

Values = Sequence[int]


class FlexibleShop:
    """The variables. `on[i, machine]` says whether task `i` runs on that machine."""

    def __init__(
        self, tasks: Sequence[Task], start: Sequence[Any], on: dict[Any, Any], makespan: Expr
    ) -> None:
        self.tasks, self.start, self.on, self.makespan = tasks, start, on, makespan
        self.variables = [*start, *on.values()]

    def values_of(self, plan: Plan) -> Values:
        return [*plan.start, *(int(plan.machine[i] == machine) for i, machine in self.on)]

    def plan_of(self, values: Values) -> Plan:
        start, chosen = values[: len(self.tasks)], values[len(self.tasks) :]
        return Plan([machine for (_, machine), b in zip(self.on, chosen, strict=True) if b], start)

    def job_shop(self, machine: Sequence[int]) -> Shop:
        return Shop(on_machines(self.tasks, machine), self.start, self.makespan)


@do
def shop(tasks: Sequence[Task], horizon: int) -> Generator[Any, Any, FlexibleShop]:
    choices = [(i, machine) for i, task in enumerate(tasks) for machine in task.durations]
    start = yield int_vars(len(tasks), 0, horizon, "start")
    on = dict(zip(choices, (yield bool_vars(len(choices), "on")), strict=True))
    m = FlexibleShop(tasks, start, on, (yield int_var(0, horizon, "makespan")))
    following = {
        i: start[j] for i, j in pairwise(range(len(tasks))) if tasks[i].job == tasks[j].job
    }
    users: dict[int, dict[int, int]] = {machine: {} for _, machine in choices}
    for i, (_, durations) in enumerate(tasks):
        least = min(durations.values())  # counted apart, so that it holds before any choice
        length = least + sum((d - least) * on[i, machine] for machine, d in durations.items())
        yield post(sum(on[i, machine] for machine in durations) == 1)
        yield post(start[i] + length <= following.get(i, m.makespan))
        for machine, d in durations.items():
            users[machine][i] = d
    for machine, own in users.items():
        present = [on[i, machine] for i in own]
        yield post(no_overlap([start[i] for i in own], list(own.values()), present))
        # This follows from the rest, but it shows early that a machine has too much to do.
        yield post(sum(d * on[i, machine] for i, d in own.items()) <= m.makespan)
    return m


def freed(
    m: FlexibleShop, choose: Any, plan: Plan, size: float, random: Random
) -> tuple[set[int], list[Expr]]:
    """Some tasks to set free, and constraints that keep the others' machines and order."""
    fixed = m.job_shop(plan.machine)
    free = choose(fixed, plan.start, size, random)
    stay = [m.on[i, machine] for i, machine in enumerate(plan.machine) if i not in free]
    return free, stay + order_kept(fixed, plan.start, free)


def with_proofs(m: FlexibleShop, initial: Plan, near: Any, length: int) -> Search[Plan]:
    complete = free_search(m.variables)
    return taking_turns(m.makespan, m.values_of(initial), near, complete, length).map(m.plan_of)


def improve_by_learning(m: FlexibleShop, initial: Plan) -> Search[Plan]:
    """For CP-SAT, which labels what a neighbourhood leaves open."""

    def neighbourhood(choose: Any, values: Values, size: float, random: Random) -> list[Expr]:
        return freed(m, choose, m.plan_of(values), size, random)[1]

    def near(best: Values) -> Search[Any]:
        search: Search[Any] = lns(
            m.makespan,
            m.variables,
            free_search(m.variables),
            neighbourhoods=[partial(neighbourhood, choose) for choose in (in_window, of_jobs)],
            initial=best,
            keep=0.85,
            budget=15 + failures // 100,  # a longer run can afford larger neighbourhoods
        )
        return search

    return with_proofs(m, initial, near, 700)


def place(m: FlexibleShop, free: Collection[int], plan: Plan, random: Random) -> Search[Any]:
    """Give the free tasks machines, and then their order. Most try their present machine first."""

    def rank(i: int, machine: int) -> tuple[bool, bool, int]:
        return machine != wish[i], machine != plan.machine[i], m.tasks[i].durations[machine]

    def a_fast_machine(i: int) -> int:
        return min((d * (1 + random.random()), k) for k, d in m.tasks[i].durations.items())[1]

    def in_order(values: Values) -> Search[Any]:
        chosen = dict(choice for choice, b in zip(choices, values, strict=True) if b)
        machines = [chosen.get(i, machine) for i, machine in enumerate(plan.machine)]
        return sequence(m.job_shop(machines), free, guide)

    wish = {i: a_fast_machine(i) if random.random() < 0.2 else plan.machine[i] for i in free}
    choices = sorted(((i, k) for i in free for k in m.tasks[i].durations), key=lambda c: rank(*c))
    guide = random.choice([plan.start, None])
    return base_search([m.on[choice] for choice in choices], val="max") >> in_order


def improve(m: FlexibleShop, initial: Plan) -> Search[Plan]:
    def neighbourhood(choose: Any, values: Values, size: float, random: Random) -> Search[Any]:
        plan = m.plan_of(values)
        free, kept = freed(m, choose, plan, size, random)
        return post(kept) >> place(m, free, plan, random)

    def the_rest(node: Context) -> Search[Any]:
        is_done = all(s.size == 1 for s in m.start)
        return pure(None) if is_done else place(m, range(len(m.tasks)), initial, node.random)

    def near(best: Values) -> Search[Any]:
        search: Search[Any] = lns(
            m.makespan,
            m.variables,
            primitive(the_rest) >> base_search(m.variables),
            neighbourhoods=[partial(neighbourhood, choose) for choose in (in_window, of_jobs)],
            initial=best,
            keep=0.85,
            budget=50 + failures // 200,
        )
        return search

    return with_proofs(m, initial, near, 5000)
