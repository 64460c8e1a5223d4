"""Which expressions hold one of our words, given the names that hide them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

from .declarations import Declarations
from .syntax import Node
from .vocabulary import (
    COMBINATORS,
    CONSTANTS,
    DOMAIN_READERS,
    FUNCTIONS,
    HEURISTICS,
    SELECTIONS,
    SPECIAL_FORMS,
    STANDARD_SEARCHES,
)

SEARCHES = {*COMBINATORS, *SPECIAL_FORMS, *HEURISTICS}
STANDARD = {*FUNCTIONS, *STANDARD_SEARCHES}
ATOMS = {*CONSTANTS, *SELECTIONS} - {"infinity"}
LISTS = ("array", "matrix", "comprehension", "joined")
SETS = ("set", "set_comprehension", "range", "open_range", "set_operation")
_TAKES_TERMS = re.compile(r"s?var (?:int|bool|float)")


class Role(Enum):
    """What a local name stands for."""

    PLAIN = auto()  # a value that MiniZinc knows
    TERM = auto()  # a quoted expression
    COLLECTION = auto()  # holds quoted expressions, but MiniZinc can still count or reorder them


@dataclass(frozen=True)
class Scope:
    names: Mapping[str, Role] = field(default_factory=dict)
    level: str = "0"
    """How many definitions deep the call is, as MiniZinc text."""
    in_combinator: bool = False
    """Only there are `lb`, `ub` and `infinity` ours. MiniZinc has them too."""
    in_comparison: bool = False
    """There an undefined operand makes the comparison false, and not the whole model."""
    is_fixed: bool = False
    """Must MiniZinc work this part out by itself?"""

    def binding(self, names: Iterable[str], role: Role) -> Scope:
        return replace(self, names={**self.names, **dict.fromkeys(names, role)})

    def fixed(self) -> Scope:
        return replace(self, in_combinator=False, is_fixed=True)


class Parameter(NamedTuple):
    name: str
    type: str
    """With single spaces, and with aliases written out."""
    node: Node

    @property
    def default(self) -> Node | None:
        return self.node.children[1] if len(self.node.children) > 1 else None

    @property
    def takes_terms(self) -> bool:
        return bool(_TAKES_TERMS.fullmatch(self.type))


class Definition(NamedTuple):
    """Of an annotation, or of a function that gives annotations."""

    name: str
    parameters: list[Parameter]
    node: Node

    def accepts(self, call: Node) -> bool:
        required = sum(parameter.default is None for parameter in self.parameters)
        return required <= len(call.children) <= len(self.parameters)


class Analysis:
    def __init__(self, mask: str, declared: Declarations, items: Iterable[Node]) -> None:
        self.mask, self.declared = mask, declared
        self.definitions: dict[str, list[Definition]] = {}
        for item in items:
            if item.kind.endswith("definition"):
                self.definitions.setdefault(item.word, []).append(self._definition(item))
        self.rewritten: set[tuple[str, int]] = set()
        """The names and arities of the definitions that hold our words, or call one that does."""
        plain = [definition for overloads in self.definitions.values() for definition in overloads]
        while due := [definition for definition in plain if self._holds_ours(definition)]:
            self.rewritten |= {(d.name, len(d.parameters)) for d in due}
            plain = [definition for definition in plain if not self.is_rewritten(definition)]

    def _definition(self, item: Node) -> Definition:
        declared = [p for part in item.children if part.kind == "parameters" for p in part.children]
        return Definition(item.word, [Parameter(p.word, self.type(p), p) for p in declared], item)

    def _holds_ours(self, definition: Definition) -> bool:
        scope = Scope().binding((p.name for p in definition.parameters), Role.PLAIN)
        return bool(self.ours_in(definition.node.children[-1], scope)) or any(
            self.ours_in(parameter.node, Scope()) for parameter in definition.parameters
        )

    def is_rewritten(self, definition: Definition) -> bool:
        return (definition.name, len(definition.parameters)) in self.rewritten

    def called(self, node: Node) -> list[Definition]:
        """The overloads that a call, or a bare name, may mean."""
        return [d for d in self.definitions.get(node.word, ()) if d.accepts(node)]

    def type(self, declaration: Node) -> str:
        written = declaration.children[0]
        return " ".join(self.declared.expanded(self.mask[written.start : written.end]).split())

    def is_svar(self, node: Node) -> bool:
        return node.kind == "declaration" and any(
            part.kind == "token" and part.word == "svar" for part in node.children[0].children
        )

    def ours_in(self, node: Node, scope: Scope) -> Node | None:
        """The first part that only the search can work out. With one, the whole must be quoted."""
        if self._is_ours(node, scope):
            return node
        for child, inner in self.scoped(node, scope):
            if found := self.ours_in(child, inner):
                return found
        return None

    def _is_ours(self, node: Node, scope: Scope) -> bool:
        word = node.word
        if node.kind == "name" and word in scope.names:
            role = scope.names[word]
            return role is Role.TERM or (role is Role.COLLECTION and not scope.is_fixed)
        if node.kind not in ("name", "call"):
            return self.is_svar(node)
        if any(map(self.is_rewritten, self.called(node))):
            return True
        if node.kind == "name":
            is_word = word in ATOMS or (word == "infinity" and scope.in_combinator)
            return is_word and word not in self.declared.values
        if word == "warm_start" and len(node.children) < 3:  # MiniZinc's own
            return False
        is_word = word in SEARCHES or (word in DOMAIN_READERS and scope.in_combinator)
        return is_word and word not in self.declared.functions

    def scoped(self, node: Node, scope: Scope) -> Iterator[tuple[Node, Scope]]:
        """Each child in the order of the text, and the scope in which it stands."""
        kind, children = node.kind, node.children
        if kind == "call" and node.word not in STANDARD:
            scope = scope.fixed()
        if kind in ("comprehension", "set_comprehension", "generated"):
            generators = next(child for child in children if child.kind == "generators")
            inner = self.after(generators.children, scope)
            for child in children:
                yield child, scope if child is generators else inner
        elif kind in ("let", "generators"):
            for child in children:
                yield child, scope
                scope = self.after([child], scope)
        elif kind == "generator":
            _, source, condition = split_generator(node)
            yield source, self._scope_of_source(source, scope)
            for child in condition:
                yield child, self.after([node], scope).fixed()
        elif kind == "conditional":
            for place, child in enumerate(children):
                is_condition = place % 2 == 0 and place < len(children) - 1
                yield child, scope.fixed() if is_condition else scope
        elif kind != "type":
            for child in children:
                yield child, scope.fixed() if kind in ("indices", "key") else scope

    def _scope_of_source(self, source: Node, scope: Scope) -> Scope:
        """MiniZinc runs the generators, so `i in lb(x)..ub(x)` has its meaning."""
        return scope.fixed() if source.kind in SETS else replace(scope, in_combinator=False)

    def after(self, binders: Iterable[Node], scope: Scope) -> Scope:
        """The scope that some generators, or items of a `let`, leave behind."""
        for node in binders:
            if node.kind == "generator":
                names, source, _ = split_generator(node)
                is_quoted = self.ours_in(source, self._scope_of_source(source, scope))
                scope = scope.binding(names, Role.COLLECTION if is_quoted else Role.PLAIN)
            elif self.is_svar(node):
                scope = replace(scope.binding([node.word], Role.TERM), in_combinator=True)
            elif node.kind == "declaration":
                scope = scope.binding([node.word], self.role(node, scope))
        return scope

    def role(self, declaration: Node, scope: Scope) -> Role:
        type_ = self.type(declaration)
        if not re.search(r"\b(?:var|ann|any)\b", type_) or not self.ours_in(declaration, scope):
            return Role.PLAIN
        is_single = re.match(r"(?:var|ann)\b", type_) and not re.search("tuple|record", type_)
        return Role.TERM if is_single else Role.COLLECTION


def split_generator(node: Node) -> tuple[list[str], Node, list[Node]]:
    """Its names, what they range over or are set to, and its `where` condition if it has one."""
    *names, _ = (child.word for child in node.children if child.kind == "token")
    source, *condition = (child for child in node.children if child.kind != "token")
    return names, source, condition
