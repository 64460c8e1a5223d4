"""FlatZinc's constraints, as ours. Its arrays count from 1, and its division truncates."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from ..expressions import ranges
from ..expressions.flat import Flat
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
    circuit,
    cumulative,
    inverse,
    lex_less,
    no_overlap,
    table,
)
from ..expressions.terms import Variable


class Builtin(NamedTuple):
    signature: str
    """A letter for each argument: `i` an integer, `b` a Boolean, `c` a constant, `s` a set;
    a capital for an array."""
    make: Callable[..., Any]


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
    return [x - first for x in xs]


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
    "fzn_cumulative": Builtin("IIIi", cumulative),
    "fzn_disjunctive": Builtin("II", no_overlap),
    "fzn_lex_less_int": Builtin("II", lex_less),
    "mcp_table": Builtin("IC", _rows),
    "mcp_circuit": Builtin("Ic", lambda xs, first: circuit(_shifted(xs, first))),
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


def as_flat(name: str, args: list[Any]) -> Flat | None:
    """The commonest constraints are flat already, and large files load much faster that way."""
    if name == "bool_clause":
        positive, negative = map(_indices, args)
        is_plain = positive is not None and negative is not None and _indices(args[0] + args[1])
        return Flat(name, (positive, negative)) if is_plain else None
    if name in ("int_times", "int_abs"):
        return None if (operands := _indices(args)) is None else Flat(name, operands)
    if name == "set_in" and isinstance(args[0], Variable) and ranges.count(args[1].ranges):
        return Flat(name, (args[0]._index, args[1].ranges))
    kind, *words = ("int", "eq") if name == "bool2int" else name.split("_")
    switch = args[-1:] if words[-1:] == ["reif"] else []
    words = words[: len(words) - len(switch)]
    if (
        kind != "int"
        or words[-1] not in _RELATIONS
        or not all(isinstance(b, Variable) for b in switch)
    ):
        return None
    coefficients, xs, bound = args[:3] if words[0] == "lin" else ((1, -1), args[:2], 0)
    if not isinstance(bound, int) or len(coefficients) != len(xs):
        return None
    terms: dict[int, int] = {}
    for a, x in zip(coefficients, xs, strict=True):
        if not isinstance(x, Variable):
            bound -= a * x
        elif not a or x._index in terms:
            return None
        else:
            terms[x._index] = a
    relation, bound = ("le", bound - 1) if words[-1] == "lt" else (words[-1], bound)
    flat = (tuple(terms.values()), tuple(terms), bound, *(b._index for b in switch))
    return Flat(f"int_lin_{relation}{'_reif' * len(switch)}", flat) if terms else None


def _indices(xs: list[Any]) -> tuple[int, ...] | None:
    """Only for distinct variables."""
    found = {x._index: None for x in xs if isinstance(x, Variable)}
    return tuple(found) if len(found) == len(xs) else None
