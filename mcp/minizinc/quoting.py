"""Rewrites one item of a model, quoting the expressions that only the search can work out."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from lark import Token, Tree

from .source import MAX_NESTING, MiniZincError, error_at
from .syntax import CHAINS
from .vocabulary import (
    COMBINATORS,
    CONSTANTS,
    DOMAIN_READERS,
    FUNCTIONS,
    OPERATORS,
    SELECTIONS,
    SPECIAL_ARITIES,
)

PRELUDE = """\
annotation mcp_call(string: name, array[int] of ann: arguments);
annotation mcp_svar(string: name, int: level);
annotation mcp_int(var int: x);
annotation mcp_bool(var bool: x);
annotation mcp_float(float: x);
annotation mcp_string(string: x);
function ann: mcp_term(ann: x) = x;
function ann: mcp_term(var int: x) = mcp_int(x);
function ann: mcp_term(var bool: x) = mcp_bool(x);
function ann: mcp_term(float: x) = mcp_float(x);
function ann: mcp_term(string: x) = mcp_string(x);
""" + "".join(
    f'function ann: mcp_term(array[$T] of {kind}: xs) = mcp_call("[]", [mcp_term(x) | x in xs]);\n'
    for kind in ("ann", "var int", "var bool")
)

_ARITIES = {
    name: word.arities for name, word in (COMBINATORS | DOMAIN_READERS).items()
} | SPECIAL_ARITIES
_STANDARD = {name: word.arities for name, word in FUNCTIONS.items()} | {
    "int_search": (3, 4),
    "bool_search": (3, 4),
}
_QUOTED_TYPE = re.compile(r"(?:s?var\s+(?:int|bool|float)|ann)\Z")

# A name in scope stands for quoted text, or for None if it is an ordinary value of MiniZinc's.
Scope = Mapping[str, str | None]
_LEVEL = "the level"  # in the scope: how many definitions deep the call is, as MiniZinc text
_SEARCHING = "inside a combinator"  # in the scope if so: only there do lb and ub mean the node's


class Definition(NamedTuple):
    name: str
    parameters: list[tuple[str, str]]  # each type, and name
    body: Any

    @staticmethod
    def of(tree: Any, text: str) -> Definition | None:
        if tree.data != "definition":
            return None
        name, *parameters, body = tree.children
        types = [
            text[p.meta.start_pos : p.children[1].start_pos].rpartition(":")[0].strip()
            for p in parameters
        ]
        return Definition(
            str(name),
            [(t, str(p.children[1])) for t, p in zip(types, parameters, strict=True)],
            body,
        )


class Quoter:
    def __init__(
        self, name: str, text: str, declared: set[str], definitions: list[Definition]
    ) -> None:
        self.name, self.text, self.declared = name, text, declared
        self.start = self.written = 0
        self.plain = {(d.name, len(d.parameters)): d for d in definitions}
        # Those that hold our words are rewritten, and their parameters may then hold them too.
        self.rewritten: dict[tuple[str, int], Definition] = {}
        self._rewrite_all(self._holds_quoted)
        self.take_quoted = set(self.rewritten)
        # Those that only call themselves just get a count of levels.
        self._rewrite_all(lambda d: self._is_recursive(d) or self._holds_quoted(d))

    def _rewrite_all(self, is_due: Callable[[Definition], bool]) -> None:
        while due := [key for key, definition in self.plain.items() if is_due(definition)]:
            self.rewritten |= {key: self.plain.pop(key) for key in due}

    def _holds_quoted(self, definition: Definition) -> bool:
        return self.is_quoted(definition.body, {name: None for _, name in definition.parameters})

    def _is_recursive(self, definition: Definition) -> bool:
        reached, todo = set(), [definition]
        while todo:
            for node in todo.pop().body.iter_subtrees():
                if node.data in ("call", "name"):
                    key = str(node.children[0]), len(node.children) - 1
                    if key in self.plain and key not in reached:
                        reached.add(key)
                        todo.append(self.plain[key])
        return (definition.name, len(definition.parameters)) in reached

    def item(self, tree: Any, start: int, end: int) -> str:
        self.start = self.written = start
        top: Scope = {_LEVEL: "0"}
        if tree.data == "definition":
            definition = Definition.of(tree, self.text[start:end])
            assert definition is not None
            if (definition.name, len(definition.parameters)) not in self.rewritten:
                return self.text[start:end]
            return self._definition(definition) + self._down_to(end)
        pieces = []
        for node in tree.children[-1:] if tree.data == "constant" else tree.children:
            if isinstance(node, Tree) and self.is_quoted(node, top):
                pieces.append(self.text[self.written : start + node.meta.start_pos])
                self.written = start + node.meta.start_pos
                is_array = (
                    tree.data == "constant" and len(getattr(tree.children[0], "children", ())) > 1
                )
                pieces.append((self.array if is_array else self.term)(node, top))
                pieces.append(self._down_to(start + node.meta.end_pos))
        return "".join(pieces) + self.text[self.written : end]

    def _definition(self, definition: Definition) -> str:
        takes_quoted = (definition.name, len(definition.parameters)) in self.take_quoted
        scope: dict[str, str | None] = {_LEVEL: "mcp_level"}
        parameters = []
        for kind, name in definition.parameters:
            is_quoted = takes_quoted and _QUOTED_TYPE.match(kind) and kind != "ann"
            scope[name] = name if is_quoted else None
            parameters.append(f"{'ann' if is_quoted else ' '.join(kind.split())}: {name}")
        too_deep = f'"annotations call each other more than {MAX_NESTING} deep"'
        body = (
            f"assert(mcp_level <= {MAX_NESTING}, {too_deep}, {self.term(definition.body, scope)})"
        )
        own = f"mcp_{definition.name}_"
        text = f"function ann: {own}({', '.join(['int: mcp_level', *parameters])}) = {body}"
        if not takes_quoted:  # standard code may call it from anywhere
            passed = ", ".join(["1", *(name for _, name in definition.parameters)])
            text += f"; function ann: {definition.name}({', '.join(parameters)}) = {own}({passed})"
        return text

    # The text. It is written from left to right, with the line breaks that keep each part in place.

    def _down_to(self, offset: int) -> str:
        breaks = self.text.count("\n", self.written, offset)
        self.written = max(self.written, offset)
        return "\n" * breaks

    def source(self, node: Any, scope: Scope) -> str:
        """Text that is left as it is."""
        for token in node.scan_values(lambda token: token.type == "ANYTHING"):
            for word in re.findall(r"\w+", token):
                if scope.get(word):
                    cause = f"{word} is known only during the search: too late to be used here"
                    raise self.error(token, cause)
        begin, end = self.start + node.meta.start_pos, self.start + node.meta.end_pos
        breaks = self._down_to(begin)
        self.written = max(self.written, end)
        return breaks + self.text[begin:end]

    def error(self, node: Any, cause: str) -> MiniZincError:
        offset = getattr(node, "meta", node).start_pos
        return error_at(self.name, self.text, self.start + offset, cause)

    # Expressions

    def is_ours(self, name: str, scope: Scope) -> bool:
        return name not in scope and name not in self.declared

    def is_quoted(self, node: Any, scope: Scope) -> bool:
        if isinstance(node, Token):
            return node.type == "BARE_OPERATOR"
        kind, children = node.data, node.children
        if kind in ("name", "call", "generator_call"):
            name, arity = str(children[0]), len(children) - 1
            if kind == "name" and name in scope:
                return scope[name] is not None
            words: Any = {*CONSTANTS, *SELECTIONS} if kind == "name" else _ARITIES
            if name in DOMAIN_READERS and scope.get(_SEARCHING) is None:
                words = ()
            if name not in _STANDARD:
                scope = {**scope, _SEARCHING: None}
            if (name, arity) in self.rewritten or (name in words and self.is_ours(name, scope)):
                return True
        if kind in ("comprehension", "generator_call"):
            return self.is_quoted(
                children[0 if kind == "comprehension" else -1], _inside(node, scope)
            )
        if kind == "let":
            for item in children[:-1]:
                if _is_svar(item) or self.is_quoted(item, scope):
                    return True
                scope = {**scope, str(item.children[1]): None} if item.data == "let_item" else scope
            return self.is_quoted(children[-1], scope)
        return kind != "opaque" and any(self.is_quoted(child, scope) for child in children)

    def fixed(self, node: Any, scope: Scope, place: str) -> str:
        """Text that MiniZinc must work out by itself."""
        parts = node.iter_subtrees() if isinstance(node, Tree) else ()
        names = [part for part in parts if part.data == "name" and part.children[0] != "infinity"]
        if isinstance(node, Token) or any(self.is_quoted(name, scope) for name in names):
            raise self.error(node, f"{place} must be known before the search starts")
        return self.source(node, scope)

    def term(self, node: Any, scope: Scope) -> str:
        """Text of type `ann`."""
        if isinstance(node, Token):
            return f"""mcp_string("{node.strip("'")}")"""
        if not self.is_quoted(node, scope):
            is_empty = node.data == "array" and not node.children
            return _call("[]", []) if is_empty else f"mcp_term({self.source(node, scope)})"
        kind, children = node.data, node.children
        if kind == "parenthesised":
            return self.term(children[0], scope)
        if kind == "name" and str(children[0]) in scope:
            return str(scope[str(children[0])])
        if kind in ("name", "call", "generator_call"):
            return self._down_to(self.start + node.meta.start_pos) + self.call(node, scope)
        if kind in ("array", "comprehension"):
            return f'mcp_call("[]", {self.array(node, scope)})'
        if kind == "prefix":
            inner = self.term(children[1], scope)
            return (
                inner
                if children[0] == "+"
                else _call("not" if children[0] == "not" else "negate", [inner])
            )
        if kind in CHAINS:
            if unknown := [op for op in children[1::2] if op not in OPERATORS]:
                raise self.error(node, f"{unknown[0]} cannot be used on a value of the search")
            return _call(
                " ".join(children[1::2]), [self.term(child, scope) for child in children[::2]]
            )
        if kind == "conditional":
            pieces = []
            for test, branch in zip(children[:-1:2], children[1::2], strict=True):
                condition = self.fixed(test, scope, "unlike that of ifthenelse, this condition")
                pieces.append(f"if {condition} then {self.term(branch, scope)} else")
            return f"{''.join(pieces)} {self.term(children[-1], scope)} endif"
        return self.let(children[:-1], children[-1], scope)

    def array(self, node: Any, scope: Scope) -> str:
        """Text of type `array[int] of ann`."""
        kind, children = getattr(node, "data", ""), getattr(node, "children", [])
        if kind == "array":
            return f"[{', '.join(self.term(child, scope) for child in children)}]"
        if kind == "comprehension":
            each = self.term(children[0], _inside(node, scope))
            return f"[{each} | {self.source(children[1], scope)}]"
        if kind == "generator_call":
            generators = self.source(children[2], scope)
            return f"[{self.term(children[3], _inside(node, scope))} | {generators}]"
        if kind in ("joined", "parenthesised"):
            return f"({' ++ '.join(self.array(child, scope) for child in children[::2])})"
        return self.fixed(node, scope, "this array")

    def call(self, node: Any, scope: Scope) -> str:
        name, *args = node.children
        if name not in _STANDARD and not any(name == plain for plain, _ in self.plain):
            scope = {**scope, _SEARCHING: "yes"}
        name, arity = str(name), 1 if node.data == "generator_call" else len(args)
        if node.data != "generator_call" and (
            definition := (self.rewritten | self.plain).get((name, arity))
        ):
            is_rewritten = (name, arity) in self.rewritten
            texts = [f"{scope[_LEVEL]} + 1"] * is_rewritten
            for (kind, parameter), arg in zip(definition.parameters, args, strict=True):
                if kind == "ann" or (
                    (name, arity) in self.take_quoted and _QUOTED_TYPE.match(kind)
                ):
                    texts.append(self.term(arg, scope))
                elif re.search(r"of\s+ann\Z", kind):
                    texts.append(self.array(arg, scope))
                else:
                    texts.append(self.fixed(arg, scope, f"{parameter}, not a var int or var bool,"))
            return f"{f'mcp_{name}_' if is_rewritten else name}({', '.join(texts)})"
        if node.data == "name":
            return _call(name, [])
        arities = (_ARITIES | _STANDARD).get(name) if self.is_ours(name, scope) else None
        if arities is None:
            raise self.error(
                node, f"{name} is no combinator, so it cannot take a value of the search"
            )
        if arity not in arities:
            raise self.error(
                node, f"{name} takes {' or '.join(map(str, arities))} arguments, not {arity}"
            )
        if node.data == "generator_call":
            return _call(name, [f'mcp_call("[]", {self.array(node, scope)})'])
        if name not in ("let", "for"):
            return _call(name, [self.term(arg, scope) for arg in args])
        if getattr(args[0], "data", "") != "name":
            raise self.error(
                node, f"the first argument of {name} is the name of its search variable"
            )
        variable, inner = self.svar(args[0].children[0], scope)
        ends = [self.term(arg, scope) for arg in args[1:-1]]
        return _call(name, [variable, *ends, self.term(args[-1], inner)])

    def svar(self, name: Token, scope: Scope) -> tuple[str, Scope]:
        """Its place and the level tell it from any other, even in a recursion."""
        label = re.sub(r"\W", "", name)
        variable = f'mcp_svar("{label}@{self.start + (name.start_pos or 0)}", {scope[_LEVEL]})'
        return variable, {**scope, str(name): variable}

    def let(self, items: list[Any], body: Any, scope: Scope) -> str:
        opened, closed = [], []
        for item in items:
            if _is_svar(item):
                if len(item.children) < 3:
                    raise self.error(item, "a search variable needs a first value")
                scope = {**scope, _SEARCHING: "yes"}
                first = self.term(item.children[2], scope)
                variable, scope = self.svar(item.children[1], scope)
                opened.append(f'mcp_call("let", [{variable}, {first}, ')
                closed.append("])")
                continue
            name = str(item.children[1]) if item.data == "let_item" else ""
            if name and self.is_quoted(item, scope):
                is_array = item.children[0].children[0] == "array"
                if is_array or item.children[0].children[0] in ("ann", "var"):
                    rest = (
                        f"array[int] of ann: {name} = {self.array(item.children[2], scope)}"
                        if is_array
                        else f"ann: {name} = {self.term(item.children[2], scope)}"
                    )
                    opened.append(f"let {{ {rest} }} in ")
                    scope = {**scope, name: None if is_array else name}
                    continue
            opened.append(f"let {{ {self.fixed(item, scope, 'this value')} }} in ")
            scope = {**scope, name: None}
        return "".join(opened) + self.term(body, scope) + "".join(closed)


def _is_svar(item: Any) -> bool:
    return bool(item.data == "let_item" and item.children[0].children[0] == "svar")


def _inside(node: Any, scope: Scope) -> Scope:
    """The scope in the body of a comprehension, whose generators' names hide others."""
    generators = node.children[1 if node.data == "comprehension" else 2]
    text = " ".join(token for token in generators.children)
    groups = re.findall(r"((?:\w+\s*,\s*)*\w+)\s+in\b", text)
    return {
        **scope,
        **dict.fromkeys(name for group in groups for name in re.findall(r"\w+", group)),
    }


def _call(name: str, args: Iterable[str]) -> str:
    escaped = name.replace("\\", "\\\\")
    return f'mcp_call("{escaped}", [{", ".join(args)}])'
