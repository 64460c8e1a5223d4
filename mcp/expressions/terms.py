"""Expressions, built with Python's own operators."""

from __future__ import annotations

import math
import numbers
import operator
import reprlib
import sys
from collections.abc import Callable, Iterable, Iterator
from types import FrameType
from typing import TYPE_CHECKING, Any, NoReturn, Protocol, Self, SupportsIndex, TypeAlias

from ..support.places import Given
from . import operators as ops
from .containers import as_lists, is_array, is_missing
from .misuse import is_indexing, no_index, no_truth_value
from .operators import Number, Operator
from .printing import show
from .weights import Rounded, as_weight

# What an expression holds somewhere inside it, as the bits of `Expr._flags`.
VARIABLE = 1  # a model variable, other than inside lb, ub or size
DOMAIN = 2  # lb, ub or size
NONLINEAR = 4  # any operator but +, - and * with one side free of model variables

Term: TypeAlias = "Expr | Number"
TermLike: TypeAlias = "Expr | SupportsIndex | float"
Constraint: TypeAlias = "Expr | bool"

_new = object.__new__


def _binary(op: Operator, *, reflected: bool = False) -> Callable[[Expr, TermLike], Expr]:
    """The method for an operator. It does what `Call(op, args)` does, in half the time."""
    is_arithmetic = op in (ops.ADD, ops.SUB, ops.MUL)
    own_flags = 0 if is_arithmetic else NONLINEAR
    is_product, is_constraint = op is ops.MUL, op.is_constraint

    def method(self: Expr, other: Any) -> Expr:
        flags = self._flags | own_flags
        if type(other) is int:
            pass
        elif isinstance(other, Expr):
            if is_product and flags & other._flags & VARIABLE:
                flags |= NONLINEAR
            flags |= other._flags
        elif is_array(other):
            return for_each_item(method, self, other)
        elif not (is_arithmetic and isinstance(other := as_weight(other), Rounded)):
            other = term(other)
        call = _new(Call)
        call.op, call._flags, call._is_constraint = op, flags, is_constraint
        call.args = (other, self) if reflected else (self, other)
        return call

    return method


def _connective(op: Operator) -> Callable[[Expr, Constraint], Expr]:
    def method(self: Expr, other: Constraint) -> Expr:
        if isinstance(other, Expr) and other._is_constraint and self._is_constraint:
            return connected(op, (self, other), self._flags | other._flags)
        if is_array(other):
            return for_each_item(method, self, other)
        return Call(op, (constraint(self, op.name), constraint(other, op.name)))

    return method


def connected(op: Operator, constraints: tuple[Expr, ...], flags: int) -> Expr:
    """A quicker `Call(op, constraints)` for a connective, given all the flags of its arguments."""
    call = _new(Call)
    call.op, call.args, call._flags, call._is_constraint = op, constraints, flags | NONLINEAR, True
    return call


def _missing(name: str, advice: str) -> Any:
    def refuse(e: object) -> NoReturn:
        raise AttributeError(f"{e!r} has no .{name}: {advice}")

    return property(refuse)


class _Advice:
    """Attributes that people expect from other libraries, each with what to write here."""

    __slots__ = ()
    if not TYPE_CHECKING:
        implies = _missing("implies", "write implies(a, b)")
        only_enforce_if = _missing("only_enforce_if", "write implies(condition, c)")
        OnlyEnforceIf = _missing("OnlyEnforceIf", "write implies(condition, c)")
        Not = _missing("Not", "write ~c")
        value = _missing("value", "write `n = yield value(e)`")
        lb = _missing("lb", "only a variable has. Write lb(e), and value(lb(e)) for the number")
        ub = _missing("ub", "only a variable has. Write ub(e), and value(ub(e)) for the number")
        size = _missing("size", "only a variable has. Write size(e)")
        values = _missing("values", "only a variable has")


