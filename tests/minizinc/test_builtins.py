"""Every built-in against brute force, with variables, constants and repeated variables."""

import itertools
import math
import operator
from random import Random

import pytest

from mcp import base_search, dfs
from mcp.minizinc import load
from mcp.minizinc.builtins import BUILTINS


def at(index, items, result):
    return 1 <= index <= len(items) and items[index - 1] == result


def power(x, y, z):
    return x**y == z if y >= 0 else x != 0 and math.trunc(1 / x**-y) == z


def load_at(time, starts, durations, demands):
    return sum(r for s, d, r in zip(starts, durations, demands, strict=True) if s <= time < s + d)


def fits(starts, durations, demands, capacity):
    loads = [load_at(time, starts, durations, demands) for time in range(-3, 7)]
    return min([0, *durations, *demands]) == 0 and max(loads) <= capacity


def is_circuit(xs, first):
    place, seen = first, set()
    while place not in seen and 0 <= place - first < len(xs):
        seen.add(place)
        place = xs[place - first]
    return place == first and len(seen) == len(xs)


MEANINGS = {
    "bool_clause": lambda ps, ns: any(ps) or not all(ns),
    "set_in": lambda x, s: x in s,
    "bool_and": operator.and_,
    "bool_or": operator.or_,
    "bool_xor": operator.xor,
    "array_bool_and": all,
    "array_bool_or": any,
    "array_bool_xor": lambda bs: bs.count(1) % 2,
    "bool2int": operator.eq,
    "bool_not": operator.ne,
    "int_abs": lambda a, b: abs(a) == b,
    "int_plus": lambda a, b, c: a + b == c,
    "int_times": lambda a, b, c: a * b == c,
    "int_div": lambda a, b, c: b != 0 and math.trunc(a / b) == c,
    "int_mod": lambda a, b, c: b != 0 and math.fmod(a, b) == c,
    "int_pow": power,
    "int_pow_fixed": power,
    "int_min": lambda a, b, c: min(a, b) == c,
    "int_max": lambda a, b, c: max(a, b) == c,
    "array_int_minimum": lambda m, xs: min(xs, default=None) == m,
    "array_int_maximum": lambda m, xs: max(xs, default=None) == m,
    **{f"array_{kind}_element": at for kind in ("int", "bool", "var_int", "var_bool")},
    "fzn_all_different_int": lambda xs: len(set(xs)) == len(xs),
    "fzn_count_eq": lambda xs, y, c: xs.count(y) == c,
    "fzn_cumulative": fits,
    "fzn_disjunctive": lambda starts, durations: fits(starts, durations, [1] * len(starts), 1),
    "fzn_lex_less_int": operator.lt,
    "mcp_table": lambda xs, row: xs == row,
    "mcp_circuit": is_circuit,
    "mcp_inverse": lambda f, i, g, j: (
        sorted(enumerate(f, i)) == sorted((b, a) for a, b in enumerate(g, j))
    ),
}
for name in ("eq", "ne", "le", "lt"):
    relation = getattr(operator, name)
    for kind in ("int", "bool"):
        MEANINGS[f"{kind}_{name}"] = relation
        MEANINGS[f"{kind}_lin_{name}"] = lambda cs, xs, c, r=relation: r(
            sum(map(operator.mul, cs, xs)), c
        )

DOMAINS = {
    "x": range(-3, 4),
    "y": range(-3, 4),
    "z": range(-3, 4),
    "a": (0, 1),
    "b": (0, 1),
    "c": (0, 1),
}


def holds(name, args):
    if name.endswith("_imp"):
        return not args[-1] or holds(name[:-4], args[:-1])
    if name.endswith("_reif") or (name, len(args) - 1) in BUILTINS:
        return bool(holds(name.removesuffix("_reif"), args[:-1])) == bool(args[-1])
    return MEANINGS[name](*args)


def arguments(name, signature, random, is_plain):
    """A plain case has distinct variables as far as they go."""
    pools = {"i": itertools.cycle("xyz"), "b": itertools.cycle("abc")}
    length = 2 if is_plain else random.randint(name == "mcp_table", 3)
    least = 0 if name in ("fzn_cumulative", "fzn_disjunctive") else -2

    def one(kind):
        if kind == "s":
            return set(random.sample(range(-3, 4), 3 if is_plain else random.randint(0, 3)))
        if kind == "c":
            return random.randint(-2, 2)
        options = [*"xyz", random.randint(least, 2)] if kind == "i" else [*"abc", True, False]
        return next(pools[kind]) if is_plain else random.choice(options)

    return [[one(k.lower()) for _ in range(length)] if k.isupper() else one(k) for k in signature]


@pytest.mark.parametrize(("name", "arity"), BUILTINS)
def test_against_brute_force(name, arity, solver, tmp_path):
    random = Random(name)
    for case in range(8):
        args = arguments(name, BUILTINS[name, arity].signature, random, is_plain=case == 0)
        text = str(args)[1:-1].replace("'", "").replace("set()", "{}").lower()
        used = [v for v in DOMAINS if repr(v) in str(args)]
        declarations = "".join(f"var {'bool' if v < 'x' else '-3..3'}: {v};" for v in used)
        (tmp_path / "m.fzn").write_text(f"{declarations} constraint {name}({text}); solve satisfy;")

        def is_solution(values, used=used, args=args):
            known = dict(zip(used, values, strict=True)).get
            return holds(
                name,
                [
                    [known(x, x) for x in a]
                    if isinstance(a, list)
                    else a
                    if isinstance(a, set)
                    else known(a, a)
                    for a in args
                ],
            )

        search = load(tmp_path / "m.fzn") >> (lambda model: base_search(model.variables))
        expected = list(filter(is_solution, itertools.product(*(DOMAINS[v] for v in used))))
        assert list(dfs(search, solver=solver)) == expected, text
