"""Every built-in against brute force, with variables, constants and repeated variables."""

import contextlib
import itertools
import math
import operator
import os
import re
from random import Random

import pytest

from mcp import Unsupported, base_search, dfs, value
from mcp.laws.constraint_cases import Plain
from mcp.minizinc import load
from mcp.minizinc.builtins import BUILTINS

SCALE = int(os.environ.get("MCP_MORE_CASES", 1))  # for a longer run


def at(index, items, result):
    return 1 <= index <= len(items) and items[index - 1] == result


def power(x, y, z):
    return x**y == z if y >= 0 else x != 0 and math.trunc(1 / x**-y) == z


def load_at(time, starts, durations, demands):
    return sum(r for s, d, r in zip(starts, durations, demands, strict=True) if s <= time < s + d)


def fits(starts, durations, demands, capacity):
    loads = [load_at(time, starts, durations, demands) for time in range(-3, 12)]
    return min([0, *durations, *demands]) == 0 and max(loads) <= capacity


def is_circuit(xs, first):
    place, seen = first, set()
    while place not in seen and 0 <= place - first < len(xs):
        seen.add(place)
        place = xs[place - first]
    return place == first and len(seen) == len(xs)


def is_packing(loads, first, bins, sizes):
    inside = [
        [s for b, s in zip(bins, sizes, strict=True) if b == j] for j, _ in enumerate(loads, first)
    ]
    return list(map(sum, inside)) == loads and sum(map(len, inside)) == len(bins)


def present_only(columns, present):
    return [list(itertools.compress(column, present)) for column in columns]


def are_apart(xs, ys, widths, heights):
    pairs = itertools.combinations(zip(xs, ys, widths, heights, strict=True), 2)
    return not any(u - w < x < u + a and v - h < y < v + b for (x, y, w, h), (u, v, a, b) in pairs)


def is_accepted(xs, symbols, targets, state, accepting):
    for x in xs:
        state = targets[(state - 1) * symbols + x - 1] if state and 1 <= x <= symbols else 0
    return state and state in accepting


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
    "fzn_alldifferent_except": lambda xs, s: all(xs.count(x) == 1 for x in set(xs) - s),
    "fzn_among": lambda n, xs, s: n == sum(x in s for x in xs),
    "fzn_global_cardinality": lambda xs, values, counts: list(map(xs.count, values)) == counts,
    "fzn_global_cardinality_low_up": lambda xs, *columns: all(
        lo <= xs.count(value) <= hi for value, lo, hi in zip(*columns, strict=True)
    ),
    "fzn_nvalue": lambda n, xs: n == len(set(xs)),
    "fzn_sort": lambda xs, ys: sorted(xs) == ys,
    "fzn_value_precede_int": lambda s, t, xs: t not in xs or s in xs[: xs.index(t)],
    "mcp_arg_max": lambda xs, first, place: xs and xs.index(max(xs)) + first == place,
    "mcp_arg_min": lambda xs, first, place: xs and xs.index(min(xs)) + first == place,
    "mcp_bin_packing": is_packing,
    "mcp_cumulative_optional": lambda *a: fits(*present_only(a[:3], a[4]), a[3]),
    "mcp_disjunctive_optional": lambda *a: fits(*present_only([*a[:2], [1] * 9], a[2]), 1),
    "fzn_diffn": are_apart,
    "mcp_regular": is_accepted,
    "mcp_table": lambda xs, row: xs == row,
    "mcp_circuit": is_circuit,
    "mcp_subcircuit": lambda xs, first: Plain.subcircuit([x - first for x in xs]),
    "mcp_inverse": lambda f, i, g, j: (
        sorted(enumerate(f, i)) == sorted((b, a) for a, b in enumerate(g, j))
    ),
}
for kind in ("int", "bool"):
    MEANINGS[f"fzn_increasing_{kind}"] = lambda xs: xs == sorted(xs)
    MEANINGS[f"fzn_lex_less_{kind}"], MEANINGS[f"fzn_lex_lesseq_{kind}"] = operator.lt, operator.le
    MEANINGS[f"fzn_member_{kind}"] = operator.contains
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