class Expr(_Advice):
    """An immutable expression. A constraint is an expression that counts as 0 or 1."""

    __slots__ = ("_flags", "_is_constraint", "_program")
    __array_priority__ = 100.0  # makes NumPy's numbers and arrays leave `number + expression` to us

    _flags: int
    _is_constraint: bool
    _program: Any  # kept by `evaluate.program`

    __add__, __radd__ = _binary(ops.ADD), _binary(ops.ADD, reflected=True)
    __sub__, __rsub__ = _binary(ops.SUB), _binary(ops.SUB, reflected=True)
    __mul__, __rmul__ = _binary(ops.MUL), _binary(ops.MUL, reflected=True)
    __truediv__, __rtruediv__ = _binary(ops.DIV), _binary(ops.DIV, reflected=True)
    __floordiv__, __rfloordiv__ = _binary(ops.FLOORDIV), _binary(ops.FLOORDIV, reflected=True)
    __mod__, __rmod__ = _binary(ops.MOD), _binary(ops.MOD, reflected=True)
    __lt__, __le__ = _binary(ops.LT), _binary(ops.LE)
    __gt__, __ge__ = _binary(ops.GT), _binary(ops.GE)
    __and__ = __rand__ = _connective(ops.AND)
    __or__ = __ror__ = _connective(ops.OR)

    if TYPE_CHECKING:

        def __eq__(self, other: TermLike) -> Expr: ...  # type: ignore[override]
        def __ne__(self, other: TermLike) -> Expr: ...  # type: ignore[override]
    else:
        __eq__, __ne__ = _binary(ops.EQ), _binary(ops.NE)

    __hash__ = object.__hash__

    def __pow__(self, _: object) -> NoReturn:
        raise TypeError("there is no ** on expressions: write x * x")

    def __xor__(self, _: object) -> NoReturn:
        raise TypeError("there is no ^ on expressions: for exclusive or write a != b")

    def __neg__(self) -> Expr:
        return Call(ops.SUB, (0, self))

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return Call(ops.ABS, (self,))

    def __invert__(self) -> Expr:
        return Call(ops.NOT, (constraint(self, "~"),))

    def __bool__(self) -> NoReturn:
        raise no_truth_value(self, sys._getframe(1))

    def __index__(self) -> NoReturn:
        raise no_index(self)

    @property
    def __array_interface__(self) -> NoReturn:
        """NumPy hides the error of `__index__`, and then asks if the index is an array."""
        if is_indexing(sys._getframe(1)):
            raise no_index(self)
        raise AttributeError("__array_interface__")

    # An expression never changes, and a variable is known by its identity: each is its own copy.

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: object) -> Self:
        return self


class Call(Expr):
    """An operator, applied to terms."""

    __slots__ = ("op", "args", "_place")
    _place: tuple[str, int] | Given | None  # where it was posted or given, for error messages

    def __init__(self, op: Operator, args: tuple[Term, ...]) -> None:
        self.op = op
        self.args = args
        self._is_constraint = op.is_constraint
        flags = varying = 0
        for arg in args:
            if isinstance(arg, Expr):
                flags |= arg._flags
                varying += arg._flags & VARIABLE
        if not (op is ops.ADD or op is ops.SUB or (op is ops.MUL and varying < 2)):
            flags |= NONLINEAR
        self._flags = flags

    def __repr__(self) -> str:
        return show(self)


class Variable(Expr):
    """A variable of the model. Only `int_var` and its like make one.

    Inside a primitive, or a function given to `base_search`, it tells its present domain.
    """

    __slots__ = ("_index", "_name", "_origin", "_is_real")

    def __init__(self, _index: int, _name: object, _origin: Any, _kind: type) -> None:
        self._index = _index
        self._name = _name  # a text, or the expression that it stands for
        self._origin = _origin
        self._flags = VARIABLE
        self._is_constraint = _kind is bool
        self._is_real = _kind is float

    @property
    def name(self) -> str:
        return f"_v{self._index}" if self._name is None else str(self._name)

    @property
    def index(self) -> int:
        """The number by which the solver's `State` knows it."""
        return self._index

    @property
    def kind(self) -> type:
        """`int`, `bool` or `float`."""
        return float if self._is_real else bool if self._is_constraint else int

    @property
    def lb(self) -> int:
        return self._origin.shown_state(self).bounds(self._index)[0]  # type: ignore[no-any-return]

    @property
    def ub(self) -> int:
        return self._origin.shown_state(self).bounds(self._index)[1]  # type: ignore[no-any-return]

    @property
    def size(self) -> int:
        return self._origin.shown_state(self).size(self._index)  # type: ignore[no-any-return]

    def values(self) -> Iterator[int]:
        """The values that are left, in rising order."""
        return (value for lo, hi in self.ranges() for value in range(lo, hi + 1))

    def ranges(self) -> tuple[tuple[int, int], ...]:
        """The values that are left, as sorted `(lo, hi)` ranges."""
        return self._origin.shown_state(self).ranges(self._index)  # type: ignore[no-any-return]

    def __repr__(self) -> str:
        return self.name


