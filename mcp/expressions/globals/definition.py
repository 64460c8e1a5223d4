"""What defines a global constraint."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ...support.polling import polled
from .. import operators as ops
from ..arguments import terms
from ..builder import Builder
from ..containers import labels_of, require_one_order
from ..functions import all_of, any_of
from ..linear import Linear
from ..operators import Interval, Operator
from ..ranges import Ranges
from ..terms import Call, Constraint, Expr, Term, TermLike, whole

Numbers = Sequence[int]
Operands = Sequence[Any]  # expressions and integers
Forms = Sequence[Linear]


class Global(ABC):
    """Each method takes the arguments as they were written: lists, and lone items.

    The decomposition is used under `~` and `|`, and on a solver that has no propagator.
    """

    name: ClassVar[str]
    connective: ClassVar[Operator] = ops.AND  # what joins the parts of the decomposition
    constants: Any = None  # whatever else it was made of, as plain data

    @abstractmethod
    def holds(self, *args: Any, **kwargs: Any) -> bool:
        """The meaning, on integers."""

    @abstractmethod
    def decompose(self, *args: Any, **kwargs: Any) -> Iterable[Constraint]:
        """The same in simpler constraints. Yield them one by one, so that a time limit can act."""

    @abstractmethod
    def post(self, *args: Any, **kwargs: Any) -> bool:
        """Given a `Builder` and linear forms, post the solver's propagator. False if none fits."""

    def written(self, *args: Any) -> Sequence[Any]:
        """All that its function was called with, constants too, for printing."""
        return args

    def of(self, *arguments: tuple[Term, ...] | Term) -> Expr:
        """The constraint on these arguments."""
        sizes = tuple(len(one) if isinstance(one, tuple) else None for one in arguments)
        args = [e for one in arguments for e in (one if isinstance(one, tuple) else [one])]
        op: Operator = GlobalOperator(
            self.name,
            lambda *numbers: self.holds(*op.grouped(numbers)),
            is_constraint=True,
            data=self.constants,
            sizes=sizes,
            definition=self,
        )
        return Call(op, tuple(map(whole, args) if float in map(type, args) else args))


@dataclass(frozen=True, eq=False)
class GlobalOperator(Operator):
    definition: Global = field(kw_only=True)

    def written(self, args: Sequence[Any]) -> Sequence[Any]:
        return self.definition.written(*self.grouped(args))


class GlobalFunction(ABC):
    """An integer expression over a list, which is defined everywhere."""

    name: ClassVar[str]

    @abstractmethod
    def value(self, *xs: int) -> int:
        """The meaning, on integers."""

    @abstractmethod
    def bounds(self, *xs: Interval) -> Interval:
        """An interval that holds every value, given one for each item."""

    @abstractmethod
    def flatten(self, build: Builder, forms: Forms) -> Linear:
        """A form with its value, by the solver's propagator or by simpler constraints."""

    def of(self, args: tuple[Term, ...]) -> Expr:
        op = FunctionOperator(self.name, self.value, self.bounds, sizes=(len(args),), function=self)
        return Call(op, tuple(map(whole, args)))


@dataclass(frozen=True, eq=False)
class FunctionOperator(Operator):
    function: GlobalFunction = field(kw_only=True)


def post_lists(build: Builder, name: str, *lists: Forms) -> bool:
    """`post`, for a propagator that takes a variable for each item, and no empty list."""
    if not (build.has_propagator(name) and all(lists)):
        return False
    build.emit(name, *map(build.variables, lists))
    return True


def equally_long(owner: str, **lists: Iterable[TermLike]) -> list[tuple[Term, ...]]:
    require_one_order(owner, {name: labels_of(one) for name, one in lists.items()})
    found = {name: terms(one, owner) for name, one in lists.items()}
    if len({len(one) for one in found.values()}) > 1:
        sizes = ", ".join(f"{len(one)} {name}" for name, one in found.items())
        raise ValueError(f"{owner} needs lists of one length, not {sizes}")
    return list(found.values())


def refuse_negative(owner: str, **lists: Iterable[Term]) -> None:
    for name, amounts in lists.items():
        if any(not isinstance(e, Expr) and e < 0 for e in amounts):
            raise ValueError(f"{owner} takes no negative {name}")


def hull(build: Builder, forms: Forms) -> Interval:
    """The least and the greatest value of any of the forms, of which there is at least one."""
    ends = [end for form in polled(forms, build.poll) for end in build.bounds(form)]
    return min(ends), max(ends)


def is_within(e: Any, allowed: Ranges) -> Constraint:
    """`member`, in the comparisons that more solvers can take."""
    parts = [e == lo if lo == hi else all_of([lo <= e, e <= hi]) for lo, hi in allowed]
    return parts[0] if len(parts) == 1 else any_of(parts)
