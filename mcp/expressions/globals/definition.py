"""What defines a global constraint."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from .. import operators as ops
from ..arguments import terms
from ..builder import Builder
from ..linear import Linear
from ..operators import Operator
from ..terms import Call, Constraint, Expr, Term, TermLike

Numbers = Sequence[int]
Terms = Sequence[Any]  # expressions and integers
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
        return Call(op, tuple(args))


@dataclass(frozen=True, eq=False)
class GlobalOperator(Operator):
    definition: Global = field(kw_only=True)


def post_lists(build: Builder, name: str, *lists: Forms) -> bool:
    """`post`, for a propagator that takes a variable for each item, and no empty list."""
    if not (build.has_propagator(name) and all(lists)):
        return False
    build.emit(name, *map(build.variables, lists))
    return True


def equally_long(owner: str, **lists: Iterable[TermLike]) -> list[tuple[Term, ...]]:
    found = {name: terms(one, owner) for name, one in lists.items()}
    if len({len(one) for one in found.values()}) > 1:
        sizes = ", ".join(f"{len(one)} {name}" for name, one in found.items())
        raise ValueError(f"{owner} needs lists of one length, not {sizes}")
    return list(found.values())
