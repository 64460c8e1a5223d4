"""The expressions of MiniZinc 2.10, the items that can hold a search, and the paper's additions."""

# ruff: noqa: RUF001 (the symbols for "or" and "union" are not meant as letters)

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import lark

from .source import MAX_NESTING, error_at

# The operators go from the loosest to the tightest. A prefix operator or a `let` may start any
# operand, and takes as much as it can: Lark settles each such conflict by reading on.
_GRAMMAR = r"""
?item: "annotation" NAME [parameters] _is expr -> annotation_definition
     | "function" type ":" NAME [parameters] _hints _is expr -> definition
     | type ":" NAME parameters _hints _is expr -> definition
     | declaration
     | NAME _is expr -> assignment
parameters: "(" _listed{declaration}? ")"
declaration: type ":" NAME _hints [_is expr]
_hints: ("::" hint)*
hint: access

type: _modifier* (union | ANY [TYPE_VARIABLE] | TYPE_VARIABLE) [JOINS type]
_modifier: "var" | "par" | "opt" | SVAR | "list" "of" | "set" ["(" expr ")"] "of"
         | "array" "[" _listed{_index_set} "]" "of"
_index_set: type | NAME _in union

?expr: equivalence
?equivalence: implication (IFF implication)*
?implication: disjunction (IMPLIES disjunction)*
?disjunction: conjunction (OR conjunction)*
?conjunction: comparison (AND comparison)*
?comparison: membership [(COMPARES | _equals) membership]
?membership: union [(_in | SUBSET) union]
?union: intersection (UNION intersection)*
?intersection: range (INTERSECT range)*
?range: sum | sum RANGE sum | sum RANGE -> open_range
?sum: product (ADDS product)*
?product: power (MULTIPLIES power)*
?power: joined (POWER joined)*
?joined: default (JOINS default)*
?default: infix_call | default DEFAULT infix_call
?infix_call: annotated | infix_call BACKTICKED annotated
?annotated: operand ("::" hint)*
?operand: access
        | ADDS power -> prefix
        | NOT joined -> prefix
        | RANGE sum -> open_range
        | "let" "{" (_let_item (";" | ","))* [_let_item] "}" _in expr -> let
_let_item: declaration | constraint
constraint: "constraint" ["::" STRING] expr
?access: atom (FIELD | indices | INVERSE)*
indices: "[" _listed{_index} "]"
_index: expr | RANGE
?atom: NAME -> name
     | (NUMBER | STRING | ABSENT) -> literal
     | "(" expr ")" -> parenthesised
     | "(" expr "," _listed{expr}? ")" -> tuple
     | "(" _listed{named} ")" -> record
     | (NAME | LET) "(" _listed{_argument}? ")" -> call
     | NAME _GENERATING generators ")" "(" expr ")" -> generator_call
     | "[" _listed{_element}? "]" -> array
     | "[" _element "|" generators "]" -> comprehension
     | "[|" ([_cell] ("," | "|"))* [_cell] "|]" -> matrix
     | "{" _listed{expr}? "}" -> set
     | "{" expr "|" generators "}" -> set_comprehension
     | "if" expr "then" expr ("elseif" expr "then" expr)* ["else" expr] "endif" -> conditional
     | "tuple" "(" _listed{type} ")" -> structure_type
     | "record" "(" _listed{declaration} ")" -> structure_type
named: NAME ":" (expr | operator)
_argument: expr | named | operator
operator: BARE_OPERATOR
_element: [key] expr
_cell: key+ [expr] | expr
key: expr ":"
generators: _listed{generator}
generator: (_listed{NAME} _in | NAME _equals) expr ["where" expr]
!_in: "in" | "∈"
_is: "=" | "=="
!_equals: "=" | "=="
_listed{x}: x ("," x)* [","]

ANY: "any"
DEFAULT: "default"
LET.2: /let(?=\s*\()/
SVAR.2: /svar(?=\s+(?:[\w{]|-\d))/
_GENERATING: "\x01"
BARE_OPERATOR.4: /([-+*]|'[-+*]')(?=\s*[,)])/
IFF.4: "<->" | "↔"
RANGE.3: /<?\.\.<?/
ABSENT.3: "<>"
INVERSE.3: "⁻¹"
IMPLIES.2: "->" | "<-" | "→" | "←"
OR.2: "\\/" | "∨" | /xor\b/
AND.2: "/\\" | "∧"
COMPARES: /[<>]=?|~?!=|~=|[≤≥≠]/
SUBSET.1: /(subset|superset)\b|[⊆⊇]/
UNION.1: /(union|diff|symdiff)\b|∪/
INTERSECT.1: /intersect\b|∩/
JOINS.2: "++"
ADDS: /~?[-+]/
MULTIPLIES.1: /~?([*\/]|div\b)|mod\b/
POWER: "^"
NOT.2: /not\b|¬/
BACKTICKED: /`\w+`/
FIELD: /\.\s*([0-9]+|[A-Za-z_][A-Za-z0-9_]*|'[^'\n]+')/
TYPE_VARIABLE: /\$\$?\w+/
NAME: /([A-Za-z_][A-Za-z0-9_]*|'[^'\n]+'|[∀∃∞])(\s*(\^-1|⁻¹)(?=\s*[(\x01]))?/
NUMBER: /0[xX][0-9A-Fa-f]*\.?[0-9A-Fa-f]*[pP][-+]?\d+|0[xXo][0-9A-Fa-f]+/
      | /(?!0[xXo])\d+(\.\d+)?([eE][-+]?\d+)?/
STRING: /"[^"]*"/
%ignore /\s+/
"""