def arguments(name, signature, random, is_plain, integers="xyz", longest=4):
    """A plain case has distinct variables as far as they go."""
    pools = {"i": itertools.cycle("xyz"), "b": itertools.cycle("abc")}
    length = 2 if is_plain else random.randint("table" in name, longest)
    least = 0 if re.search("cumulative|disjunctive|packing", name) else -2

    def one(kind):
        if kind == "s":
            return set(random.sample(range(-3, 4), 3 if is_plain else random.randint(0, 3)))
        if kind == "c":
            return random.randint(least, 2)
        options = [*integers, random.randint(least, 2)] if kind == "i" else [*"abc", True, False]
        return next(pools[kind]) if is_plain else random.choice(options)

    if name == "mcp_regular":
        targets = [random.randint(0, 3) for _ in range(3 * 2)]
        return [[one("i") for _ in range(length)], 2, targets, random.randint(1, 3), one("s")]
    return [[one(k.lower()) for _ in range(length)] if k.isupper() else one(k) for k in signature]


def written(args, separator):
    return str(args)[1:-1].replace("'", "").replace("set()", "{}").replace(", ", separator).lower()


def written_domain(values):
    has_holes = values[-1] - values[0] >= len(values)
    return written([set(values)], ",") if has_holes else f"{values[0]}..{values[-1]}"


def is_solution(known, name, args):
    def read(a):
        return list(map(read, a)) if isinstance(a, list) else known[a] if isinstance(a, str) else a

    return holds(name, read(args))


def check(path, solver, domains, calls, separator=",", hint="", label=base_search):
    """With no space after a comma, the text is laid out as MiniZinc's is, and read another way."""
    used = {v: domain for v, domain in domains.items() if repr(v) in str(calls)}
    kinds = {v: "bool" if v < "i" else written_domain(d) for v, d in used.items()}
    lines = [f"var {kind}: {v} ::var_is_introduced ;" for v, kind in kinds.items()]
    lines += [f"constraint {name}({written(args, separator)}){hint};" for name, args in calls]
    path.write_text("\n".join([*lines, "solve satisfy;"]).replace(" ;", ";"))
    expected = [
        values
        for values in itertools.product(*used.values())
        if all(is_solution(dict(zip(used, values, strict=True)), *call) for call in calls)
    ]
    search = load(path) >> (lambda model: label(model.variables))
    assert sorted(dfs(search, solver=solver)) == expected, lines


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize(("name", "arity"), BUILTINS)
def test_against_brute_force(name, arity, solver, tmp_path):
    random = Random(name)
    for case in range(8 * SCALE):
        args = arguments(name, BUILTINS[name, arity].signature, random, is_plain=case == 0)
        separator = ", " if case % 4 == 1 else ","
        check(
            tmp_path / "m.fzn", solver, DOMAINS, [(name, args)], separator, ":: domain" * (case % 2)
        )


@pytest.mark.parametrize(("name", "arity"), [key for key in BUILTINS if "_imp" not in key[0]])
def test_on_integers_that_are_converted_booleans(name, arity, solver, tmp_path):
    random, domains = Random(name), DOMAINS | {"x": (0, 1), "y": (0, 1)}
    for case in range(3 * SCALE):
        args = arguments(name, BUILTINS[name, arity].signature, random, is_plain=case == 0)
        calls = [("bool2int", ["a", "x"]), (name, args), ("bool2int", ["b", "y"])]
        check(tmp_path / "m.fzn", solver, domains, calls)


def check_with_holes(path, name, arity, random):
    """More variables than above, with holes in their domains, labelled in a random way."""
    integers = "stuvwxyz"[: random.randint(3, 8)]
    lowest = random.choice([-2, 0, 0, 1])
    values = range(lowest, lowest + random.randint(3, 5))
    domains = DOMAINS | {x: sorted(random.sample(values, random.randint(1, 3))) for x in integers}
    args = arguments(name, BUILTINS[name, arity].signature, random, False, integers, longest=5)
    var = random.choice(["input_order", "first_fail", "anti_first_fail", "largest"])
    val = random.choice(["min", "max", "median", "split"])

    def label(xs):
        return base_search(random.sample(list(xs), len(xs)), var, val) >> value(tuple(xs))

    check(path, "gecode", domains, [(name, args)], ",", random.choice(["", ":: domain"]), label)


