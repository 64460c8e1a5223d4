"""The global constraints of scheduling, routing and ordering.

Each has a plain meaning on integers, and a decomposition into simpler constraints. That is used
where a solver's own propagator cannot be: under `~` or `|`, or with variable durations.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import Any

from . import operators as ops
from .functions import all_of, any_of, element, terms
from .operators import Operator
from .terms import Call, Constraint, Expr, Term, TermLike, term

Terms = Sequence[Any]


def _global(
    name: str,
    holds: Callable[..., bool],
    decompose: Callable[..., Constraint],
    *lists: Sequence[Term],
) -> Expr:
    """A constraint on several lists, whose operator sees them as one."""
    sizes = [len(one) for one in lists]

    def split(args: Terms) -> list[Terms]:
        starts = [sum(sizes[:i]) for i in range(len(sizes))]
        return [args[start : start + size] for start, size in zip(starts, sizes, strict=True)]

    op = Operator(
        name,
        lambda *args: holds(*split(args)),
        is_constraint=True,
        data=split,
        decompose=lambda *args: decompose(*split(args)),
    )
    return Call(op, tuple(e for one in lists for e in one))


def _equally_long(owner: str, **lists: Iterable[TermLike]) -> list[tuple[Term, ...]]:
    found = {name: terms(one, owner) for name, one in lists.items()}
    if len({len(one) for one in found.values()}) > 1:
        sizes = ", ".join(f"{len(one)} {name}" for name, one in found.items())
        raise ValueError(f"{owner} needs lists of one length, not {sizes}")
    for name in ("durations", "demands"):
        if any(not isinstance(e, Expr) and e < 0 for e in found.get(name, ())):
            raise ValueError(f"{owner} takes no negative {name}")
    return list(found.values())


def no_overlap(starts: Iterable[TermLike], durations: Iterable[TermLike]) -> Expr:
    """No two tasks run at the same time. A task of duration 0 never runs."""

    def holds(starts: Terms, durations: Terms) -> bool:
        return _fits(starts, durations, [1] * len(starts), [1])

    def decompose(starts: Terms, durations: Terms) -> Constraint:
        pairs = combinations(zip(starts, durations, strict=True), 2)
        apart = [any_of([s + d <= t, t + e <= s, d == 0, e == 0]) for (s, d), (t, e) in pairs]
        return all_of([*(d >= 0 for d in durations), *apart])

    lists = _equally_long("no_overlap", starts=starts, durations=durations)
    return _global("no_overlap", holds, decompose, *lists)


def cumulative(
    starts: Iterable[TermLike],
    durations: Iterable[TermLike],
    demands: Iterable[TermLike],
    capacity: TermLike,
) -> Expr:
    """At no time do the running tasks together demand more than the capacity."""

    def decompose(starts: Terms, durations: Terms, demands: Terms, capacity: Terms) -> Constraint:
        tasks = list(zip(starts, durations, demands, strict=True))
        loads = [sum(all_of([s <= t, t < s + d]) * r for s, d, r in tasks) for t in starts]
        signs = [e >= 0 for e in (*durations, *demands, *capacity)]
        return all_of([*signs, *(load <= capacity[0] for load in loads)])

    lists = _equally_long("cumulative", starts=starts, durations=durations, demands=demands)
    return _global("cumulative", _fits, decompose, *lists, [term(capacity)])


def _fits(starts: Terms, durations: Terms, demands: Terms, capacity: Terms) -> bool:
    tasks = list(zip(starts, durations, demands, strict=True))
    peak = max((sum(r for s, d, r in tasks if s <= t < s + d) for t in starts), default=0)
    return all(e >= 0 for e in (*durations, *demands)) and bool(peak <= capacity[0])


def circuit(successors: Iterable[TermLike]) -> Expr:
    """Going from each place `i`, counted from 0, to `successors[i]` is one tour of all places."""

    def holds(successors: Terms) -> bool:
        unvisited, place = dict(enumerate(successors)), 0
        while place in unvisited:
            place = unvisited.pop(place)
        return not unvisited and place == 0

    def decompose(successors: Terms) -> Constraint:
        tour: list[Any] = [0]
        for _ in successors:
            tour.append(element(successors, tour[-1]))
        return all_of([*(place != 0 for place in tour[1:-1]), tour[-1] == 0])

    return _global("circuit", holds, decompose, terms(successors, "circuit"))


def inverse(xs: Iterable[TermLike], ys: Iterable[TermLike]) -> Expr:
    """`xs` and `ys` are permutations of 0, 1, ..., with `xs[i] == j` just when `ys[j] == i`."""
    return _global(
        "inverse",
        lambda xs, ys: all(dict(enumerate(ys)).get(x) == i for i, x in enumerate(xs)),
        lambda xs, ys: all_of(element(ys, x) == i for i, x in enumerate(xs)),
        *_equally_long("inverse", xs=xs, ys=ys),
    )


def lex_less(xs: Iterable[TermLike], ys: Iterable[TermLike]) -> Expr:
    """`xs` comes before `ys`, as Python orders tuples."""

    def decompose(xs: Terms, ys: Terms) -> Constraint:
        less: Constraint = len(xs) < len(ys)
        for x, y in reversed(list(zip(xs, ys, strict=False))):
            less = any_of([x < y, all_of([x == y, less])])
        return less

    lists = terms(xs, "lex_less"), terms(ys, "lex_less")
    return _global("lex_less", lambda xs, ys: xs < ys, decompose, *lists)


def count(es: Iterable[TermLike], value: TermLike) -> Expr:
    """How many of the expressions equal `value`."""
    return Call(ops.COUNT, (term(value), *terms(es, "count")))
