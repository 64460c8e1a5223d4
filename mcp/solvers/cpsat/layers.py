"""A model as a chain of layers, each of which holds what a node added to its parent's.

Nodes share their ancestors' layers, and with them whatever was worked out for those. So a round of
`lns` pays only for the constraints of its neighbourhood.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ...expressions.flat import Flat
from ..exclusions import Row

Interval = tuple[int, int]

# The arguments of each flat constraint: a variable (x), a list of them (X), a number (n), a list of
# numbers (N), or rows of numbers (R).
SIGNATURES = {
    **{f"int_lin_{relation}": "NXn" for relation in ("le", "eq", "ne")},
    **{f"int_lin_{relation}_reif": "NXnx" for relation in ("le", "eq", "ne")},
    "int_lin_le_if": "NXnxn",
    "bool_clause": "XX",
    "fixed": "XN",  # not from flattening: each variable has its value
    "set_in": "xR",
    "set_in_reif": "xRx",
    "int_times": "xxx",
    "int_abs": "xx",
    "array_int_minimum": "xX",
    "array_int_maximum": "xX",
    "array_int_element": "xNx",
    "array_var_int_element": "xXx",
    **{f"all_different_{strength}": "XN" for strength in ("int", "bounds", "domain")},
    "table_int": "XR",
    "regular": "XRN",
    "circuit": "X",
    "subcircuit": "X",
    "inverse": "XX",
    "disjunctive": "XN",
    "disjunctive_optional": "XXX",
    "cumulative": "XNNx",
    "cumulative_optional": "XXXXx",
    "no_overlap_2d": "XXXXX",
}


def variables_of(flat: Flat) -> Sequence[int]:
    if (signature := SIGNATURES[flat.name]) == "NXn":  # most are
        return flat.args[1]  # type: ignore[no-any-return]
    found: list[int] = []
    for kind, argument in zip(signature, flat.args, strict=True):
        if kind in "xX":
            found += argument if kind == "X" else [argument]
    return found


def numbers_of(flat: Flat) -> Iterator[int]:
    for kind, argument in zip(SIGNATURES[flat.name], flat.args, strict=True):
        if kind == "R":
            yield from (number for row in argument for number in row)
        elif kind in "nN":
            yield from argument if kind == "N" else [argument]


def renamed(flat: Flat, name_of: Callable[[int], int]) -> Flat:
    """The same constraint on other variables."""
    arguments = [
        tuple(map(name_of, each)) if kind == "X" else name_of(each) if kind == "x" else each
        for kind, each in zip(SIGNATURES[flat.name], flat.args, strict=True)
    ]
    return Flat(flat.name, tuple(arguments))


class Solution(NamedTuple):
    """Values that CP-SAT has found for some variables."""

    variables: tuple[int, ...]
    row: Row
    domains: Sequence[Interval]  # of all variables, with those fixed


class Layer:
    def __init__(
        self,
        parent: Layer | None,
        variables: Sequence[Interval],
        flats: Sequence[Flat],
        solution: Solution | None = None,
    ) -> None:
        self.parent = parent
        self.first_variable: int = parent.first_variable + len(parent.variables) if parent else 0
        self.variables: Sequence[Interval] = variables
        self.flats, self.solution = flats, solution
        self.encoded: Any = None
        self.propagated: Any = None

    def since(self, is_known: Callable[[Layer], object]) -> list[Layer]:
        """This layer and its ancestors, oldest first, from after the latest that is known."""
        layers = []
        layer: Layer | None = self
        while layer and not is_known(layer):
            layers.append(layer)
            layer = layer.parent
        return layers[::-1]

    def chain(self) -> list[Layer]:
        return self.since(lambda _: False)

    @cached_property
    def flats_with_variables(self) -> list[tuple[Flat, Sequence[int]]]:
        return [(flat, variables_of(flat)) for flat in self.flats]
