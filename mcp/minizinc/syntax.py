"""As much of MiniZinc's syntax as the pre-compiler needs: items, and expressions in annotations."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator

import lark

from .source import MAX_NESTING, error_at

# A `_soup` is not looked into: an index or a generator is any text with matched brackets.
_GRAMMAR = r"""
definition: _definer NAME ["(" [parameter ("," parameter)*] ")"] "=" expr
          | ann_type ":" NAME "=" expr -> constant
          | NAME "=" expr -> constant
_definer: "annotation" | "function" "ann" ":"
!ann_type: "ann" | "array" "[" _soup "]" "of" "ann"
solve: "solve" ("::" expr)* ("satisfy" | ("minimize" | "maximize") _soup)
parameter: type ":" NAME
!type: (NAME | NUMBER | ".." | "-" | "+" | "$" | "ann" | "array" | "of" | _in_type)+
!_in_type: "[" _soup "]" | "(" _soup ")" | "{" _soup "}"

?expr: equivalence | "let" "{" (let_item (";" | ","))* [let_item] "}" "in" expr -> let
let_item: type ":" NAME ["=" expr] | "constraint" expr -> let_constraint
?equivalence: implication (IFF implication)*
?implication: disjunction (IMPLIES disjunction)*
?disjunction: conjunction (OR conjunction)*
?conjunction: comparison (AND comparison)*
?comparison: set_term [COMPARES set_term]
?set_term: sum (SET_OPERATOR sum)*
?sum: product (ADDS product)*
?product: joined (MULTIPLIES joined)*
?joined: unary (JOINS unary)*
?unary: postfix | (ADDS | NOT) unary -> prefix
?postfix: atom | postfix "[" _soup "]" -> opaque
?atom: NAME -> name
     | (NUMBER | STRING | "{" [_soup] "}" | "[|" [_soup] "|]") -> opaque
     | "(" expr ")" -> parenthesised
     | (NAME | LET) "(" (_argument ",")* [_argument] ")" -> call
     | NAME GENERATING generators ")" "(" expr ")" -> generator_call
     | "[" (expr ",")* [expr] "]" -> array
     | "[" expr "|" generators "]" -> comprehension
     | "if" expr "then" expr ("elseif" expr "then" expr)* "else" expr "endif" -> conditional
_argument: expr | BARE_OPERATOR
generators: _soup
_soup: (ANYTHING | _nested)+
_nested: ("(" | GENERATING) [_soup] ")" | "[" [_soup] "]" | "{" [_soup] "}"

