"""An expression as a person would write it in Python, shortened if it is long.

Only the levels that are shown recurse, and those are few.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

from ..support.written import Option
from . import operators as ops
from . import ranges
from .operators import Operator

_LONGEST = 200  # characters: a deeper level is shown only if it fits
_DEEPEST = 24
_MOST_ITEMS, _FIRST_ITEMS, _LAST_ITEMS = 8, 4, 2  # of a list or a sum: all, or both ends

# How tightly Python's operators bind.
_COMPARISON, _OR, _AND, _SUM, _PRODUCT, _UNARY, _ATOM = range(7)
_LEVELS = {
    **dict.fromkeys(ops.COMPARISONS, _COMPARISON),
    **{ops.OR: _OR, ops.AND: _AND, ops.ADD: _SUM, ops.SUB: _SUM},
    **dict.fromkeys((ops.MUL, ops.DIV, ops.OVER, ops.FLOORDIV, ops.MOD), _PRODUCT),
}
_ASSOCIATIVE = ops.ADD, ops.AND, ops.OR

Link = tuple[str, Any]  # an operand, and the operator before it


def show(e: Any) -> str:
    """As many levels of it as fit, from the outside in."""
    printer = _Printer()
    text = printer.text(e, 1)
    for depth in range(2, _DEEPEST):
        if not printer.is_cut:
            break
        printer.is_cut = False
        if len(deeper := printer.text(e, depth)) > _LONGEST:
            break
        text = deeper
    return text


class _Printer:
    def __init__(self) -> None:
        self.is_cut = False  # whether a level was left out
        self.chains: dict[object, list[Link]] = {}  # finding the start of a long sum takes long

    def text(self, thing: Any, depth: int, around: int = _COMPARISON) -> str:
        """In parentheses if it binds less tightly than `around`."""
        if isinstance(thing, Option):
            return f"{thing.name}={self.text(thing.value, depth)}"
        if isinstance(thing, list | tuple | dict):
            return self.collection(thing, depth)
        e = _bare(thing)
        if not (hasattr(type(e), "op") or hasattr(type(e), "of")):
            return "..." if e is ... else repr(float(e) if isinstance(e, Fraction) else e)
        if depth == 0:
            self.is_cut = True
            return "..."
        text, level = self.call(e, depth - 1), _level(e)
        return f"({text})" if level < around else text

    def call(self, e: Any, depth: int) -> str:
        level = _level(e)
        if level == _ATOM:
            name, args = _as_written(e)
            return f"{name}({self.items(args, depth)})"
        if level == _UNARY:
            return ("~" if e.op is ops.NOT else "-") + self.text(e.args[-1], depth, _UNARY)
        if level == _COMPARISON:
            # Python would read `a | b == 0` as `(a | b) == 0`, but few people would.
            return f" {e.op.name} ".join(self.text(side, depth, _SUM) for side in e.args)
        if e not in self.chains:
            self.chains[e] = _chain(e)
        (_, first), *rest = self.chains[e]
        links = [f"{sign} {self.text(operand, depth, level + 1)}" for sign, operand in rest]
        return " ".join([self.text(first, depth, level), *links])

    def collection(self, things: Any, depth: int) -> str:
        if isinstance(things, list):
            return f"[{self.items(things, depth)}]"
        if isinstance(things, tuple):
            return f"({self.items(things, depth)}{',' * (len(things) == 1)})"
        entries = [
            "..." if key is ... else f"{self.text(key, depth)}: {self.text(things[key], depth)}"
            for key in _ends(list(things))
        ]
        return "{" + ", ".join(entries) + "}"

    def items(self, things: Sequence[Any], depth: int) -> str:
        return ", ".join(self.text(thing, depth) for thing in _ends(things))


def _ends(things: Sequence[Any]) -> Sequence[Any]:
    if len(things) <= _MOST_ITEMS:
        return things
    return [*things[:_FIRST_ITEMS], ..., *things[-_LAST_ITEMS:]]


def _is_zero(e: object) -> bool:
    return type(e) is int and e == 0


def _bare(e: Any) -> Any:
    """`e` without what nobody wrote, such as the `0 +` with which Python's `sum` begins."""
    while True:
        op = getattr(e, "op", None)
        if op is ops.ADD and _is_zero(e.args[0]):
            e = e.args[1]
        elif (op is ops.AND or op is ops.OR) and len(e.args) < 2:
            e = e.args[0] if e.args else op.apply()
        elif op is None and hasattr(getattr(e, "_name", None), "op"):
            e = e._name  # a variable of ours, which stands for that expression
        else:
            return e


def _level(e: Any) -> int:
    op: Any = getattr(e, "op", None)
    if op is ops.NOT:
        return _ATOM if isinstance(_bare(e.args[0]), bool) else _UNARY  # since ~True is -2
    if op is ops.SUB and _is_zero(e.args[0]):
        return _UNARY
    return _ATOM if op is ops.OR and _is_implication(e) else _LEVELS.get(op, _ATOM)


def _is_implication(e: Any) -> bool:
    return len(e.args) == 2 and [getattr(c, "op", None) is ops.NOT for c in e.args] == [True, False]


def _chain(e: Any) -> list[Link]:
    """The operands of a sum, a product or the like; of a long one, those at both ends."""
    first = list(islice(_links(e, 1), _MOST_ITEMS + 1))
    if len(first) <= _MOST_ITEMS:
        return first
    last = list(islice(_links(e, -1), _LAST_ITEMS))[::-1]
    return [*first[:_FIRST_ITEMS], (first[_FIRST_ITEMS][0], ...), *last]


def _links(whole: Any, direction: int) -> Iterator[Link]:
    """The operands from the left, or for a direction of -1 from the right."""
    level, stack = _level(whole), [("", whole, True)]
    while stack:
        sign, e, can_open = stack.pop()
        if not (can_open and _level(e := _bare(e)) == level):
            yield sign, e
            continue
        # Python needs no parentheses on the left, nor in `a + (b - c)`.
        rest = [(e.op.name, arg, e.op in _ASSOCIATIVE) for arg in e.args[1:]]
        stack += [(sign, e.args[0], True), *rest][::-direction]


def _as_written(e: Any) -> tuple[str, Sequence[Any]]:
    """The name and the arguments of the call that makes `e`."""
    if hasattr(type(e), "of"):  # `lb` and its like
        return e.name, [e.of]
    op: Operator = e.op
    if op is ops.OR:
        return "implies", (e.args[0].args[0], e.args[1])
    if op is ops.MIN or op is ops.MAX:
        return op.name, [list(e.args)]
    if op is ops.ELEMENT or op is ops.COUNT:
        lone, *items = e.args
        if op is ops.ELEMENT and hasattr(lone, "op") and lone.op.name == "position":
            return op.name, (_rows(items, lone.op.data), lone.args)
        return op.name, (items, lone)
    if op.name == "member":
        return op.name, (e.args[0], ranges.written(op.data))
    return op.name, op.written(e.args)


def _rows(items: list[Any], shape: tuple[int, ...]) -> list[Any]:
    if len(shape) == 1 or not items:
        return items
    size = len(items) // shape[0]
    return [_rows(items[at : at + size], shape[1:]) for at in range(0, len(items), size)]