KEYWORD = re.compile(
    "ann|annotation|any|array|bool|case|constraint|default|diff|div|else|elseif|endif|enum|false|"
    "float|function|if|in|include|infinity|int|intersect|let|list|maximize|minimize|mod|not|of|opt|"
    "output|par|predicate|record|satisfy|set|solve|string|subset|superset|symdiff|test|then|true|"
    "tuple|type|union|var|variant_record|where|xor"
)

# Once the tree is built, operators of one sort need no more than one kind of node.
_BINARY = {
    **dict.fromkeys(("equivalence", "implication", "disjunction", "conjunction"), "logic"),
    **dict.fromkeys(("sum", "product", "power"), "arithmetic"),
    **dict.fromkeys(("union", "intersection"), "set_operation"),
}
_KIND_OF_OPERATOR = {
    **dict.fromkeys(("<->", "->", "<-", "\\/", "xor", "/\\"), "logic"),
    **dict.fromkeys(("<", "<=", ">", ">=", "=", "==", "!=", "~="), "comparison"),
    **dict.fromkeys(("+", "-", "*", "/", "div", "mod", "^", "~+", "~-", "~*", "~/"), "arithmetic"),
    **dict.fromkeys(("..", "..<", "<..", "<..<"), "range"),
    **{"in": "membership", "++": "joined"},
}
_START_WITH_A_WORD = {
    *("name", "call", "generator_call", "named", "operator", "prefix"),
    *("assignment", "annotation_definition"),
}
_PLAIN_SPELLING = {
    **{"∀": "forall", "∃": "exists", "∞": "infinity", "∈": "in", "¬": "not"},
    **{"↔": "<->", "→": "->", "←": "<-", "∧": "/\\", "∨": "\\/", "≠": "!=", "≤": "<=", "≥": ">="},
}


@dataclass(eq=False)
class Node:
    kind: str
    """The name of a rule of the grammar, or "token"."""
    start: int
    end: int
    children: list[Node] = field(default_factory=list)
    word: str = ""
    """For a token, its plain spelling. For a call or any node that has a name, that name."""

    def parts(self) -> Iterator[Node]:
        """This node and all below it."""
        todo = [self]
        while todo:
            yield (node := todo.pop())
            todo += node.children


def parse(name: str, text: str, mask: str, start: int, end: int, rule: str) -> Node:
    """A part of a file, as an "item" or an "expr"."""
    marked = list(mask[start:end])
    opened: list[int] = []
    too_deep = f"this is nested more than {MAX_NESTING} deep"
    for found in re.compile(r"[(\[{]|\)(?=(\s*\()?)|[\]}]").finditer(mask, start, end):
        if found[0] in "([{":
            opened.append(found.start())
            if len(opened) > MAX_NESTING:
                raise error_at(name, text, found.start(), too_deep)
        elif opened:
            opener = opened.pop()
            # Only the second pair of brackets tells `f(i in S)(e)` from a call, so mark the first.
            if found[1]:
                marked[opener - start] = "\x01"
    try:
        tree = _parser().parse("".join(marked), start=rule)
    except lark.UnexpectedInput as error:
        is_early_end = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        offset = end if is_early_end else start + (error.pos_in_stream or 0)
        found_there = "the end here" if is_early_end else repr(text[offset:end].split()[0][:20])
        raise error_at(name, text, offset, f"syntax error: did not expect {found_there}") from None
    root = _converted(tree, text, start)
    level = [root]
    for _ in range(2 * MAX_NESTING):
        level = [child for node in level for child in node.children]
    if level:
        raise error_at(name, text, start, too_deep)
    return root


@functools.cache
def _parser() -> lark.Lark:
    return lark.Lark(
        _GRAMMAR,
        parser="lalr",
        start=["item", "expr"],
        propagate_positions=True,
        maybe_placeholders=False,
    )


def _converted(tree: lark.Tree[Any], text: str, offset: int) -> Node:
    """From the leaves up, with no recursion: the depth has not been checked yet."""
    nodes: dict[int, Node] = {}

    def token(found: Any) -> Node:
        start, end = offset + found.start_pos, offset + found.end_pos
        word = text[start:end].strip("'`")
        return Node("token", start, end, word=_PLAIN_SPELLING.get(word, word))

    for part in tree.iter_subtrees():
        children = [nodes[id(c)] if isinstance(c, lark.Tree) else token(c) for c in part.children]
        start, end = offset + part.meta.start_pos, offset + part.meta.end_pos
        kind = _BINARY.get(part.data, str(part.data))
        nodes[id(part)] = _simplified(Node(kind, start, end, children))
    return nodes[id(tree)]


def _simplified(node: Node) -> Node:
    """Moves a name into `word`, and gives one form to what can be written in several ways."""
    if node.kind in _START_WITH_A_WORD:
        node.word = node.children.pop(0).word
    elif node.kind in ("declaration", "definition"):
        node.word = node.children.pop(1).word
    elif node.kind == "infix_call":
        node.kind, node.word = "call", node.children.pop(1).word
    elif node.kind == "let":
        del node.children[-2]  # the word `in`
    if node.kind == "generator_call":  # its one argument is a list, with no brackets in the text
        generated = Node("generated", node.children[0].start, node.children[1].end, node.children)
        node.kind, node.children = "call", [generated]
    elif node.kind == "call" and len(node.children) == 1 and node.word in ("+", "-", "not"):
        node.kind = "prefix"
    elif node.kind == "call" and len(node.children) == 2 and node.word in _KIND_OF_OPERATOR:
        node.kind = _KIND_OF_OPERATOR[node.word]
        node.children.insert(1, Node("token", node.start, node.start, word=node.word))
    if node.kind in ("declaration", "definition", "annotated"):
        node.children = [child for child in node.children if child.kind != "hint"]
    return node
