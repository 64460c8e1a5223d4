"""Global constraints on larger random instances than the harness has."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcp import *
from mcp.laws.constraint_cases import Library, Plain

domains = st.lists(st.sets(st.integers(0, 4), min_size=1), min_size=5, max_size=5)
amounts = st.lists(st.integers(0, 3), min_size=10, max_size=10)

GLOBALS = {
    "no_overlap": lambda m, xs, ns: m.no_overlap(xs, [min(n, 2) for n in ns[:5]]),
    "cumulative": lambda m, xs, ns: m.cumulative(xs[:4], ns[:4], ns[4:8], xs[4] + 1),
    "circuit": lambda m, xs, ns: m.circuit(xs),
    "inverse": lambda m, xs, ns: m.inverse(xs[:3], xs[2:]),
    "lex_less": lambda m, xs, ns: m.lex_less([xs[n] for n in ns[:3]], [xs[n + 1] for n in ns[3:6]]),
    "count": lambda m, xs, ns: m.count(xs[:4], ns[0]) == xs[4],
    "bounds": lambda m, xs, ns: m.all_different(
        [x + n for x, n in zip(xs, ns, strict=False)], "bounds"
    ),
    "domain": lambda m, xs, ns: m.all_different(
        [x + n for x, n in zip(xs, ns, strict=False)], "domain"
    ),
}


def within(sets, then):
    def model(xs):
        return post(all_of(map(member, xs, sets))) >> then(list(xs))

    return int_vars(len(sets), 0, 9) >> model


@pytest.mark.parametrize("name", GLOBALS)
@settings(max_examples=60)
@given(domains | st.just([range(5)] * 5), amounts)
def test_against_brute_force(solver, name, sets, ns):
    search = within(
        sets, lambda xs: post(GLOBALS[name](Library, xs, ns)) >> base_search(xs, val="median")
    )
    expected = [
        xs for xs in itertools.product(*map(sorted, sets)) if GLOBALS[name](Plain, list(xs), ns)
    ]
    assert sorted(dfs(search, solver=solver)) == expected


@given(domains, st.sampled_from(["bounds", "domain"]))
def test_all_different_is_as_strong_as_it_says(solver, sets, strength):
    if strength == "bounds":
        sets = [range(min(values), max(values) + 1) for values in sets]

    def read(xs):
        return post(all_different(xs, strength)) >> value([(lb(x), ub(x), size(x)) for x in xs])

    used = [
        set(c)
        for c in zip(*(xs for xs in itertools.product(*sets) if len(set(xs)) == 5), strict=True)
    ]
    kept = 2 if strength == "bounds" else 3
    found = dfs(within(sets, read), solver=solver).first().value_or(())
    assert [ends[:kept] for ends in found] == [(min(c), max(c), len(c))[:kept] for c in used]


@pytest.mark.parametrize(
    "overloaded",
    [
        lambda xs: no_overlap(xs, [2, 2, 2]),
        lambda xs: cumulative(xs, [4, 4, 4], [2, 2, 2], 5),
        lambda xs: (xs[0] == 1) & (xs[1] == 0) & circuit([*xs, 2]),
    ],
)
def test_they_propagate_before_all_is_fixed(solver, overloaded):
    assert list(dfs(int_vars(3, 0, 3) >> (lambda xs: post(overloaded(xs))), solver=solver)) == []


def test_bad_arguments():
    with pytest.raises(ValueError, match="2 starts, 1 durations"):
        no_overlap([1, 2], [1])
    with pytest.raises(ValueError, match="negative demands"):
        cumulative([1], [1], [-1], 3)
    with pytest.raises(ValueError, match="mean 'bounds'"):
        all_different([], "bound")