@pytest.mark.parametrize(("name", "arity"), [key for key in BUILTINS if "_imp" not in key[0]])
def test_gecode_on_domains_with_holes(name, arity, tmp_path):
    pytest.importorskip("mcp.solvers.gecode", exc_type=ImportError)
    random = Random(name)
    for _ in range(5 * SCALE):
        check_with_holes(tmp_path / "m.fzn", name, arity, random)


@pytest.mark.parametrize("val", ["min", "max", "median"])
@pytest.mark.parametrize(
    ("domains", "call"),
    [
        (
            {"u": (2, 3, 5), "v": (3, 4, 5), "w": (2, 4, 5), "x": (1, 3, 5)}
            | dict.fromkeys("yz", (2, 3, 5)),
            ("fzn_sort", [["y", 4, "v", "w"], ["z", "u", "x", "x"]]),
        ),
        (
            {"v": (3, 4), "w": (2, 4), "x": (2, 4), "y": (3, 4), "z": (2, 4)},
            ("fzn_sort", [["w", 3, "w", "v"], ["x", "z", "w", "y"]]),
        ),
        (
            {"x": (1, 2, 3), "y": (0, 1), "z": (1, 2, 3)},
            ("fzn_cumulative", [[1, 1, "z", "x"], ["y", 2, "y", "x"], ["y", "x", "y", "x"], "z"]),
        ),
    ],
)
def test_where_gecode_alone_hangs_or_loses_a_solution(domains, call, val, solver, tmp_path):
    check(tmp_path / "m.fzn", solver, domains, [call], label=lambda xs: base_search(xs, val=val))


def test_tasks_of_which_no_two_fit_together(solver, tmp_path):
    random = Random(0)
    for _ in range(40 * SCALE):
        domains = {"x": range(3), "y": range(3), "z": range(random.randint(-1, 3), 4)}
        durations, demands = ([random.choice([0, 1, 2, 3, 3, "z"]) for _ in "xy"] for _ in "dr")
        args = [["x", "y"], durations, demands, random.choice([-1, 0, 2, 3, "z"])]
        check(tmp_path / "m.fzn", solver, domains, [("fzn_cumulative", args)])


def test_sums_of_many_booleans_and_one_integer(solver, tmp_path):
    random = Random(0)
    for _ in range(100 * SCALE):
        xs = random.sample([*"abcde", "x"], 6)
        weights = random.choice([[1], [-1], [1, -1], [2], [2, 4, -6], [1, 2, 3, -5]])
        factors = [random.choice([1, -1] if x == "x" else weights) for x in xs]
        call = random.choice(["int_lin_eq", "int_lin_le"]), [factors, xs, random.randint(-4, 4)]
        lo = random.randint(-5, 2)
        domains = dict.fromkeys("abcde", (0, 1)) | {"x": range(lo, lo + random.randint(1, 6))}
        check(tmp_path / "m.fzn", solver, domains, [call])


@pytest.mark.parametrize(
    "name",
    [
        *("int_div", "int_mod", "int_times", "int_eq_reif", "int_max", "fzn_count_eq", "fzn_sort"),
        *("fzn_increasing_int", "fzn_lex_lesseq_int", "fzn_member_int", "mcp_arg_max", "mcp_table"),
    ],
)
def test_at_large_numbers_gecode_is_right_or_refuses(name, tmp_path):
    pytest.importorskip("mcp.solvers.gecode", exc_type=ImportError)
    random, answered = Random(name), 0
    [signature] = [builtin.signature for key, builtin in BUILTINS.items() if key[0] == name]
    for _ in range(20 * SCALE):
        big = random.choice([46_340, 2**29 - 2, 2**30, 2**31 - 4])
        starts = {x: random.choice([big, -big - 2, -1, -1]) for x in "xyz"}
        domains = DOMAINS | {x: range(start, start + 3) for x, start in starts.items()}
        args = arguments(name, signature, random, is_plain=random.random() < 0.5)
        with contextlib.suppress(Unsupported):
            check(tmp_path / "m.fzn", "gecode", domains, [(name, args)])
            answered += 1
    assert answered >= 5
