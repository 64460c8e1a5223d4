"""From the paper's extended MiniZinc to the standard language.

MiniZinc can already define annotations, and evaluate their comprehensions. What it lacks is values
that exist only during the search. So an expression that holds one is quoted, as
`mcp_call("<", [...])`, and any other is left for MiniZinc, inside `mcp_term(...)`.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .quoting import PRELUDE, Definition, Quoter
from .source import MiniZincError, read_text
from .syntax import items, masked, parse
from .vocabulary import COMBINATORS, CONSTANTS, SELECTIONS, SPECIAL_ARITIES

_MAY_HOLD_A_SEARCH = re.compile(
    r"solve\s*::|(?:annotation\b|function\s+ann\s*:|(?:array\s*\[[^\]]*\]\s*of\s+)?ann\s*:)[^=]*="
)
_ASSIGNS = re.compile(r"(\w+)\s*=")
_DECLARES = re.compile(r"(?:annotation|predicate|test|enum)\s+(\w+)|[^=]*?(?<!:):(?!:)\s*(\w+)")
_OURS = {"svar", *COMBINATORS, *CONSTANTS, *SELECTIONS, *SPECIAL_ARITIES} - {
    "let",
    "min",
    "max",
    "infinity",
}


def precompile(path: Path, beside: Sequence[Path] = ()) -> str:
    """The model in standard MiniZinc, line for line. `beside` are the files read with it."""
    name, text = str(path), read_text(path)
    mask = masked(name, text)
    declared = set().union(*(_declared_names(file, set()) for file in {path, *beside}))
    unassigned = set(re.findall(r"\bann\s*:\s*(\w+)\s*;", mask))
    parsed: list[tuple[int, int, Any]] = []
    for start, end in items(mask):
        assigned = _ASSIGNS.match(mask, start, end)
        if _MAY_HOLD_A_SEARCH.match(mask, start, end) or (assigned and assigned[1] in unassigned):
            try:
                parsed.append((start, end, parse(name, text, mask, start, end)))
            except MiniZincError as error:
                # With none of our words in it, it is for MiniZinc to read, or to complain of.
                words = set(re.findall(r"\w+", mask[start:end]))
                defined = {d.name for *_, t in parsed if (d := Definition.of(t, "")) is not None}
                if words & (_OURS - declared | defined) or "nested" in str(error):
                    raise
    definitions = [d for start, _, tree in parsed if (d := Definition.of(tree, mask[start:]))]
    quoter = Quoter(name, text, declared, definitions)
    pieces, at = [], 0
    for start, end, tree in parsed:
        pieces += [text[at:start], quoter.item(tree, start, end)]
        at = end
    result = "".join(pieces) + text[at:]
    if result == text:
        return text
    return result + ("\n" if mask.rstrip().endswith(";") else "\n;\n") + PRELUDE


def _declared_names(path: Path, seen: set[Path]) -> set[str]:
    """At the top level of the model, and of the files beside it that it includes."""
    if path.suffix.lower() == ".json":
        return set()
    seen.add(path.resolve())
    text = read_text(path)
    mask, names = masked(str(path), text), set()
    for start, end in items(mask):
        item = mask[start:end]
        if included := re.fullmatch(r'include\s*(".*")', item):
            other = path.parent / text[start + included.start(1) + 1 : end - 1]
            if (
                "\0" not in str(other)
                and len(str(other)) < 250
                and other.is_file()
                and other.resolve() not in seen
            ):
                names |= _declared_names(other, seen)
        elif re.match(r"enum\b|\w+\s*=\s*\{", item):  # an enum's names may come as data
            names.update(re.findall(r"\w+", item))
        elif not re.match(r"(?:constraint|solve|output)\b", item) and (
            found := _DECLARES.match(item)
        ):
            names.add(found[1] or found[2])
    return names
