"""The resources of a schedule, as the constraints of its model describe them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..context import Context, ModelConstraint
from ..expressions.contents import variables_in
from ..expressions.terms import Expr, Term, Variable


@dataclass(frozen=True, eq=False)
class Resource:
    """A `no_overlap` or a `cumulative` of the model. Each list has an entry for each task.

    An expression has been replaced by a variable that equals it, so all but the starts are numbers
    or variables. A `no_overlap` has the capacity 1, and each of its tasks the demand 1.
    """

    starts: Sequence[Variable]
    durations: Sequence[int | Variable]
    demands: Sequence[int | Variable]
    present: Sequence[int | Variable]
    capacity: int | Variable
    setups: Sequence[Sequence[int]] | None
    constraint: ModelConstraint
    """As it was written."""

    @staticmethod
    def all_over(node: Context, xs: Iterable[Term], owner: str) -> list[Resource]:
        """Those where a start depends on one of `xs`. If there is none, it blames `owner`."""
        given = {x.index for x in variables_in(xs)}
        found = [
            _read(node, c)
            for c in node.constraints()
            if c.name in ("no_overlap", "cumulative")
            and any(x.index in given for e in c.arguments[0] for x in variables_in([e]))
        ]
        if not found:
            raise ValueError(
                f"{owner} needs the start times of tasks, but no no_overlap or cumulative has any "
                "of these variables in its starts: post one before the search"
            )
        return found

    @cached_property
    def choices(self) -> list[Variable]:
        """All that the model leaves to choose here, but for the starts."""
        entries = *self.present, *self.durations, *self.demands, self.capacity
        return [entry for entry in entries if not isinstance(entry, int)]

    def with_values(self, value: Callable[[Variable], int]) -> tuple[list[int], list[int], int]:
        """The durations, demands and capacity. A task that never runs has the demand 0."""

        def numbers(entries: Sequence[int | Variable]) -> list[int]:
            return [e if isinstance(e, int) else value(e) for e in entries]

        durations = numbers(self.durations)
        tasks = zip(numbers(self.present), durations, numbers(self.demands), strict=True)
        demands = [
            demand if is_present and duration else 0 for is_present, duration, demand in tasks
        ]
        return durations, demands, numbers([self.capacity])[0]

    def setup(self, i: int, j: int) -> int:
        """The least time between the end of task `i` and the start of a later task `j`."""
        return self.setups[i][j] if self.setups else 0


def _read(node: Context, c: ModelConstraint) -> Resource:
    def named(es: Sequence[Any]) -> list[Any]:
        if {*map(type, es)} <= {int}:
            return list(es)
        variables = iter(node.variables_for([e for e in es if isinstance(e, Expr)]))
        return [next(variables) if isinstance(e, Expr) else int(e) for e in es]

    starts, durations, *rest = c.arguments
    ones = [1] * len(starts)
    if c.name == "cumulative":
        demands, capacity, *rest = rest
    else:
        demands, capacity = ones, 1
    present, setups = [*rest, None, None][:2]
    amounts = named(durations), named(demands), named(present or ones)
    return Resource(node.variables_for(starts), *amounts, named([capacity])[0], setups, c)
