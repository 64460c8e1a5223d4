"""From FlatZinc's constraints straight to flat ones, with no expression in between.

Each rule returns whether it could do so. For the rest, `builtins.py` has an expression.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from ..context import Context
from ..expressions import ranges
from ..expressions.flat import Flat
from ..expressions.terms import Variable
from ..support.polling import polled
from .builtins import BUILTINS
from .flatzinc import BOOLEANS, Applied, Declared, IntSet

_SAFE = 2**29  # a solver's own arithmetic may overflow on larger numbers
_MOST_COMBINATIONS = 1_000_000  # that a sum may try, to prune the middle of its domains

Items = Sequence[Any]  # of variables and constants


def post_directly(
    node: Context, calls: Sequence[Applied], variables: Mapping[Declared, Variable]
) -> list[Applied]:
    """Returns the constraints that it could not post."""
    translator, others = _Translator(node, variables), []
    for call in polled(calls, node.poll):
        rule = _RULES.get(call.name)
        if call.annotations and translator.prunes_domains(call):
            continue
        if not (rule and rule(translator, *call.args)) and not translator.as_it_is(call):
            others.append(call)
    node.post_flats(translator.finished())
    return others


def magnitude(x: Declared | IntSet | int) -> int:
    if isinstance(x, int):
        return abs(x)
    pieces = x.ranges if isinstance(x, IntSet) else x.domain
    return max(-pieces[0][0], pieces[-1][1]) if pieces else 0


class _Indices(dict[Any, int]):
    """The solver's index for each variable. A constant gets a fixed variable when it needs one."""

    def __init__(self, node: Context, variables: Mapping[Declared, Variable]) -> None:
        super().__init__({x: variable.index for x, variable in variables.items()})
        self.node = node

    def __missing__(self, constant: int) -> int:
        value, kind = int(constant), bool if constant in (0, 1) else int
        self[value] = self.node.new_variables(value, value, kind, [None])[0].index
        return self[value]


