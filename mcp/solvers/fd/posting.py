"""Which propagators each flat constraint gets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from ...expressions import ranges as sets
from ...expressions.flat import Target
from ...expressions.ranges import Ranges
from .arithmetic import Absolute, Extreme, Square, Times
from .automata import Regular
from .counting import Cardinality, NValues
from .different import DiffersFromRest, DiffersUnlessExcepted, HallIntervals, Matching
from .linear import Equal, NotEqual, Terms, at_most, more_than
from .logic import Clause, Implied, Member
from .lookup import Element, Table
from .packing import ApartFromRest, BinPacking
from .scheduling import Cumulative, Disjunctive, OptionalCumulative, OptionalDisjunctive
from .sequences import Count, Inverse, LexLess, NoSubtour, OneTour
from .store import Propagator

Propagators = Iterator[Propagator]

# A longer sum, clause or maximum becomes a tree of short ones. It prunes as much, and a change
# to one variable then costs the height of the tree, not the length of the constraint.
_LONGEST = 64
_GROUP = 16

_RELATIONS = {"le": (at_most, more_than), "eq": (Equal, NotEqual), "ne": (NotEqual, Equal)}


def _linear(
    relation: str,
    state: Target,
    coefficients: Sequence[int],
    variables: Sequence[int],
    constant: int,
    switch: int | None = None,
) -> Propagators:
    terms = list(zip(coefficients, variables, strict=True))
    while len(terms) > _LONGEST:
        groups = [terms[i : i + _GROUP] for i in range(0, len(terms), _GROUP)]
        terms = [(1, _sum_variable(state, group)) for group in groups]
        for group, (_, total) in zip(groups, terms, strict=True):
            yield Equal([*group, (-1, total)], 0)
    holds, fails = _RELATIONS[relation]
    if switch is None:
        yield holds(terms, constant)
    else:
        yield Implied(switch, 1, holds(terms, constant))
        yield Implied(switch, 0, fails(terms, constant))


def _sum_variable(state: Target, terms: Terms) -> int:
    ends = [sorted(a * end for end in state.bounds(x)) for a, x in terms]
    return state.add_variable(sum(lo for lo, _ in ends), sum(hi for _, hi in ends), int)


def _clause(state: Target, positive: Sequence[int], negative: Sequence[int]) -> Propagators:
    if len(positive) + len(negative) <= _LONGEST:
        yield Clause(positive, negative)
    else:
        signs = [-1] * len(positive) + [1] * len(negative)
        yield from _linear("le", state, signs, [*positive, *negative], len(negative) - 1)


def _extreme(is_max: bool, state: Target, z: int, xs: Sequence[int]) -> Propagators:
    xs = list(dict.fromkeys(xs))
    while len(xs) > _LONGEST:
        groups = [xs[i : i + _GROUP] for i in range(0, len(xs), _GROUP)]
        xs = []
        for group in groups:
            ends = [end for x in group for end in state.bounds(x)]
            xs.append(state.add_variable(min(ends), max(ends), int))
            yield Extreme(xs[-1], group, is_max)
    yield Extreme(z, xs, is_max)


def _member_reified(state: Target, x: int, allowed: Ranges, switch: int) -> Propagators:
    yield Implied(switch, 1, Member(x, allowed))
    yield Implied(switch, 0, Member(x, sets.complement(allowed, *state.bounds(x))))


def _all_different(
    stronger: type[HallIntervals | Matching] | None,
    _: Target,
    variables: Sequence[int],
    offsets: Sequence[int],
) -> Propagators:
    views = list(zip(variables, offsets, strict=True))
    yield from (DiffersFromRest(view, views) for view in views)
    if stronger:
        yield stronger(views)


def _all_different_except(
    prunes_domains: bool, _: Target, variables: Sequence[int], excepted: Ranges
) -> Propagators:
    views = [(x, 0) for x in variables]
    if excepted:
        yield from (DiffersUnlessExcepted(view, views, excepted) for view in views)
    else:
        yield from (DiffersFromRest(view, views) for view in views)
    if prunes_domains:
        yield Matching(views, excepted)


def _no_overlap_2d(state: Target, *columns: Sequence[int]) -> Propagators:
    rectangles = list(zip(*columns, strict=True))
    yield from (ApartFromRest(own, rectangles) for own in rectangles)
    # Seen along one axis, the rectangles are tasks whose demands are their other sides. This is
    # implied, but finds a crowded strip long before the pairs of rectangles do.
    xs, ys, widths, heights, present = columns
    for starts, durations, places, demands in (
        (xs, widths, ys, heights),
        (ys, heights, xs, widths),
    ):
        sides = zip(places, demands, strict=True)
        room = max(state.bounds(place)[1] + state.bounds(side)[1] for place, side in sides)
        room -= min(state.bounds(place)[0] for place in places)
        capacity = state.add_variable(room, room, int)
        yield OptionalCumulative(starts, durations, demands, present, capacity)


def _bin_packing(
    state: Target, bins: Sequence[int], sizes: Sequence[int], loads: Sequence[int]
) -> Propagators:
    yield BinPacking(bins, sizes, loads)
    times = Counter(loads)
    yield from _linear("eq", state, list(times.values()), list(times), sum(sizes))


def _tour(kind: type[NoSubtour | OneTour], state: Target, successors: Sequence[int]) -> Propagators:
    yield kind(successors)
    yield from _all_different(None, state, successors, [0] * len(successors))


def _constant_element(state: Target, index: int, items: Sequence[int], z: int) -> Propagators:
    constants = {item: state.add_variable(item, item, int) for item in dict.fromkeys(items)}
    yield Element(index, [constants[item] for item in items], z)


def _just(make: Callable[..., Propagator]) -> Callable[..., Propagators]:
    return lambda _, *args: iter([make(*args)])


PROPAGATORS: dict[str, Callable[..., Propagators]] = {
    **{f"int_lin_{r}{end}": partial(_linear, r) for r in _RELATIONS for end in ("", "_reif")},
    "bool_clause": _clause,
    "set_in": _just(Member),
    "set_in_reif": _member_reified,
    "int_times": _just(lambda x, y, z: Square(x, z) if x == y else Times(x, y, z)),
    "int_abs": _just(Absolute),
    "array_int_minimum": partial(_extreme, False),
    "array_int_maximum": partial(_extreme, True),
    "array_int_element": _constant_element,
    "array_var_int_element": _just(Element),
    "table_int": lambda state, xs, rows: iter([Table(xs, rows, state.store.poll)]),
    "all_different_int": partial(_all_different, None),
    "all_different_bounds": partial(_all_different, HallIntervals),
    "all_different_domain": partial(_all_different, Matching),
    "count_eq": _just(Count),
    "circuit": partial(_tour, NoSubtour),
    "subcircuit": partial(_tour, OneTour),
    "inverse": _just(Inverse),
    "lex_less_int": _just(LexLess),
    "disjunctive": _just(Disjunctive),
    "cumulative": _just(Cumulative),
    "disjunctive_optional": _just(OptionalDisjunctive),
    "cumulative_optional": _just(OptionalCumulative),
    "no_overlap_2d": _no_overlap_2d,
    "bin_packing": _bin_packing,
    "regular": _just(Regular),
    "global_cardinality": _just(Cardinality),
    "n_values": _just(NValues),
    "all_different_except": partial(_all_different_except, False),
    "all_different_except_domain": partial(_all_different_except, True),
}
