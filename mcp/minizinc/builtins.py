"""FlatZinc's constraints as expressions, which every solver takes.

Its arrays count from 1, and its division truncates. `translation.py` has shorter ways for most.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from ..expressions import ranges
from ..expressions.functions import (
    all_of,
    any_of,
    count,
    element,
    implies,
    maximum,
    minimum,
    not_,
    within,
)
from ..expressions.globals import (
    all_different,
    bin_packing,
    circuit,
    cumulative,
    global_cardinality,
    inverse,
    lex_less,
    n_values,
    no_overlap,
    no_overlap_2d,
    regular,
    subcircuit,
    table,
)
from .flatzinc import IntSet


class Builtin(NamedTuple):
    signature: str
    """A letter for each argument: `i` an integer, `b` a Boolean, `c` a constant, `s` a set;
    a capital for an array."""
    make: Callable[..., Any]
    """Called at the node where the model is posted, so it may read the variables' bounds."""


def _dot(coefficients: list[int], xs: list[Any]) -> Any:
    return sum(a * x for a, x in zip(coefficients, xs, strict=True))


def truncated(a: Any, b: Any) -> tuple[Any, Any]:
    """The quotient and the remainder. Both are undefined if `b` is 0."""
    a, b = (
        minimum([e]) if isinstance(e, int) else e for e in (a, b)
    )  # so that Python does not divide
    return (abs(a) // abs(b)) * (1 - 2 * ((a < 0) != (b < 0))), (abs(a) % abs(b)) * (
        1 - 2 * (a < 0)
    )


def power(x: Any, y: Any, z: Any, most: int) -> Any:
    """`x ** y == z`, where `y` can exceed `most` only for the bases -1, 0 and 1."""
    x, y, z = (minimum([e]) if isinstance(e, int) else e for e in (x, y, z))
    # Bases 1 and -1 repeat, and any other is too large or gives 0 outside the small exponents.
    cases = [(x == 1) & (z == 1), (x == -1) & (z == 1 - 2 * (y % 2)), (x == 0) & (y > 0) & (z == 0)]
    cases += [(y == 0) & (z == 1), (y == 1) & (z == x), (y < 0) & (abs(x) > 1) & (z == 0)]
    # Dividing down from `z`, where multiplying up from `x` would outgrow a solver's range.
    rest, divides, base = z, abs(x) > 1, x + (x == 0)
    for exponent in range(1, most + 1):
        rest, divides = rest // base, divides & (rest % base == 0)
        cases.append(divides & (y == exponent) & (rest == 1))
    return any_of(cases)


def _clause(positive: list[Any], negative: list[Any]) -> Any:
    return any_of([*positive, *map(not_, negative)])


def _rows(xs: list[Any], cells: list[int]) -> Any:
    return table(xs, zip(*[iter(cells)] * len(xs), strict=True))


def _shifted(xs: list[Any], first: int) -> list[Any]:
    return [x - first for x in xs] if first else xs


def _cardinalities(xs: list[Any], values: list[int], counts: list[Any]) -> Any:
    """A value may be listed twice."""
    pairs = list(zip(values, counts, strict=True))
    last = dict(pairs)
    others = [global_cardinality(xs, {value: n}) for value, n in pairs if n is not last[value]]
    return all_of([global_cardinality(xs, last), *others])


def _cardinality_ranges(xs: list[Any], values: list[int], lows: list[int], highs: list[int]) -> Any:
    counts = [range(lo, hi + 1) for lo, hi in zip(lows, highs, strict=True)]
    return _cardinalities(xs, values, counts)


def _different_except(xs: list[Any], excepted: IntSet) -> Any:
    if len(excepted.ranges) == 1:  # which may be too wide to list
        [(lo, hi)] = excepted.ranges
        return all_different(xs, except_values=range(lo, hi + 1))
    return all_different(xs, except_values=_members(excepted))


def _members(values: IntSet) -> Iterator[int]:
    return (value for lo, hi in values.ranges for value in range(lo, hi + 1))