class Reader(Protocol):
    """The node at which a `Reading` is read."""

    @property
    def run(self) -> object: ...
    def read(self, leaf: Variable | Reading) -> Any: ...
    def bounds(self, variable: Variable) -> tuple[Any, Any]: ...
    def size(self, variable: Variable) -> int: ...
    def weight(self, variable: Variable) -> float: ...
    def relaxed_bound(self, e: Term, is_upper: bool) -> float | None: ...
    def statistic(self, reading: Any) -> object: ...


class Reading(Expr):
    """A number read from the search in progress: a search variable, a statistic or a bound."""

    __slots__ = ()
    _source = "domains"  # which of those it is, in the words of `reads`

    def __init__(self, flags: int = 0, is_constraint: bool = False) -> None:
        self._flags = flags
        self._is_constraint = is_constraint

    def _read(self, node: Reader) -> Any:
        raise NotImplementedError


def term(thing: object, owner: str = "") -> Term:
    """`thing` as an expression or a plain Python number. An error names the `owner`."""
    if type(thing) is int or isinstance(thing, Expr) or type(thing) is bool:
        return thing
    if isinstance(thing, numbers.Integral):
        return int(thing)
    if _is_numpy_bool(thing):
        return bool(thing)
    if isinstance(thing, numbers.Real) and thing == thing:
        return float(thing)
    if _is_lone_cell(thing):
        return term(as_lists(thing), owner)
    advice = ": bind it first, as in `x = yield int_var(0, 9)`" if hasattr(thing, "bind") else ""
    raise TypeError(
        f"{owner} expected a number or an expression, not {_described(thing)}{advice}".lstrip()
    )


def constraint(thing: object, owner: str) -> Constraint:
    """`thing` as a constraint or a plain bool."""
    if (isinstance(thing, Expr) and thing._is_constraint) or isinstance(thing, bool):
        return thing
    if _is_numpy_bool(thing):
        return bool(thing)
    if _is_lone_cell(thing):
        return constraint(as_lists(thing), owner)
    if owner in ("&", "|"):
        advice = f"{owner} binds tighter than ==, so write (x == 1) {owner} (y == 2)"
    elif isinstance(thing, Iterable):
        advice = "join several with all_of or any_of"
    elif isinstance(thing, int) and thing in (~0, ~1):
        advice = "to negate a plain bool write not_(c), since ~True is -2"
    else:
        advice = "write a comparison, such as x != 0 or nodes < 5"
    raise TypeError(f"{owner} needs a constraint, not {_described(thing)}: {advice}")


def whole(e: Term) -> Term:
    """An integer in place of a float that equals one. Anything else stays as it is."""
    return int(e) if type(e) is float and e.is_integer() else e


def integer(thing: object, place: str) -> int:
    """`thing` as a Python integer. A bool or a whole float will do."""
    if type(thing) is int:
        return thing
    if _is_lone_cell(thing):
        thing = as_lists(thing)
    if _is_numpy_bool(thing):
        return int(bool(thing))
    if hasattr(thing, "__index__") and not is_array(thing):
        return int(operator.index(thing))  # an expression refuses, with advice
    advice = ""
    if isinstance(thing, numbers.Real) and not is_missing(thing):
        if not math.isfinite(thing):
            advice = ": use a large number"
        elif thing % 1:
            advice = ": round it, or scale the model"
        else:
            return int(thing)  # type: ignore[call-overload, no-any-return]
    raise TypeError(f"{place} must be an integer, not {_described(thing)}{advice}")


def note_place(c: Constraint, frame: FrameType) -> None:
    """Remember which line of the user's posts `c`."""
    if isinstance(c, Call):
        c._place = frame.f_code.co_filename, frame.f_lineno


def for_each_item(function: Callable[..., Expr], *operands: object) -> Expr:
    """`function`, item by item, where some operands are arrays. The result is one too."""
    from .arrays import elementwise

    return elementwise(function, *operands)  # type: ignore[no-any-return]


def _is_lone_cell(thing: object) -> bool:
    """Is it an array of no dimensions? That stands for its one item."""
    return is_array(thing) and getattr(thing, "ndim", None) == 0


def _described(thing: object) -> str:
    if is_missing(thing):
        return f"{thing} (a missing or masked value)"
    return reprlib.repr(thing)


def _is_numpy_bool(thing: object) -> bool:
    return type(thing).__module__ == "numpy" and type(thing).__name__ in ("bool", "bool_")
