"""Random linear problems that every solver takes, and random ways to search and to cut them."""

import contextlib
import itertools
import random
import time
from unittest import mock

import pytest

from mcp import *

from ..support import installed

SOLVERS = ["fd", "gecode", "highs", "sat", "cpsat"]


def dot(coefficients, xs):
    return sum(a * x for a, x in zip(coefficients, xs, strict=True))


class Problem:
    """`solutions` come from brute force. SAT takes only sums that count Boolean variables."""

    def __init__(self, solver, seed):
        self.solver, self.random = installed(solver), random.Random(f"{solver} {seed}")
        self.count, self.top = (5, 1) if solver == "sat" else (3, self.random.randint(1, 3))
        self.rows = [
            (self.row(), self.random.randint(-1, 3)) for _ in range(self.choice([0, 1, 2]))
        ]
        self.solutions = [
            xs
            for xs in itertools.product(range(self.top + 1), repeat=self.count)
            if all(dot(row, xs) <= most for row, most in self.rows)
        ]

    def choice(self, options):
        return self.random.choice(list(options))

    def row(self):
        most = 1 if self.solver == "sat" else 3
        return [self.random.randint(-most, most) for _ in range(self.count)]

    def program(self, search):
        rows = self.rows

        def constrained(xs):
            return post(all_of(dot(row, xs) <= most for row, most in rows)) >> search(xs)

        return int_vars(self.count, 0, self.top) >> constrained

    def labelling(self):
        """A function from the variables to a complete search."""
        var = self.choice(["input_order", "first_fail", "largest"])
        val = self.choice(["min", "max", "split"])
        if self.choice(range(5)) == 0:
            return free_search
        return lambda xs: base_search(xs, var, val)

    def cut(self):
        """A function that may cut a search short, or go over it several times."""
        n, cuts = self.random.randint(0, 3), self.random.randint(1, 40)
        return self.choice(
            [
                *[lambda s: s] * 3,
                lambda s: limit(nodes < cuts, s),
                lambda s: limit(failures < n + 1, s),
                lambda s: limit(solutions < n + 1, s),
                lambda s: dbs(n + 1, s),
                lambda s: limit(discrepancies <= n, s),
                lambda s: lds(n, s),
                lambda s: hotstart(nodes < cuts, s, s),
                lambda s: limit(nodes < 150, luby_restart(s, scale=2)),
            ]
        )

    @contextlib.contextmanager
    def interpreter(self, may_time_out=True):
        """Any queue, either composition, and perhaps a time limit on a clock that only ticks."""
        options = {"solver": self.solver, "compiled": self.choice([False, True])}
        name = self.choice(["dfs", "dfs", "bfs", "best_first", "beam", "parallel"])
        seed, width = self.random.randrange(10**6), self.choice([1, 3, 1000])
        ticks = self.random.randint(1, 80) if may_time_out and self.choice([0, 0, 1]) else None
        if name == "parallel":
            pytest.importorskip("loky", reason="parallel search needs the extra `parallel`")
            from ..distributed.pretend import pretending

            with pretending(seed) as workers:
                limit = ticks and ticks * workers.tick * 4
                yield parallel(executor=workers, time_limit=limit, **options)
            return
        interpret = {"dfs": dfs, "bfs": bfs, "best_first": best_first, "beam": beam(width=width)}
        with mock.patch.object(time, "monotonic", itertools.count(1).__next__):
            yield interpret[name](time_limit=ticks, **options)


def problems(solver, count):
    """The solvers whose nodes are slow get fewer."""
    return (
        Problem(solver, seed) for seed in range(count // (1 if solver in ("fd", "gecode") else 4))
    )