class _Translator:
    def __init__(self, node: Context, variables: Mapping[Declared, Variable]) -> None:
        self.native = node.consult().global_constraints
        self.index = _Indices(node, variables).__getitem__
        self.flats: list[Flat] = []
        # The uses of each constant array, by its identity: the solver then prepares it only once.
        self.lookups: dict[int, tuple[Items, list[int], list[int]]] = {}
        self.tables: dict[tuple[int, int], tuple[Items, int, list[tuple[int, ...]]]] = {}

    def finished(self) -> list[Flat]:
        self.flats += [Flat("shared_element", uses) for uses in self.lookups.values()]
        return self.flats + [Flat("shared_table", uses) for uses in self.tables.values()]

    def emit(self, name: str, *args: Any) -> bool:
        self.flats.append(Flat(name, args))
        return True

    def indices(self, xs: Items) -> tuple[int, ...]:
        return tuple(map(self.index, xs))

    def as_it_is(self, call: Applied) -> bool:
        """For a solver that has this very constraint of FlatZinc."""
        if call.name in _RULES or call.name not in self.native:
            return False
        args: list[Any] = []
        signature = BUILTINS[call.name, len(call.args)].signature
        for letter, arg in zip(signature, call.args, strict=True):
            if max(map(magnitude, arg if letter.isupper() else [arg]), default=0) > _SAFE:
                return False
            if letter in "Cc":
                args.append(arg)
            elif letter == "s":
                args.append(arg.ranges)
            else:
                args.append(self.indices(arg) if letter.isupper() else self.index(arg))
        return self.emit(call.name, *args)

    # Sums and comparisons

    def linear(self, factors: Items, xs: Items, bound: Any, *truth: Any, relation: str) -> bool:
        if len(factors) != len(xs) or (truth and type(truth[0]) is bool):
            return False
        if type(bound) is not int:
            factors, xs, bound = [*factors, -1], [*xs, bound], 0
        if relation == "lt":
            relation, bound = "le", bound - 1
        variables = tuple(map(self.index, xs))
        if len(set(variables)) < len(variables) or not (factors and all(factors)):
            terms: dict[int, int] = defaultdict(int)
            for factor, x in zip(factors, variables, strict=True):
                terms[x] += factor
            terms = {x: factor for x, factor in terms.items() if factor} or {self.index(0): 1}
            factors, variables = list(terms.values()), tuple(terms)
        if truth:
            args = tuple(factors), variables, bound, self.index(truth[0])
            return self.emit(f"int_lin_{relation}_reif", *args)
        is_long = len(variables) > 3 and f"long_sum_{relation}" in self.native
        name = "long_sum" if is_long else "int_lin"
        return self.emit(f"{name}_{relation}", tuple(factors), variables, bound)

    def comparison(self, x: Any, y: Any, *truth: Any, relation: str) -> bool:
        if truth and (name := f"int_{relation}_reif") in self.native:
            return self.emit(name, self.index(x), self.index(y), self.index(truth[0]))
        if type(y) is int:
            return self.linear((1,), (x,), y, *truth, relation=relation)
        if type(x) is int:
            return self.linear((-1,), (y,), -x, *truth, relation=relation)
        return self.linear((1, -1), (x, y), 0, *truth, relation=relation)

    def conversion(self, b: Any, x: Any) -> bool:
        return self.index(b) == self.index(x) or self.comparison(b, x, relation="eq")

    def prunes_domains(self, call: Applied) -> bool:
        """For an equation annotated with `domain`, as that for the index into a matrix is."""
        if call.name != "int_lin_eq" or "int_lin_eq_domain" not in self.native:
            return False
        factors, xs, bound = call.args
        if not any(hint.name.startswith("domain") for hint in call.annotations):
            return False
        if len(factors) != len(xs) or type(bound) is not int:
            return False
        sizes = sorted(ranges.count(x.domain or ()) for x in xs if isinstance(x, Declared))
        reach = abs(bound) + sum(
            abs(a) * (magnitude(x) + 1) for a, x in zip(factors, xs, strict=True)
        )
        if reach > _SAFE or max(math.prod(sizes[:-1]), sum(sizes)) > _MOST_COMBINATIONS:
            return False
        return self.emit("int_lin_eq_domain", factors, self.indices(xs), bound)

    def membership(self, x: Any, values: IntSet, *truth: Any) -> bool:
        if not values.ranges or magnitude(values) > _SAFE:
            return False
        name = "set_in_reif" if truth else "set_in"
        return self.emit(name, self.index(x), values.ranges, *self.indices(truth))

    # Logic

    def clause(self, positive: Items, negative: Items) -> bool:
        ayes, noes = tuple(map(self.index, positive)), tuple(map(self.index, negative))
        if len({*ayes, *noes}) < len(ayes) + len(noes):
            if not set(ayes).isdisjoint(noes):
                return True
            ayes, noes = tuple(dict.fromkeys(ayes)), tuple(dict.fromkeys(noes))
        return self.emit("bool_clause", ayes, noes)

    def any_of(self, positive: Items, negative: Items, truth: Any = True) -> bool:
        if truth is True:
            return self.clause(positive, negative)
        if "bool_any_reif" in self.native:
            lists = self.indices(positive), self.indices(negative)
            return self.emit("bool_any_reif", *lists, self.index(truth))
        for b in positive:
            self.clause([truth], [b])
        for b in negative:
            self.clause([truth, b], [])
        return self.clause(positive, [*negative, truth])

    def all_of(self, positive: Items, negative: Items, truth: Any = True) -> bool:
        if "bool_all_reif" in self.native:
            lists = self.indices(positive), self.indices(negative)
            return self.emit("bool_all_reif", *lists, self.index(truth))
        for b in positive:
            self.clause([b], [truth])
        for b in negative:
            self.clause([], [truth, b])
        return self.clause([*negative, truth], positive)

    def parity(self, bs: Items, is_odd: bool) -> bool:
        if "bool_parity" in self.native:
            return self.emit("bool_parity", self.indices(bs), int(is_odd))
        if len(bs) > 3:
            return False
        for bits in itertools.product((0, 1), repeat=len(bs)):
            if sum(bits) % 2 != is_odd:
                zeros = [b for b, bit in zip(bs, bits, strict=True) if not bit]
                self.clause(zeros, list(itertools.compress(bs, bits)))
        return True

    # Functions and tables. The usual flat constraints take no variable twice.

    def function(self, *xs: Any, name: str) -> bool:
        *operands, result = variables = self.indices(xs)
        return result not in operands and self.emit(name, *variables)

    def extreme(self, result: Any, xs: Items, name: str) -> bool:
        variables = tuple(dict.fromkeys(self.indices(xs)))
        if not variables or self.index(result) in variables:
            return False
        return self.emit(name, self.index(result), variables)

    def element(self, place: Any, items: Items, result: Any) -> bool:
        position, value = self.index(place), self.index(result)
        if not items:
            return self.clause((), ())
        if id(items) in self.lookups or all(isinstance(item, int) for item in items):
            if "shared_element" in self.native:
                _, positions, values = self.lookups.setdefault(id(items), (items, [], []))
                positions.append(position)
                values.append(value)
                return True
            name, listed = "array_int_element", tuple(map(int, items))
        elif "array_var_bool_element" in self.native and BOOLEANS.issuperset(
            map(type, [result, *items])
        ):
            return self.emit("array_var_bool_element", position, self.indices(items), value)
        else:
            name, listed = "array_var_int_element", self.indices(items)
            if value in listed:
                return False
        if position == value:
            return False
        self.emit("set_in", position, ((1, len(items)),))
        return self.emit(name, position, listed[:1] + listed, value)  # these count from 0

    def table(self, xs: Items, cells: Items) -> bool:
        if "shared_table" not in self.native or not xs or len(cells) % len(xs):
            return False
        key = id(cells), len(xs)
        if key not in self.tables and max(map(abs, cells), default=0) > _SAFE:
            return False
        self.tables.setdefault(key, (cells, len(xs), []))[2].append(self.indices(xs))
        return True


