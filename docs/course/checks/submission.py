"""Reads and runs a student's code: a Python file, or a notebook."""

from __future__ import annotations

import ast
import codecs
import json
import linecache
import re
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from .marking import explain


def fresh_names(module_name: str) -> dict[str, Any]:
    """The names of a new module. `dataclass` needs to find that module by its name."""
    sys.modules[module_name] = ModuleType(module_name)
    return vars(sys.modules[module_name])


def remember_source(name: str, source: str) -> None:
    """Let tracebacks quote the lines of code that is in no file."""
    linecache.cache[name] = (len(source), None, [f"{line}\n" for line in source.split("\n")], name)


def load(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The names that the code defines, and the errors that it raised.

    As in a notebook, an error ends only its own cell. In a Python file, `# %%` begins a cell.
    """
    names, errors = fresh_names("answers"), []
    names |= {"__file__": str(path), "display": lambda *_: None}  # notebooks have `display`
    try:
        text = _text_of(path)
        is_notebook = path.suffix.lower() == ".ipynb"
        cells = _notebook_cells(text) if is_notebook else _file_cells(path.name, text)
    except (OSError, ValueError) as error:
        return names, [f"{path.name} cannot be read: {error}"]
    for name, source in cells:
        try:
            exec(compile(source, name, "exec", dont_inherit=True), names)
        except (Exception, SystemExit) as error:
            errors.append(explain(error, names))
    return names, errors


def _text_of(path: Path) -> str:
    raw = path.read_bytes()
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = raw.decode("utf-32")
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16")
    elif 0 in raw[:2]:  # UTF-16 with no mark
        text = raw.decode("utf-16-le" if raw[0] else "utf-16-be")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
    return re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a")


def _file_cells(name: str, text: str) -> list[tuple[str, str]]:
    remember_source(name, text)
    starts = [0, *(marker.start() for marker in re.finditer(r"^# %%", text, re.M))]
    # The blank lines keep each line at its number.
    return [
        (name, "\n" * text.count("\n", 0, start) + text[start:end])
        for start, end in zip(starts, [*starts[1:], len(text)], strict=True)
    ]


def _notebook_cells(text: str) -> list[tuple[str, str]]:
    try:
        cells = [
            (f"cell {number}", _without_magics("".join(cell["source"])))
            for number, cell in enumerate(json.loads(text)["cells"], 1)
            if cell["cell_type"] == "code"
            and "check" not in cell.get("metadata", {}).get("tags", ())
        ]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ValueError("it is not a Jupyter notebook") from None
    for name, source in cells:
        remember_source(name, source)
    return cells


def _without_magics(source: str) -> str:
    """Jupyter's `%time` and `!pip` lines are not Python."""
    try:
        ast.parse(source)
    except SyntaxError:
        return re.sub(r"^([ \t]*)[%!].*", r"\1pass", source, flags=re.M)
    return source
