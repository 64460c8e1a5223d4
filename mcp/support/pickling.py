"""A search holds lambdas of the library's own, so it is pickled as the call that made it."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from functools import reduce
from importlib import import_module
from typing import Any

from .written import Option, Written

_OPERATORS = {">>": operator.rshift, "<<": operator.lshift, "|": operator.or_}


def as_call(written: Written, function: Callable[..., Any] | None = None) -> tuple[Any, ...]:
    """What `__reduce__` returns. Without a function, the name is an operator or a public one."""
    name, *arguments = written
    if name in _OPERATORS:
        return _OPERATORS[name], tuple(arguments)
    return _call, (name if function is None else _as_exported(function), *arguments)


def _as_exported(function: Callable[..., Any]) -> Any:
    """Pickle finds a function by its name, and under that name its module may have it curried."""
    names = function.__qualname__.split(".")
    found = reduce(
        lambda at, name: getattr(at, name, None), names, sys.modules.get(function.__module__)
    )
    return found if getattr(found, "func", None) is function else function


def _call(function: Any, *arguments: Any) -> Any:
    if isinstance(function, str) and function.startswith("."):
        function, arguments = getattr(arguments[0], function[1:]), arguments[1:]
    elif isinstance(function, str):
        function = getattr(import_module("mcp"), function)
    options = dict(each for each in arguments if type(each) is Option)
    return function(*(each for each in arguments if type(each) is not Option), **options)
