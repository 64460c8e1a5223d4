"""The shortest tour in CP-SAT, with its usual model: a Boolean for each link, and one circuit."""

from collections.abc import Sequence
from itertools import pairwise, permutations

from ortools.sat.python import cp_model


def solve(
    distances: Sequence[Sequence[int]],
    seconds: float,
    workers: int,
    hint: Sequence[int] | None = None,
) -> int | None:
    """The length of the best tour found in that time, which leaves out building the model.

    `hint` is a tour to start from, as its places in visiting order.
    """
    if len(distances) < 2:
        return 0
    model = cp_model.CpModel()
    links = {link: model.new_bool_var("") for link in permutations(range(len(distances)), 2)}
    model.add_circuit([(a, b, is_used) for (a, b), is_used in links.items()])
    lengths = [distances[a][b] for a, b in links]
    length = cp_model.LinearExpr.weighted_sum(list(links.values()), lengths)
    model.minimize(length)
    if hint is not None:
        hinted = set(pairwise([*hint, hint[0]]))
        for link, is_used in links.items():
            model.add_hint(is_used, link in hinted)
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False  # or it takes Ctrl-C from Python for good
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return int(solver.value(length))
