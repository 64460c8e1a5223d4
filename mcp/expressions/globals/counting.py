"""Constraints on how many items, or how much weight, each value gets."""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from .. import ranges
from ..arguments import terms
from ..builder import Builder
from ..containers import as_dictionary, is_collection
from ..functions import count
from ..linear import Comparison, Linear, of_variable
from ..ranges import Ranges
from ..terms import Constraint, Expr, Term, TermLike, integer, term
from .definition import (
    Forms,
    Global,
    Numbers,
    Operands,
    equally_long,
    hull,
    is_within,
    refuse_negative,
)


def global_cardinality(xs: Iterable[TermLike], counts: Mapping[Any, TermLike | range]) -> Expr:
    """Each key of `counts` occurs in `xs` as often as it says. Other values are free.

    A count is a number, a `range` of numbers, or an expression.
    """
    args = terms(xs, "global_cardinality", any_order=True)
    counts = as_dictionary(counts)
    if not isinstance(counts, Mapping):
        raise TypeError(
            "global_cardinality takes its counts as a dictionary {value: count}, "
            f"not {reprlib.repr(counts)}"
        )
    exact: dict[int, Term] = {}
    ranged: dict[int, Ranges] = {}
    for key, wanted in counts.items():
        value = integer(key, "each key of global_cardinality's counts")
        if isinstance(wanted, range):
            ranged[value] = _possible_counts(wanted, len(args))
        elif is_collection(wanted):
            raise TypeError(
                f"the count of {value} is a number, an expression or a range, not {wanted!r}: "
                "for lo to hi times, write range(lo, hi + 1)"
            )
        else:
            exact[value] = term(wanted, f"the count of {value}")
    return GlobalCardinality(tuple(exact), ranged, dict(counts)).of(args, tuple(exact.values()))


def _possible_counts(wanted: range, most: int) -> Ranges:
    if wanted.step == 1:
        return ranges.merged([(max(wanted.start, 0), min(wanted.stop - 1, most))])
    return ranges.of_values(n for n in range(most + 1) if n in wanted)


class GlobalCardinality(Global):
    """The counts of `values` are arguments, and those of the keys of `ranged` are constants."""

    name = "global_cardinality"

    def __init__(
        self, values: tuple[int, ...], ranged: dict[int, Ranges], given: dict[Any, Any]
    ) -> None:
        self.values, self.ranged, self.given = values, ranged, given
        self.constants = values, tuple(ranged.items())

    def written(self, *args: Any) -> tuple[Any, ...]:
        exact = dict(zip(self.values, args[1], strict=True))
        return args[0], {int(key): exact.get(key, wanted) for key, wanted in self.given.items()}

    def holds(self, xs: Numbers, counts: Numbers) -> bool:
        found = Counter(xs)
        return [found[value] for value in self.values] == list(counts) and all(
            any(lo <= found[value] <= hi for lo, hi in allowed)
            for value, allowed in self.ranged.items()
        )

    def decompose(self, xs: Operands, counts: Operands) -> Iterator[Constraint]:
        yield from (count(xs, value) == n for value, n in zip(self.values, counts, strict=True))
        yield from (is_within(count(xs, value), allowed) for value, allowed in self.ranged.items())

    def post(self, build: Builder, forms: Forms, counts: Forms) -> bool:
        if not (build.has_propagator("global_cardinality") and forms):
            return False
        totals: dict[int, Linear] = dict(zip(self.values, counts, strict=True))
        for value, allowed in self.ranged.items():
            total = build.fresh(0, len(forms))
            build.restrict(total, allowed)
            totals[value] = of_variable(total)
        lo, hi = hull(build, forms)
        for value in [value for value in totals if not lo <= value <= hi]:
            build.require(Comparison("eq", totals.pop(value)))
        if totals:
            variables = build.variables(forms), build.variables(list(totals.values()))
            build.emit("global_cardinality", variables[0], tuple(totals), variables[1])
        return True


def bin_packing(
    bins: Iterable[TermLike], sizes: Iterable[TermLike], loads: Iterable[TermLike]
) -> Expr:
    """Item `i` goes in bin `bins[i]`, counted from 0, and `loads[j]` is the total size in bin `j`.

    For a capacity, make the loads variables with that upper bound.
    """
    if not is_collection(loads):
        raise TypeError(
            f"bin_packing takes a load for each bin, not {loads!r}: "
            "for a capacity, pass variables from int_vars(number_of_bins, 0, capacity)"
        )
    items = equally_long("bin_packing", bins=bins, sizes=sizes)
    refuse_negative("bin_packing", sizes=items[1])
    return BinPacking().of(*items, terms(loads, "bin_packing"))


class BinPacking(Global):
    name = "bin_packing"

    def holds(self, bins: Numbers, sizes: Numbers, loads: Numbers) -> bool:
        found = dict.fromkeys(range(len(loads)), 0)
        for place, size in zip(bins, sizes, strict=True):
            if place not in found or size < 0:
                return False
            found[place] += size
        return list(found.values()) == list(loads)

    def decompose(self, bins: Operands, sizes: Operands, loads: Operands) -> Iterator[Constraint]:
        items = list(zip(bins, sizes, strict=True))
        for place, size in items:
            yield from (place >= 0, place < len(loads), size >= 0)
        for j, load in enumerate(loads):
            yield sum((place == j) * size for place, size in items) == load
        yield sum(loads) == sum(sizes)  # implied, but it prunes much more

    def post(self, build: Builder, bins: Forms, sizes: Forms, loads: Forms) -> bool:
        if not (build.has_propagator("bin_packing") and bins and loads):
            return False
        if any(size.terms or build.bounds(size)[0] < 0 for size in sizes):
            return False
        numbers = tuple(size.constant for size in sizes)
        build.emit("bin_packing", build.variables(bins), numbers, build.variables(loads))
        return True
