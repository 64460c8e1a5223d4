"""Constraints, each with a plain predicate that says when it holds.

A case is one function. Called with `Library` and variables it makes the constraint; called with
`Plain` and integers it gives the truth, by Python's own arithmetic.
"""

import itertools
import operator
from collections import Counter
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from ..expressions import functions
from ..expressions import globals as global_constraints

Case = Callable[[Any, Any, Any, Any], Any]


class _Undefined:
    """The result of a division by zero or a bad index: it makes comparisons false."""

    def _itself(self, *_: object) -> Any:
        return self

    def _false(self, _: object) -> bool:
        return False

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __abs__ = __neg__ = _itself
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _false


def _strict(function: Callable[..., Any], otherwise: object = _Undefined()) -> Callable[..., Any]:
    def checked(*args: Any, **options: Any) -> Any:
        flat = [v for arg in args for v in (arg if isinstance(arg, list) else [arg])]
        is_undefined = any(isinstance(v, _Undefined) for v in flat)
        return otherwise if is_undefined else function(*args, **options)

    return checked


def _is_tour(successors: list[int]) -> bool:
    places = range(len(successors))
    orders = itertools.permutations(places) if sorted(successors) == list(places) else ()
    return any(
        [successors[place] for place in order] == [*order[1:], *order[:1]] for order in orders
    )


def _is_tour_of_some(successors: list[int]) -> bool:
    visited = [place for place, after in enumerate(successors) if after != place]
    numbers = {place: number for number, place in enumerate(visited)}
    return _is_tour([numbers.get(successors[place], -1) for place in visited])


def _run_in_turn(starts: Any, durations: Any, present: Any = None, setups: Any = None) -> bool:
    running = [i for i, d in enumerate(durations) if d and (present is None or present[i])]
    return _is_within_capacity(starts, durations, [1] * len(starts), 1, present) and all(
        starts[j] - starts[i] - durations[i] >= setups[i][j]
        for i, j in itertools.permutations(running if setups else [], 2)
        if starts[i] < starts[j]
    )


def _is_within_capacity(
    starts: Any, durations: Any, demands: Any, capacity: int, present: Any = None
) -> bool:
    if present is not None:
        kept = [list(itertools.compress(one, present)) for one in (starts, durations, demands)]
        return _is_within_capacity(kept[0], kept[1], kept[2], capacity)
    changes: Counter[int] = Counter()  # of the load, at each time
    for start, duration, demand in zip(starts, durations, demands, strict=True):
        changes[start] += demand
        changes[start + duration] -= demand
    loads = itertools.accumulate(changes[time] for time in sorted(changes))
    return min([*durations, *demands, capacity]) >= 0 and all(load <= capacity for load in loads)


def _are_apart(xs: Any, ys: Any, widths: Any, heights: Any) -> bool:
    solid = [box for box in zip(xs, ys, widths, heights, strict=True) if box[2] and box[3]]
    return min([0, *widths, *heights]) == 0 and all(
        x + w <= u or u + a <= x or y + h <= v or v + b <= y
        for (x, y, w, h), (u, v, a, b) in itertools.combinations(solid, 2)
    )


def _are_different(es: Any, strength: str = "", except_values: Any = ()) -> bool:
    return all(a != b or a in except_values for a, b in itertools.combinations(es, 2))


def _is_accepted(es: Any, transitions: Any, state: Any, accepting: Any) -> bool:
    for e in es:
        if (state, e) not in transitions:
            return False
        state = transitions[state, e]
    return state in accepting


def _has_counts(es: Any, counts: Any) -> bool:
    return all(
        es.count(value) in wanted if isinstance(wanted, range) else wanted == es.count(value)
        for value, wanted in counts.items()
    )


def _is_packing(bins: Any, sizes: Any, loads: Any) -> bool:
    items = list(zip(bins, sizes, strict=True))
    return all(0 <= place < len(loads) and size >= 0 for place, size in items) and all(
        load == sum(size for place, size in items if place == j) for j, load in enumerate(loads)
    )


