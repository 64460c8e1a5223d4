"""Recognises the few kinds of method whose effect on many nodes can be worked out in advance.

It goes by a method's source, so a user's transformer that is written the same way counts too.
"""

from __future__ import annotations

import ast
import copy
import functools
import re
from typing import Any, NamedTuple

from ..methods import read_method
from ..protocol import REPLIES

_PARAMETERS = {
    "enter": ("self", "record", "node"),
    "eval": ("self", "record", "node"),
    "init": ("self", "local", "node", "index"),
    "exit": ("self", "record", "node", "status", "value"),
}
_BODIES = {
    "keeps": r"return record",
    "counts": r"return record \+ 1",
    "tests": r"return record if node\.eval\(self\.(\w+)\) else Go\(record, self\.(\w+)\)",
    "posts": r"return Post\(record, self\.(\w+)\)",
    "stops": r"return Stop\(True\)",
    "depth": r"return node\.depth - record",
    "discrepancies": r"return node\.discrepancies - record",
    "clock": r"return node\.now\(\) - record",
}
_REPLY_NAMED = {reply.__name__: reply for reply in REPLIES}


class Role(NamedTuple):
    name: str  # a key of `_BODIES`, or "follows" or "unknown"
    fields: tuple[Any, ...] = ()


def role(transformer: Any, message: str) -> Role:
    """What the transformer does with that message, and the values of the fields that it uses.

    An `init` "follows" if it asks the node for nothing but its decisions.
    """
    transformer = getattr(transformer, "__wrapped__", transformer)  # an observer's stand-in
    found = _role(getattr(type(transformer), message), message)
    if not found.fields:
        return found
    options = getattr(transformer, "__dataclass_params__", None)
    if not (options and options.frozen and {*found.fields} <= {*transformer.__dataclass_fields__}):
        return Role("unknown")
    return Role(found.name, tuple(getattr(transformer, field) for field in found.fields))


@functools.lru_cache(maxsize=1024)
def _role(function: Any, message: str) -> Role:
    method = read_method(function, len(_PARAMETERS[message]))
    if method is None or any(_REPLY_NAMED.get(k, v) is not v for k, v in method.globals.items()):
        return Role("unknown")
    usual = dict(zip(method.parameters, _PARAMETERS[message], strict=True))
    body = ast.Module(copy.deepcopy(method.body), [])
    for part in ast.walk(body):
        if isinstance(part, ast.Name):
            part.id = usual.get(part.id, part.id if part.id in _REPLY_NAMED else "other")
    text = ast.unparse(body)
    if message == "init":
        return Role("unknown" if re.search(r"\bnode\b(?!\.decisions\(\))", text) else "follows")
    for name, pattern in _BODIES.items():
        if match := re.fullmatch(pattern, text):
            return Role(name, match.groups())
    return Role("unknown")
