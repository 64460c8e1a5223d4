"""From the paper's extended MiniZinc to the standard language.

MiniZinc can already define annotations, and evaluate their comprehensions. What it lacks is values
that exist only during the search. So an expression that holds one is quoted, as
`mcp_call("<", [...])`, and any other is left for MiniZinc, inside `mcp_term(...)`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from .declarations import Declarations
from .prelude import PRELUDE
from .quoting import Quoter
from .scanning import NAME, items, masked, outermost, solve_annotations
from .scopes import ATOMS, SEARCHES, Analysis, Definition
from .source import MAX_NESTING, MiniZincError, error_at, read_text
from .syntax import Node, parse
from .vocabulary import STANDARD_SEARCHES

_HOLDS_NO_SEARCH = re.compile(r"(?:constraint|output|include|enum|type|predicate|test)\b")
_SOLVE = re.compile(r"solve\b")
_CALL = re.compile(r"(?<![\w.'])(\w+)\s*\(")
_SVAR = re.compile(r"\bsvar\s+(?:int|bool|float)\b")


def precompile(path: Path, beside: Sequence[Path] = (), defines: Sequence[str] = ()) -> str:
    """The model in standard MiniZinc, line for line.

    `beside` are the files read with it, and `defines` the assignments given with `-D`.
    """
    name, text = str(path), read_text(path)
    mask, declared = masked(name, text), Declarations([path, *beside], defines)
    combinators = SEARCHES - declared.functions - {"warm_start"}  # which MiniZinc has too
    parsed, is_extended = [], False
    for start, end, rule in _may_hold_a_search(mask, declared):
        part = mask[start:end]
        has_ours = bool(combinators.intersection(_CALL.findall(part)) or _SVAR.search(part))
        is_extended |= has_ours
        try:
            parsed.append(parse(name, text, mask, start, end, rule))
        except MiniZincError:
            if has_ours:  # any other is for MiniZinc to read, or to complain of
                raise
    if declared.has_unknown_members and not is_extended:
        declared.values |= ATOMS - _selections(parsed)  # any of them may be a member
    analysis = Analysis(mask, declared, parsed)
    for definition, *overloads in analysis.definitions.values():
        if not overloads and _never_ends(definition) and _is_used(definition, mask):
            cause = f"{definition.name} always calls itself, so more than {MAX_NESTING} deep"
            raise error_at(name, text, definition.node.start, cause)
    quoter = Quoter(name, text, analysis)
    pieces, at = [], 0
    for node in parsed:
        pieces += [text[at : node.start], quoter.item(node)]
        at = node.end
    result = "".join(pieces) + text[at:]
    if result == text:
        return text
    result = _with_named_annotations(result, masked(name, result))
    return result + ("\n" if mask.rstrip().endswith(";") else "\n;\n") + PRELUDE


def _with_named_annotations(text: str, mask: str) -> str:
    """Each annotation of the solve item becomes a function, on the lines where it stood.

    MiniZinc does not specialise generic functions within a solve item, so `1..<3` fails there.
    """
    start, end = next((span for span in items(mask) if _SOLVE.match(mask, span[0])), (0, 0))
    pieces, calls, at = [text[:start]], [], start
    for number, (first, last) in enumerate(solve_annotations(mask, start, end)):
        breaks = "\n" * text.count("\n", at, first)
        pieces.append(f"function ann: mcp_solve{number}() = {breaks}{text[first:last]}; ")
        calls.append(f":: mcp_solve{number}()")
        at = last
    return f"{''.join(pieces)}solve {' '.join(calls)} {text[at:]}" if calls else text


def _may_hold_a_search(mask: str, declared: Declarations) -> Iterator[tuple[int, int, str]]:
    """Where each such part starts and ends, and its rule in the grammar."""
    for start, end in items(mask):
        if _SOLVE.match(mask, start):
            yield from ((*span, "expr") for span in solve_annotations(mask, start, end))
        elif not _HOLDS_NO_SEARCH.match(mask, start):
            equals = next(outermost(mask, "=", start, end), None)
            if equals and _gives_annotations(mask[start : equals.start()].strip(), declared):
                yield start, end, "item"


def _gives_annotations(head: str, declared: Declarations) -> bool:
    """`head` is what stands before the `=` of an item."""
    if re.fullmatch(NAME, head):
        type_ = declared.types.get(head.strip("'"), "")
    else:
        colon = next(outermost(head, ":", 0, len(head)), None)
        type_ = head[: colon.start()] if colon else head
    return bool(re.search(r"^annotation\b|\b(?:ann|any)\b", declared.expanded(type_)))


def _selections(parsed: Sequence[Node]) -> set[str]:
    """The names that stand where `int_search` takes a selection, and no enum's member can."""
    calls = (p for node in parsed for p in node.parts() if p.word in STANDARD_SEARCHES)
    return {given.word for call in calls for given in call.children[1:] if given.kind == "name"}


def _never_ends(definition: Definition) -> bool:
    """Does it call itself under no condition? MiniZinc would only say that its stack is full."""
    names, todo = [p.name for p in definition.parameters], [definition.node.children[-1]]
    while todo:
        node = todo.pop()
        # With other arguments than `n` or `n - 1`, it may be a call of an overload in the library.
        passed = [a.children[0] if a.kind == "arithmetic" else a for a in node.children]
        if (node.kind, node.word) == ("call", definition.name):
            if [a.word for a in passed if a.kind == "name"] == names and len(passed) == len(names):
                return True
        elif node.kind in ("array", "parenthesised") or node.word in (*SEARCHES, "seq_search"):
            todo += node.children
    return False


def _is_used(definition: Definition, mask: str) -> bool:
    elsewhere = mask[: definition.node.start] + mask[definition.node.end :]
    return definition.name in _CALL.findall(elsewhere)
