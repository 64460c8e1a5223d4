"""Reads the source of a method, if it is simple enough to mean the same when it is inlined."""

from __future__ import annotations

import ast
import builtins
import inspect
import linecache
import tokenize
import types
from typing import Any, NamedTuple

from ..monad import Fail, Prune
from ..protocol import Status

_STATEMENTS = (ast.If, ast.Return, ast.Assign, ast.AugAssign, ast.Expr, ast.Pass)
_EXPRESSIONS = (
    *(ast.Name, ast.Constant, ast.Attribute, ast.Subscript, ast.Slice, ast.Call, ast.Starred),
    *(ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Tuple, ast.List, ast.Set),
)
# These look at the frame that calls them.
_FRAME_BOUND = {"super", "locals", "globals", "vars", "dir", "eval", "exec", "breakpoint"}
# A global of another kind may be rebound while the search runs.
_STABLE = (
    type,
    types.FunctionType,
    types.BuiltinFunctionType,
    types.ModuleType,
    Status,
    Fail,
    Prune,
)
_MOST_BRANCHES = 6


class Method(NamedTuple):
    parameters: list[str]
    body: list[ast.stmt]
    globals: dict[str, Any]


def read_method(function: Any, arity: int) -> Method | None:
    """None for a method that must be called instead."""
    if not isinstance(function, types.FunctionType) or function.__closure__:
        return None
    code = function.__code__
    special = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS
    if code.co_argcount != arity or code.co_kwonlyargcount or code.co_flags & special:
        return None
    definition = _definition(code)
    if definition is None:
        return None
    parameters = list(code.co_varnames[:arity])
    body = definition.body[ast.get_docstring(definition) is not None :]
    nodes = [node for statement in body for node in ast.walk(statement)]
    if not all(_is_simple(node, parameters) for node in nodes):
        return None
    if sum(isinstance(node, ast.If | ast.IfExp) for node in nodes) > _MOST_BRANCHES:
        return None
    free = {node.id for node in nodes if isinstance(node, ast.Name)} - set(code.co_varnames)
    found = {name: function.__globals__.get(name, getattr(builtins, name, None)) for name in free}
    if free & _FRAME_BOUND or not all(isinstance(value, _STABLE) for value in found.values()):
        return None
    return Method(parameters, body, found)


def _is_simple(node: ast.AST, parameters: list[str]) -> bool:
    if isinstance(node, ast.Name):
        return isinstance(node.ctx, ast.Load) or node.id not in parameters
    if isinstance(node, ast.Attribute):
        return not node.attr.startswith("__")  # its class would mangle the name
    return not isinstance(node, ast.stmt | ast.expr) or isinstance(node, _STATEMENTS + _EXPRESSIONS)


def _definition(code: types.CodeType) -> ast.FunctionDef | None:
    """The definition in the source file, provided that it is still the one that runs."""
    try:
        lines = linecache.getlines(
            code.co_filename
        )  # `inspect.getsource` looks through all modules
        text = "".join(inspect.getblock(lines[code.co_firstlineno - 1 :]))
        tree = ast.parse("if True:\n" + text if text[0].isspace() else text)
    except (tokenize.TokenError, SyntaxError, TypeError, IndexError):
        return None
    definition = next((n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)), None)
    if definition is None:
        return None
    # Python compiles `module.function()` differently where it has seen the module's import.
    modules = [name for name in code.co_names if name.isidentifier()]
    for imported in ([], modules):
        prelude = ast.parse("".join(f"import {name}\n" for name in imported)).body
        try:
            module = compile(ast.Module([*prelude, definition], []), "", "exec", dont_inherit=True)
        except SyntaxError:
            return None
        for fresh in module.co_consts:
            if isinstance(fresh, types.CodeType) and _essence(fresh) == _essence(code):
                return definition
    return None


def _essence(code: types.CodeType) -> object:
    return code.co_code, repr(code.co_consts), code.co_names, code.co_varnames
