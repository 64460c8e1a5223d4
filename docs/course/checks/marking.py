"""What the checkers share."""

import contextlib
import inspect
import io
import itertools
import runpy
import tempfile

import hypothesis
import pytest
from hypothesis import strategies as st

from mcp import *

NODES, SECONDS = 5000, 5

seeded = hypothesis.settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    report_multiple_bugs=False,
    phases=["explicit", "generate", "shrink"],
    suppress_health_check=list(hypothesis.HealthCheck),
)
small_lists = st.lists(st.integers(0, 5), max_size=7)
coin_lists = st.lists(st.integers(1, 6), min_size=1, max_size=3, unique=True)


class Answers:
    def __init__(self, names):
        self.names = names

    @classmethod
    def load(cls, path):
        # The file also holds the lesson's own code, which prints and saves pictures.
        scratch, quiet = tempfile.TemporaryDirectory(), contextlib.redirect_stdout(io.StringIO())
        with scratch, contextlib.chdir(scratch.name), quiet:
            return cls(runpy.run_path(str(path)))

    def __getitem__(self, name):
        if name not in self.names:
            pytest.fail(f"your file does not define {name} yet", pytrace=False)
        return self.names[name]

    def __repr__(self):
        return "<your file>"


def run_of(search, interpreter=dfs, most=5000):
    """At most `most` solutions, and the run. An answer that never ends must not hang the check."""
    require_tree(search)
    run = interpreter(limit(nodes < NODES, search), time_limit=SECONDS)
    found = list(itertools.islice(run, most))
    expect(run.stats.nodes < NODES and run.stats.seconds < SECONDS, "your search does not end")
    is_wrapped = any(isinstance(solution, Search) for solution in found)
    expect(not is_wrapped, "a solution is itself a search: return the plain value")
    return found, run


def expect(ok, complaint):
    if not ok:
        raise AssertionError(complaint)


def same(found, expected):
    expect(found == expected, f"wrong solutions\nyours:    {found}\nexpected: {expected}")


def require_tree(answer):
    hint = ": is @do missing?" if inspect.isgenerator(answer) else ""
    expect(isinstance(answer, Search), f"your answer must be a search, not {answer!r}{hint}")


def found_by(search, interpreter=dfs, most=5000):
    return run_of(search, interpreter, most)[0]


def golomb_rulers(n, longest):
    """By brute force, in rising order."""
    candidates = [(0, *rest) for rest in itertools.combinations(range(1, longest + 1), n - 1)]
    distances = {r: [b - a for a, b in itertools.combinations(r, 2)] for r in candidates}
    return [r for r in candidates if len(set(distances[r])) == len(distances[r])]


def visiting(values, x):
    """A search that fixes `x` to each of the values in turn."""
    return choose(values) >> (lambda v: post(x == v) >> pure(v))