Library = SimpleNamespace(
    div=operator.floordiv, mod=operator.mod, **vars(functions) | vars(global_constraints)
)
Plain = SimpleNamespace(
    div=_strict(lambda a, b: a // b if b else _Undefined()),
    mod=_strict(lambda a, b: a % b if b else _Undefined()),
    element=_strict(lambda es, i: es[i] if 0 <= i < len(es) else _Undefined()),
    minimum=_strict(min),
    maximum=_strict(max),
    all_different=_strict(_are_different, False),
    n_values=_strict(lambda es: len(Counter(es))),
    regular=_strict(_is_accepted, False),
    global_cardinality=_strict(_has_counts, False),
    bin_packing=_strict(_is_packing, False),
    no_overlap_2d=_strict(_are_apart, False),
    count=_strict(lambda es, value: sum(e == value for e in es)),
    lex_less=_strict(operator.lt, False),
    inverse=_strict(
        lambda xs, ys: sorted(enumerate(xs)) == sorted((y, j) for j, y in enumerate(ys)), False
    ),
    circuit=_strict(_is_tour, False),
    subcircuit=_strict(_is_tour_of_some, False),
    cumulative=_strict(_is_within_capacity, False),
    no_overlap=_strict(_run_in_turn, False),
    table=_strict(lambda es, rows: tuple(es) in rows, False),
    member=_strict(lambda e, values: e in values, False),
    all_of=all,
    any_of=any,
    not_=operator.not_,
    implies=lambda a, b: not a or b,
)

ROWS = [(0, 1, 2), (-2, -2, 1), (1, 1, 1), (2, 0, -1), (0, 0, 7), (1, -1, 1)]
# From 0 to 2 takes longer than by way of 1. The diagonal is ignored.
SETUPS = [[9, 0, 3], [1, 9, 0], [1, 2, 9]]
# No two 1s in a row, and after a -2 nothing but 0s. The state "lost" cannot be reached.
STEPS = {
    **{("free", 0): "free", ("free", 1): "busy", ("free", -2): "done", ("free", 2): "trap"},
    **{("busy", 0): "free", ("busy", -1): "busy", ("done", 0): "done", ("lost", 1): "free"},
}

CASES: dict[str, Case] = {
    "le": lambda m, x, y, z: 2 * x - 3 * y + z <= 1,
    "lt": lambda m, x, y, z: x + 1 < y,
    "ge": lambda m, x, y, z: 2 * x + 4 * y >= 3,
    "gt": lambda m, x, y, z: -x > y - z,
    "eq": lambda m, x, y, z: 2 * x + 3 * y == z - 1,
    "sum": lambda m, x, y, z: x + y == z,
    "parity": lambda m, x, y, z: 2 * x == 2 * y + 1,
    "cancelling": lambda m, x, y, z: x - x + 0 * z <= y,
    "at most": lambda m, x, y, z: x + y + z <= 1,
    "unary ne": lambda m, x, y, z: x != 1,
    "ne": lambda m, x, y, z: x != y + 1,
    "long ne": lambda m, x, y, z: 2 * x + y != 3 * z,
    "times": lambda m, x, y, z: x * y == z,
    "times of sums": lambda m, x, y, z: (x + 1) * (y - z) >= 2,
    "square": lambda m, x, y, z: x * x == y + z,
    "abs": lambda m, x, y, z: abs(x - y) == z,
    "div": lambda m, x, y, z: m.div(x, y) == z,
    "div ne": lambda m, x, y, z: m.div(3 * x + 1, y) != z,
    "div by constant": lambda m, x, y, z: m.div(x + y, -2) == z,
    "div by zero": lambda m, x, y, z: m.div(x, 0) <= y,
    "constant div": lambda m, x, y, z: m.div(5, x) > y,
    "mod": lambda m, x, y, z: m.mod(2 * x + 1, y) == z,
    "mod by constant": lambda m, x, y, z: m.mod(x - y, 3) <= m.mod(z, -2) + 1,
    "nested div": lambda m, x, y, z: 0 * m.div(x, m.mod(y, z)) == 0,
    "minimum": lambda m, x, y, z: m.minimum([x, y + 1, 1]) == z,
    "maximum": lambda m, x, y, z: m.maximum([x, -y]) < z,
    "element": lambda m, x, y, z: m.element([x, y, 1], z) == y,
    "constant element": lambda m, x, y, z: m.element([2, -1, 2, 0], x + y) != z,
    "empty element": lambda m, x, y, z: m.element([], x) != y,
    "element of div": lambda m, x, y, z: m.element([x, 2], m.div(y, z)) >= 0,
    "and": lambda m, x, y, z: (x < y) & (y != z),
    "or": lambda m, x, y, z: (x < y) | (y == z) | (z > 1),
    "implies": lambda m, x, y, z: m.implies(x > 0, m.div(y, z) == 1),
    "nested logic": lambda m, x, y, z: m.any_of([m.all_of([x == 1, m.not_(y < z)]), x + z == -3]),
    "plain bools": lambda m, x, y, z: m.any_of([False, m.all_of([True, x < y]), m.any_of([])]),
    "equivalence": lambda m, x, y, z: (x < y) == (y <= z),
    "xor": lambda m, x, y, z: m.not_(x == 0) != (y + z == 1),
    "counting": lambda m, x, y, z: (x == 1) + (y > 0) * 2 - m.not_(z == x) == 1,
    "all_different": lambda m, x, y, z: m.all_different([x, y, z]),
    "all_different offsets": lambda m, x, y, z: m.all_different([x + 1, y, z - 1, 0]),
    "all_different terms": lambda m, x, y, z: m.all_different([x - y, -z, 2 * x, y * z, y]),
    "all_different of div": lambda m, x, y, z: m.all_different([m.div(x, y), z]),
    "all_different of none": lambda m, x, y, z: m.all_different([]),
    "all_different bounds": lambda m, x, y, z: m.all_different([x, y + 1, -z, 0], "bounds"),
    "all_different domain": lambda m, x, y, z: m.all_different([x, y - 1, z * z, 1], "domain"),
    "count": lambda m, x, y, z: m.count([x, y, z, 1], 1) == 2,
    "count of a variable": lambda m, x, y, z: m.count([x, y + 1, 0], z) >= y,
    "count of none": lambda m, x, y, z: m.count([], x) == y,
    "lex_less": lambda m, x, y, z: m.lex_less([x, y, 0], [z, x, y]),
    "lex_less of a prefix": lambda m, x, y, z: m.lex_less([x, y], [y, z, 1]),
    "lex_less of a longer": lambda m, x, y, z: m.lex_less([x, y], [z]),
    "inverse": lambda m, x, y, z: m.inverse([x, y, z], [z, x, y]),
    "inverse of terms": lambda m, x, y, z: m.inverse([x + 1, y], [-z, 1 - abs(z)]),
    "circuit": lambda m, x, y, z: m.circuit([x, y, z]),
    "circuit of four": lambda m, x, y, z: m.circuit([x + 1, y + 1, z + 2, 1]),
    "circuit of one": lambda m, x, y, z: m.circuit([x]),
    "subcircuit": lambda m, x, y, z: m.subcircuit([x, y, z]),
    "subcircuit of five": lambda m, x, y, z: m.subcircuit([x + 2, y + 2, z + 2, 2 - z, 4 - abs(x)]),
    "subcircuit through a place": lambda m, x, y, z: m.subcircuit([x + 1, y + 1, z + 2, 2]),
    "subcircuit of one": lambda m, x, y, z: m.subcircuit([x]),
    "subcircuit of none": lambda m, x, y, z: m.subcircuit([]),
    "no_overlap": lambda m, x, y, z: m.no_overlap([x, y, z, 0], [2, 1, 1, 0]),
    "no_overlap of variable length": lambda m, x, y, z: m.no_overlap([x, y], [z, 2]),
    "cumulative": lambda m, x, y, z: m.cumulative([x, y, z, 0], [2, 3, 1, 2], [1, 2, 2, 0], 3),
    "cumulative capacity": lambda m, x, y, z: m.cumulative([x, y], [2, 2], [1, 2], z + 1),
    "cumulative demand": lambda m, x, y, z: m.cumulative([x, 0], [y, 2], [z, 1], 2),
    "no_overlap optional": lambda m, x, y, z: m.no_overlap(
        [x, y, 0, z, 1], [2, 1, 2, 0, 3], [z > 0, True, m.not_(x == y), x < 0, False]
    ),
    "no_overlap optional of variable length": lambda m, x, y, z: m.no_overlap(
        [x, 0, z], [y, z + 1, y], present=[z != 1, x <= y, z != 1]
    ),
    "no_overlap with setups": lambda m, x, y, z: m.no_overlap([x, y, z], [1, 1, 1], setups=SETUPS),
    "no_overlap optional with setups": lambda m, x, y, z: m.no_overlap(
        [x, 0, z], [y, 1, z + 3], [z != 1, x <= y, True], setups=SETUPS
    ),
    "no_overlap of an idle task with setups": lambda m, x, y, z: m.no_overlap(
        [x, y, z], [2, 1, 0], setups=SETUPS
    ),
    "no_overlap of none": lambda m, x, y, z: m.no_overlap([], [], present=[]),
    "cumulative optional": lambda m, x, y, z: m.cumulative(
        [x, y, 0, 0, x], [2, 2, 1, 0, 1], [1, 2, 3, 9, 0], z + 1, [y != 0, True, x < z, True, y > 0]
    ),
    "cumulative optional of variable length": lambda m, x, y, z: m.cumulative(
        [x, 0, y], [z, 2, x + 2], [1, 2, 2], 3, present=[y > -2, m.not_(z == 2), x != y]
    ),
    "cumulative all variable": lambda m, x, y, z: m.cumulative(
        [x, y, 0], [y + 2, 2, z], [z, x + 1, x + 2], y + 3, [z > -2, x != 2, y != z]
    ),
    "cumulative of unit demands": lambda m, x, y, z: m.cumulative(
        [x, y, 0], [1, z, 2], [1, 1, 1], z + 1, [True, x <= y, y != z]
    ),
    "cumulative of none": lambda m, x, y, z: m.cumulative([], [], [], x, present=[]),
    "cumulative of idle tasks": lambda m, x, y, z: m.cumulative([x, y], [0, z], [3, 0], y),
    "no_overlap_2d": lambda m, x, y, z: m.no_overlap_2d(
        [x, z, 0, y, 0], [y, x, 0, z, -2], [2, 1, 1, 0, 3], [1, 2, 2, 2, 0]
    ),
    "no_overlap_2d of variable size": lambda m, x, y, z: m.no_overlap_2d(
        [x, -1, y], [0, y, x], [z, 2, 1], [y + 1, z + 1, 2]
    ),
    "no_overlap_2d of none": lambda m, x, y, z: m.no_overlap_2d([], [], [], []),
    "regular": lambda m, x, y, z: m.regular([x, y, z], STEPS, "free", ["free", "done"]),
    "regular of terms": lambda m, x, y, z: m.regular([x - y, 0, -z, x], STEPS, "busy", {"busy"}),
    "regular of none": lambda m, x, y, z: m.regular([], STEPS, "free", ["free"]),
    "regular with no way": lambda m, x, y, z: m.regular([x, y], STEPS, "free", ["lost"]),
    "global_cardinality": lambda m, x, y, z: m.global_cardinality(
        [x, y, z, 1], {1: range(2, 9), 0: range(0, 3, 2), -2: 0, 7: range(1)}
    ),
    "global_cardinality variable": lambda m, x, y, z: m.global_cardinality(
        [x, y, -z], {0: x, 1: y + 1, 2: x}
    ),
    "global_cardinality of none": lambda m, x, y, z: m.global_cardinality([], {0: x, 1: range(2)}),
    "global_cardinality of no value": lambda m, x, y, z: m.global_cardinality([x, y], {}),
    "bin_packing": lambda m, x, y, z: m.bin_packing([x, y, 1, z], [1, 2, 1, 0], [z + 1, 3 - z]),
    "bin_packing of unit sizes": lambda m, x, y, z: m.bin_packing([x, y], [1, 1], [z, 2 - z]),
    "bin_packing shared": lambda m, x, y, z: m.bin_packing([x, y, x], [1, 1, 1], [z, y, z + 1]),
    "bin_packing of variable size": lambda m, x, y, z: m.bin_packing([x, 0], [y, 1], [z, y]),
    "bin_packing of none": lambda m, x, y, z: m.bin_packing([], [], [x, y + z]),
    "bin_packing with no bin": lambda m, x, y, z: m.bin_packing([x], [0], []),
    "all_different except": lambda m, x, y, z: m.all_different([x, y, z, 0], except_values=[0]),
    "all_different except several": lambda m, x, y, z: m.all_different(
        [x, y + 1, -z, 2], "domain", except_values=[-1, 1, 7]
    ),
    "all_different except of none": lambda m, x, y, z: m.all_different([], except_values=[0]),
    "n_values": lambda m, x, y, z: m.n_values([x, y, z]) == 2,
    "n_values of terms": lambda m, x, y, z: m.n_values([x, y + 1, 0, x, -z, x * z]) == z + 2,
    "n_values of none": lambda m, x, y, z: m.n_values([]) == x,
    "table": lambda m, x, y, z: m.table([x, y, z], ROWS),
    "table of terms": lambda m, x, y, z: m.table([x + y, 1, -z], ROWS),
    "empty table": lambda m, x, y, z: m.table([x], []),
    "member": lambda m, x, y, z: m.member(x, [-2, 0, 1, 9]),
    "member of sum": lambda m, x, y, z: m.member(x + y, [-3, 0, 1, 10**6]),
    "member of none": lambda m, x, y, z: m.member(x * y, []),
}
