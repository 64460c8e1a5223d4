"""The errors for an expression that Python, NumPy or pandas tries to use as a plain value."""

from __future__ import annotations

from opcode import opmap
from types import FrameType

_OPERATORS_OF_PANDAS = "pandas.core.ops", "pandas.core.computation"
_SUBSCRIPT = opmap.get("BINARY_SUBSCR")
_SUBSCRIPT_AS_OPERATOR = bytes([opmap["BINARY_OP"], 26])  # from Python 3.14 on


class ComparedByPandas(ValueError):
    """Not a TypeError, which pandas would catch, and take to mean "not equal"."""


def no_truth_value(e: object, asker: FrameType) -> Exception:
    if asker.f_globals.get("__name__", "").startswith(_OPERATORS_OF_PANDAS):
        return ComparedByPandas(
            f"pandas wants True or False for {e!r}, which is an expression. Go through the "
            "rows, as in [a | b for a, b in zip(df.early, df.late)]. To compare columns, import "
            "pandas before the variables are made"
        )
    return TypeError(
        f"{e!r} has no truth value in Python. Write (1 <= x) & (x <= 3) for 1 <= x <= 3; "
        "&, | and ~ for and, or and not, with each comparison in parentheses; "
        "maximum(x, y) for max(x, y); member(x, values) for `x in values`; "
        "and post(c) or value(c) for `if c`. To compare a whole array, make its variables "
        "with a shape, as in int_vars((n,), lo, hi)"
    )


def no_index(e: object) -> TypeError:
    return TypeError(
        f"{e!r} is an expression, not a Python integer: write element(items, i) for items[i] and "
        "element(matrix, (i, j)) for matrix[i, j], or get its value with `n = yield value(x)`"
    )


def is_indexing(frame: FrameType) -> bool:
    """Is the frame in the middle of `items[index]`?"""
    instruction = frame.f_code.co_code[frame.f_lasti : frame.f_lasti + 2]
    return instruction[0] == _SUBSCRIPT if _SUBSCRIPT else instruction == _SUBSCRIPT_AS_OPERATOR
