"""A user's queue may look into its nodes, drop them or lose them, and no proof is ever false."""

import itertools
import random

import pytest

from mcp import *

from ..support import installed

each_composition = pytest.mark.parametrize("compiled", [False, True, None])


class Newest(list, Queue):
    def push(self, nodes):
        self.extend(reversed(nodes))


@do
def queens(n):
    q = yield int_vars(n, 0, n - 1)
    for slope in (-1, 0, 1):
        yield post(all_different([x + slope * i for i, x in enumerate(q)]))
    return q


@each_composition
@pytest.mark.parametrize("solver", ["fd", "gecode"])
@pytest.mark.parametrize("where", ["push", "pop"])
def test_a_queue_may_consult_its_nodes(compiled, solver, where):
    class Curious(Newest):
        def push(self, nodes):
            super().push(nodes)
            for node in nodes if where == "push" else ():
                node.consult()

        def pop(self):
            for node in self[-3:] if where == "pop" else ():
                node.consult()
            return super().pop()

    search = queens(8) >> base_search
    run, plain = (
        interpreter(Curious)(search, compiled=compiled, solver=installed(solver)),
        dfs(search),
    )
    assert list(run) == list(plain) and run.stats.solutions == 92 and run.exhaustive
    assert run.stats == plain.stats


@each_composition
def test_a_queue_sees_each_child_with_its_decision(compiled):
    seen = []

    def search(x):
        xs.append(x)
        return base_search([x], val="split")

    class Reading(Newest):
        def push(self, nodes):
            seen.extend(node.eval([lb(x), ub(x)]) for node in nodes for x in xs)
            super().push(nodes)

    xs = []
    list(interpreter(Reading)(int_var(0, 3) >> search, compiled=compiled))
    assert seen == [(0, 1), (2, 3), (0, 0), (1, 1), (2, 2), (3, 3)]


TWO_PHASES = or_([choose([1, 2, 3]), pure("second")])


@each_composition
def test_a_lost_node_is_never_part_of_a_proof(compiled):
    class Losing(Newest):
        def push(self, nodes):
            super().push(nodes[:2])

    run = interpreter(Losing)(TWO_PHASES, compiled=compiled)
    assert list(run) == [1, 2] and not run.exhaustive


@each_composition
def test_a_dropped_node_is_pruned_so_that_its_phase_ends(compiled):
    class Dropping(Newest):
        def push(self, nodes):
            super().push(nodes[:2])
            for node in nodes[2:]:
                self.drop(node)

    for search in (TWO_PHASES, portfolio([choose([1, 2, 3]), pure("second")])):
        run = interpreter(Dropping)(search, compiled=compiled)
        assert list(run) == [1, 2, "second"] and not run.exhaustive and run.stats.pruned == 1
    # No scope can turn a dropped node into a failure.
    run = interpreter(Dropping)(ifthenelse(depth < 1, choose([1, 2, 3]), fail), compiled=compiled)
    assert list(run) == [] and not run.exhaustive


def test_a_node_cannot_be_given_twice():
    class Stuttering(Newest):
        def pop(self):
            return self[-1]

    with pytest.raises(ValueError, match="only once"):
        list(interpreter(Stuttering)(pure(1)))


@each_composition
@pytest.mark.parametrize("seed", range(20))
def test_beam_against_a_plain_beam_search(seed, compiled):
    draw = random.Random(seed)
    width, levels = draw.randint(1, 9), draw.randint(1, 3)
    paths = [p for n in range(1, levels + 1) for p in itertools.product(range(3), repeat=n)]
    steps = {path: draw.random() for path in paths}

    def cost(path):
        return sum(steps[path[: n + 1]] for n in range(len(path)))

    def walk(path):
        if len(path) == levels:
            return pure(path)
        return alt(*(priority(cost((*path, i)), walk((*path, i))) for i in range(3)))

    kept = [()]
    for _ in range(levels):
        kept = sorted(((*path, i) for path in kept for i in range(3)), key=cost)[:width]
    run = beam(walk(()), width=width, compiled=compiled)
    assert list(run) == kept and run.exhaustive == (width >= 3**levels)


def test_beam_keeps_the_leftmost_on_a_tie_and_ends_phases():
    assert list(beam(width=2)(TWO_PHASES)) == [1, 2, "second"]
    assert "not exhaustive" in str(trace(TWO_PHASES, beam, width=2))
    with pytest.raises(ValueError, match="width must be 1 or more"):
        beam(fail, width=0)