LET.2: /let(?=\s*\()/
GENERATING.2: "\x01"
BARE_OPERATOR.3: /[-+*](?=\s*,)|'[-+*]'/
IFF.3: "<->"
IMPLIES.2: "->" | "<-"
OR.2: "\\/" | /xor\b/
AND.2: "/\\"
COMPARES: "<=" | ">=" | "==" | "!=" | "<" | ">" | "=" | /(in|subset|superset)\b/
SET_OPERATOR: ".." | /(union|diff|symdiff|intersect)\b/
JOINS.2: "++"
ADDS: "+" | "-"
MULTIPLIES: "*" | "/" | "^" | /(div|mod)\b/
NOT.2: /not\b/
NAME: /[A-Za-z_]\w*|'[^'\n]*'/
NUMBER: /0[xo][0-9A-Fa-f]+|\d+(\.\d+)?([eE][-+]?\d+)?/
STRING: /"[^"]*"/
ANYTHING.-1: /[^()\[\]{}|\x01]+|\|(?!\])/
%ignore /\s+/
"""
CHAINS = {
    "equivalence",
    "implication",
    "disjunction",
    "conjunction",
    "comparison",
    "set_term",
    "sum",
    "product",
    "joined",
}

_OPENERS = re.compile(r'%[^\n]*|/\*|"|\'[^\'\n]*\'')
_IN_STRING = re.compile(r'\\\(|\\.|["\n]', re.DOTALL)


def masked(name: str, text: str) -> str:
    """The text with comments and the insides of strings blanked. Offsets stay the same."""
    pieces, at = [], 0
    while found := _OPENERS.search(text, at):
        start, end = found.span()
        if found[0] == "/*":
            end = closer + 2 if (closer := text.find("*/", end)) >= 0 else len(text)
        elif found[0] == '"':
            end = _end_of_string(name, text, start)
        blank = re.sub(r"[^\n]", " ", text[start:end])
        kept = {'"': f'"{blank[2:]}"', "'": re.sub(r"[;()\[\]{}]", "_", found[0])}
        pieces += [text[at:start], kept.get(found[0][0], blank)]
        at = end
    return "".join(pieces) + text[at:]


def _end_of_string(name: str, text: str, start: int) -> int:
    r"""A string may hold `\(an expression)`, which may hold strings."""
    open_brackets: list[int] = []  # one count for each such expression that we are in
    at, is_inside = start + 1, True
    while found := (_IN_STRING if is_inside else re.compile(r'[()"]')).search(text, at):
        at, token = found.end(), found[0]
        if token == "\n":
            break
        if token == '"' and is_inside and not open_brackets:
            return at
        if token == '"':
            is_inside = not is_inside
        elif token == "\\(":
            open_brackets.append(1)
            is_inside = False
        elif token in "()":
            open_brackets[-1] += 1 if token == "(" else -1
            if not open_brackets[-1]:
                open_brackets.pop()
                is_inside = True
    raise error_at(name, text, start, "this string is not closed")


def items(mask: str) -> Iterator[tuple[int, int]]:
    """Where each item of a masked text starts and ends."""
    start = depth = 0
    for found in re.finditer(r"[(\[{]|[)\]}]|;|\Z", mask):
        depth += (found[0] in ("(", "[", "{")) - (found[0] in (")", "]", "}"))
        if (found[0] == ";" and depth <= 0) or not found[0]:
            item = mask[start : found.start()]
            if item.strip():
                yield found.start() - len(item.lstrip()), start + len(item.rstrip())
            start, depth = found.end(), 0


@functools.cache
def _parser() -> lark.Lark:
    return lark.Lark(
        _GRAMMAR,
        parser="lalr",
        start=["definition", "solve"],
        propagate_positions=True,
        maybe_placeholders=False,
    )


def parse(name: str, text: str, mask: str, start: int, end: int) -> lark.Tree[lark.Token]:
    """One item. Positions in the tree count from `start`."""
    item = list(mask[start:end])
    opened: list[int] = []
    for found in re.finditer(r"[(\[{]|[)\]}]", mask[start:end]):
        if found[0] in "([{":
            opened.append(found.start())
            if len(opened) > MAX_NESTING:
                raise error_at(
                    name,
                    text,
                    start + found.start(),
                    f"this is nested more than {MAX_NESTING} deep",
                )
        elif opened:
            # Only the second pair of brackets tells `f(i in S)(e)` from a call, so mark the first.
            opener = opened.pop()
            if found[0] == ")" and re.compile(r"\s*\(").match(mask, start + found.end(), end):
                item[opener] = "\x01"
    try:
        tree = _parser().parse(
            "".join(item), start="solve" if re.match(r"solve\b", mask[start:end]) else "definition"
        )
    except lark.UnexpectedInput as error:
        is_early_end = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        offset = end if is_early_end else start + (error.pos_in_stream or 0)
        found_there = (
            "the end of the item" if is_early_end else repr(text[offset:end].split()[0][:20])
        )
        raise error_at(name, text, offset, f"syntax error: did not expect {found_there}") from None
    levels = [tree]
    for _ in range(2 * MAX_NESTING):
        levels = [
            child for node in levels for child in node.children if isinstance(child, lark.Tree)
        ]
    if levels:
        raise error_at(name, text, start, f"this is nested more than {MAX_NESTING} deep")
    return tree