def _automaton(xs: list[Any], symbols: int, targets: list[int], start: int, final: IntSet) -> Any:
    """`targets` has a row for each state, and a column for each symbol. State 0 is failure."""
    if symbols < 1:
        raise ValueError("it needs at least one symbol")
    steps = {(i // symbols + 1, i % symbols + 1): to for i, to in enumerate(targets) if to}
    states = ranges.intersection(final.ranges, ranges.of_values([start, *steps.values()]))
    return regular(xs, steps, start, _members(IntSet(states)))


def _first_greatest(xs: list[Any], first: int, place: Any) -> Any:
    if not xs:
        return False
    greatest = maximum(xs)
    is_greatest = [x == greatest for x in xs]
    none_earlier = [implies(c, place <= i) for i, c in enumerate(is_greatest, first)]
    return all_of([element(is_greatest, place - first) == 1, *none_earlier])


def _increasing(xs: list[Any]) -> Any:
    return all_of(x <= y for x, y in pairwise(xs))


def _lex_at_most(xs: list[Any], ys: list[Any]) -> Any:
    return lex_less(xs, [*ys, 0] if len(xs) == len(ys) else ys)


def _has_member(xs: list[Any], y: Any) -> Any:
    return any_of(x == y for x in xs)


def _sorted_as(xs: list[Any], ys: list[Any]) -> Any:
    as_often = [count(xs, y) == count(ys, y) for _, y in zip(xs, ys, strict=True)]
    members = [_has_member(ys, x) for x in xs]  # implied, but it prunes `xs`
    return all_of([_increasing(ys), *as_often, *members])


def _precedes(before: int, after: int, xs: list[Any]) -> Any:
    was_seen: Any = False
    parts = []
    for x in xs:
        parts.append(any_of([was_seen, x != after]))
        was_seen = any_of([was_seen, x == before])
    return all_of(parts)


def _least(x: Any) -> int:
    return int(x if isinstance(x, int) else x.lb)


def _within_capacity(
    starts: list[Any], durations: list[Any], demands: list[Any], capacity: Any
) -> Any:
    """If no two tasks fit together, `no_overlap` prunes far more than `cumulative` does."""
    least = sorted(map(_least, demands))
    most = capacity if isinstance(capacity, int) else capacity.ub
    if len(least) < 2 or least[0] < 0 or least[0] + least[1] <= most:
        return cumulative(starts, durations, demands, capacity)
    fits = [any_of([d == 0, r <= capacity]) for d, r in zip(durations, demands, strict=True)]
    return all_of([no_overlap(starts, durations), capacity >= 0, *fits])


def _rectangles_apart(*columns: list[Any]) -> Any:
    """Unlike `no_overlap_2d`, `diffn` also binds a rectangle with a side of 0 or less."""
    boxes = [(min(map(_least, box[2:])), box) for box in zip(*columns, strict=True)]
    whole = [box for side, box in boxes if side >= 0]
    parts = [no_overlap_2d(*zip(*whole, strict=True))] if whole else []
    if any(side <= 0 for side, _ in boxes):
        parts += [
            any_of([x + w <= u, u + a <= x, y + h <= v, v + b <= y])
            for (one, (x, y, w, h)), (other, (u, v, a, b)) in combinations(boxes, 2)
            if min(one, other) <= 0
        ]
    return all_of(parts)


_RELATIONS = {"eq": operator.eq, "ne": operator.ne, "le": operator.le, "lt": operator.lt}


def _linear(relation: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda coefficients, xs, c: relation(_dot(coefficients, xs), c)


# Each of these also has a form `_reif`, and a form `_imp`.
_REIFIABLE = {
    **{f"int_{name}": Builtin("ii", relation) for name, relation in _RELATIONS.items()},
    **{f"bool_{name}": Builtin("bb", relation) for name, relation in _RELATIONS.items()},
    **{f"int_lin_{name}": Builtin("CIi", _linear(r)) for name, r in _RELATIONS.items()},
    **{f"bool_lin_{name}": Builtin("CBi", _linear(r)) for name, r in _RELATIONS.items()},
    "bool_clause": Builtin("BB", _clause),
    "set_in": Builtin("is", lambda x, s: within(x, s.ranges)),
}
# With one more argument, these are reified.
_CONNECTIVES = {
    "bool_and": Builtin("bb", lambda *bs: all_of(bs)),
    "bool_or": Builtin("bb", lambda *bs: any_of(bs)),
    "bool_xor": Builtin("bb", operator.ne),
    "array_bool_and": Builtin("B", all_of),
    "array_bool_or": Builtin("B", any_of),
    "array_bool_xor": Builtin("B", lambda bs: sum(bs) % 2 == 1),
}
_PLAIN = {
    "bool2int": Builtin("bi", operator.eq),
    "bool_not": Builtin("bb", operator.ne),
    "int_abs": Builtin("ii", lambda a, b: abs(a) == b),
    "int_plus": Builtin("iii", lambda a, b, c: a + b == c),
    "int_times": Builtin("iii", lambda a, b, c: a * b == c),
    "int_div": Builtin("iii", lambda a, b, c: truncated(a, b)[0] == c),
    "int_mod": Builtin("iii", lambda a, b, c: truncated(a, b)[1] == c),
    # `model.py` adds the last argument of `power`, from the domains.
    "int_pow": Builtin("iii", power),
    "int_pow_fixed": Builtin("ici", power),
    "int_min": Builtin("iii", lambda a, b, c: minimum([a, b]) == c),
    "int_max": Builtin("iii", lambda a, b, c: maximum([a, b]) == c),
    "array_int_minimum": Builtin("iI", lambda m, xs: bool(xs) and minimum(xs) == m),
    "array_int_maximum": Builtin("iI", lambda m, xs: bool(xs) and maximum(xs) == m),
    **{
        f"array_{variant}{kind}_element": Builtin(
            signature, lambda i, xs, r: element(xs, i - 1) == r
        )
        for kind, signature in (("int", "iIi"), ("bool", "iBb"))
        for variant in ("", "var_")
    },
    # The global constraints of our MiniZinc library.
    "fzn_all_different_int": Builtin("I", all_different),
    "fzn_count_eq": Builtin("Iii", lambda xs, y, c: count(xs, y) == c),
    "fzn_cumulative": Builtin("IIIi", _within_capacity),
    "fzn_diffn": Builtin("IIII", _rectangles_apart),
    "fzn_disjunctive": Builtin("II", no_overlap),
    "fzn_alldifferent_except": Builtin("Is", _different_except),
    "fzn_among": Builtin("iIs", lambda n, xs, s: sum(within(x, s.ranges) for x in xs) == n),
    "fzn_global_cardinality": Builtin("ICI", _cardinalities),
    "fzn_global_cardinality_low_up": Builtin("ICCC", _cardinality_ranges),
    "fzn_nvalue": Builtin("iI", lambda n, xs: n_values(xs) == n),
    "fzn_sort": Builtin("II", _sorted_as),
    "fzn_value_precede_int": Builtin("ccI", _precedes),
    "fzn_increasing_int": Builtin("I", _increasing),
    "fzn_increasing_bool": Builtin("B", _increasing),
    "fzn_lex_less_int": Builtin("II", lex_less),
    "fzn_lex_less_bool": Builtin("BB", lex_less),
    "fzn_lex_lesseq_int": Builtin("II", _lex_at_most),
    "fzn_lex_lesseq_bool": Builtin("BB", _lex_at_most),
    "fzn_member_int": Builtin("Ii", _has_member),
    "fzn_member_bool": Builtin("Bb", _has_member),
    "fzn_member_int_reif": Builtin("Iib", lambda xs, y, b: _is_equivalent(b, _has_member(xs, y))),
    "fzn_member_bool_reif": Builtin("Bbb", lambda xs, y, b: _is_equivalent(b, _has_member(xs, y))),
    "mcp_arg_max": Builtin("Ici", _first_greatest),
    "mcp_arg_min": Builtin("Ici", lambda xs, *rest: _first_greatest([-x for x in xs], *rest)),
    "mcp_bin_packing": Builtin(
        "IcIC", lambda loads, first, bins, sizes: bin_packing(_shifted(bins, first), sizes, loads)
    ),
    "mcp_cumulative_optional": Builtin("IIIiB", cumulative),
    "mcp_disjunctive_optional": Builtin("IIB", no_overlap),
    "mcp_regular": Builtin("IcCcs", _automaton),
    "mcp_table_reif": Builtin("ICb", lambda xs, cells, b: _is_equivalent(b, _rows(xs, cells))),
    "mcp_table": Builtin("IC", _rows),
    "mcp_circuit": Builtin("Ic", lambda xs, first: circuit(_shifted(xs, first))),
    "mcp_subcircuit": Builtin("Ic", lambda xs, first: subcircuit(_shifted(xs, first))),
    "mcp_inverse": Builtin(
        "IcIc", lambda f, i, g, j: len(f) == len(g) and inverse(_shifted(f, j), _shifted(g, i))
    ),
}


def _with_switch(builtin: Builtin, link: Callable[[Any, Any], Any]) -> Builtin:
    return Builtin(builtin.signature + "b", lambda *args: link(args[-1], builtin.make(*args[:-1])))


def _is_equivalent(switch: Any, c: Any) -> Any:
    return (c if switch else not_(c)) if isinstance(switch, bool) else switch == c


BUILTINS: dict[tuple[str, int], Builtin] = {
    (name, len(builtin.signature)): builtin
    for name, builtin in [
        *(_PLAIN | _REIFIABLE | _CONNECTIVES).items(),
        *((name, _with_switch(b, _is_equivalent)) for name, b in _CONNECTIVES.items()),
        *(
            (f"{n}_reif", _with_switch(b, _is_equivalent))
            for n, b in (_REIFIABLE | _CONNECTIVES).items()
        ),
        *((f"{n}_imp", _with_switch(b, implies)) for n, b in (_REIFIABLE | _CONNECTIVES).items()),
    ]
}