def _rules() -> dict[str, Callable[..., bool]]:
    t = _Translator
    reifiable: dict[str, Callable[..., bool]] = {
        "set_in": t.membership,
        "bool_clause": t.any_of,
        "array_bool_or": lambda self, bs, *truth: self.any_of(bs, (), *truth),
        "array_bool_and": lambda self, bs, *truth: self.all_of(bs, (), *truth),
        "array_bool_xor": lambda self, bs, *truth: self.parity([*bs, *truth], not truth),
        "bool_or": lambda self, a, b, *truth: self.any_of((a, b), (), *truth),
        "bool_and": lambda self, a, b, *truth: self.all_of((a, b), (), *truth),
        "bool_le": lambda self, a, b, *truth: self.any_of((b,), (a,), *truth),
        "bool_lt": lambda self, a, b, *truth: self.all_of((b,), (a,), *truth),
        "bool_eq": lambda self, *bs: self.parity(bs, len(bs) == 3),
        "bool_ne": lambda self, *bs: self.parity(bs, len(bs) == 2),
        "bool_xor": lambda self, *bs: self.parity(bs, len(bs) == 2),
    }
    for relation in ("eq", "ne", "le", "lt"):
        reifiable[f"int_{relation}"] = partial(t.comparison, relation=relation)
        for kind in ("int", "bool"):
            reifiable[f"{kind}_lin_{relation}"] = partial(t.linear, relation=relation)
    return {
        **reifiable,
        **{f"{name}_reif": rule for name, rule in reifiable.items()},
        **{f"array_{kind}_element": t.element for kind in ("int", "bool", "var_int", "var_bool")},
        **{name: partial(t.function, name=name) for name in ("int_times", "int_abs")},
        **{
            name: partial(t.extreme, name=name)
            for name in ("array_int_minimum", "array_int_maximum")
        },
        "int_min": lambda self, x, y, z: self.extreme(z, (x, y), "array_int_minimum"),
        "int_max": lambda self, x, y, z: self.extreme(z, (x, y), "array_int_maximum"),
        "int_plus": lambda self, *xs: self.linear((1, 1, -1), xs, 0, relation="eq"),
        "bool_not": reifiable["bool_ne"],
        "bool2int": t.conversion,
        "mcp_table": t.table,
    }


_RULES = _rules()
