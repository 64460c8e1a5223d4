"""Rewrites one item of a model, quoting the expressions that only the search can work out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from .operators import OPERATORS
from .scopes import (
    LISTS,
    SEARCHES,
    STANDARD,
    Analysis,
    Definition,
    Parameter,
    Role,
    Scope,
    split_generator,
)
from .source import MAX_NESTING, MiniZincError, error_at
from .syntax import KEYWORD, Node
from .vocabulary import (
    COMBINATORS,
    DOMAIN_READERS,
    FUNCTIONS,
    HEURISTICS,
    SPECIAL_FORMS,
    STANDARD_SEARCHES,
)

_PARAMETERS = {
    **{name: word.parameters for name, word in (COMBINATORS | HEURISTICS).items()},
    **{name: word.parameters for name, word in (DOMAIN_READERS | FUNCTIONS).items()},
    **SPECIAL_FORMS,
    **STANDARD_SEARCHES,
}
_CHAINS = ("logic", "comparison", "membership", "range", "arithmetic", "set_operation")
_STRUCTURES = (*LISTS, "tuple", "record")
_TAKE_NUMBERS = ("abs", "min", "max", "sum", "product", "pow")
_PLACES = {
    "indices": "an index",
    "key": "an index",
    "generator": "which elements there are",
    "conditional": "unlike that of ifthenelse, this condition",
}


class Quoter:
    """Writes from left to right, with the line breaks that keep each part on its line."""

    def __init__(self, name: str, text: str, analysis: Analysis) -> None:
        self.name, self.text, self.analysis = name, text, analysis
        self.ours_in = analysis.ours_in
        self.written = 0

    def item(self, node: Node) -> str:
        """A definition, a declaration, an assignment or an annotation of the solve item."""
        self.written = node.start
        if node.kind.endswith("definition"):
            overloads = self.analysis.definitions[node.word]
            definition = next(d for d in overloads if d.node is node)
            if self.analysis.is_rewritten(definition):
                return self._definition(definition) + self._down_to(node.end)
        elif self.ours_in(node, Scope()):
            if node.kind not in ("declaration", "assignment"):
                return self.term(node, Scope()) + self._down_to(node.end)
            before = self._copy(node.start, node.children[-1].start)
            return before + self.value(node.children[-1], Scope()) + self._down_to(node.end)
        return self.text[node.start : node.end]

    def _definition(self, definition: Definition) -> str:
        scope, parameters, node = Scope(level="mcp_level"), ["int: mcp_level"], definition.node
        result = self._one_line(node.children[0]) if node.kind == "definition" else "ann"
        for parameter in definition.parameters:
            takes_terms = parameter.takes_terms
            scope = scope.binding([parameter.name], Role.TERM if takes_terms else Role.PLAIN)
            type_ = "ann" if takes_terms else self._one_line(parameter.node.children[0])
            parameters.append(f"{type_}: {_spelled(parameter.name)}")
            if parameter.default:
                inside = Scope(in_combinator=True)
                parameters[-1] += (
                    f" = {self._argument(parameter.default, inside, [parameter], True)}"
                )
        too_deep = f'"annotations call each other more than {MAX_NESTING} deep"'
        is_single = node.kind != "definition" or self.analysis.type(node) == "ann"
        body = (self.term if is_single else self.value)(node.children[-1], scope)
        return (
            f"function {result}: {_renamed(definition.name)}({', '.join(parameters)}) = "
            f"assert(mcp_level <= {MAX_NESTING}, {too_deep}, {body})"
        )

    # Text that is left as it is

    def _down_to(self, offset: int) -> str:
        breaks = self.text.count("\n", self.written, offset)
        self.written = max(self.written, offset)
        return "\n" * breaks

    def _copy(self, start: int, end: int) -> str:
        if start < self.written:  # out of order, as a named argument can be
            return self._one_line(Node("token", start, end))
        breaks = self._down_to(start)
        self.written = end
        return breaks + self.text[start:end]

    def _one_line(self, node: Node) -> str:
        pairs = zip(
            *(t[node.start : node.end] for t in (self.analysis.mask, self.text)), strict=True
        )
        return "".join(" " if masked.isspace() else char for masked, char in pairs)

    def fixed(self, node: Node, scope: Scope, place: str) -> str:
        """Text that MiniZinc must work out by itself."""
        self._check_is_fixed(node, scope, place)
        return self._copy(node.start, node.end)

    def _check_is_fixed(self, node: Node, scope: Scope, place: str) -> None:
        if found := self.ours_in(node, scope.fixed()):
            cause = f"{found.word} is known only during the search"
            raise self.error(found, f"{cause}, but {place} must be known before it starts")

    def error(self, node: Node, cause: str) -> MiniZincError:
        return error_at(self.name, self.text, node.start, cause)

    # Expressions

    def term(self, node: Node, scope: Scope) -> str:
        """Text of type `ann`."""
        kind, children = node.kind, node.children
        if kind == "operator":
            return f'mcp_string("{node.word}")'
        if kind == "generated":
            return f"mcp_term({self.value(node, scope)})"
        if not self.ours_in(node, scope):
            if kind == "array" and not children:
                return _call("[]", [])
            if scope.in_comparison and _may_be_undefined(node):
                return _call("defined_if", [f"mcp_term({part})" for part in self._guarded(node)])
            return f"mcp_term({self._copy(node.start, node.end)})"
        if kind in ("parenthesised", "annotated"):
            return self.term(children[0], scope)
        if kind == "name" and node.word in scope.names:
            return f"mcp_term({self._copy(node.start, node.end)})"
        if kind in ("name", "call"):
            text = self._down_to(node.start) + self.call(node, scope)
            return text if text.lstrip().startswith("mcp_call(") else f"mcp_term({text})"
        if kind == "prefix":
            is_number = scope.in_comparison and node.word != "not"
            inner = self.term(children[0], replace(scope, in_comparison=is_number))
            return inner if node.word == "+" else _call(node.word.replace("-", "negate"), [inner])
        if kind in _CHAINS:
            return self._chain(node, scope)
        if kind == "default":
            return self._default(children[0], children[2], scope)
        if kind == "conditional":
            return self._conditional(node, scope, as_term=True)
        if kind == "let":
            return self._let(node, scope, as_term=True)
        if kind in ("set", "set_comprehension"):  # it can only follow `in`, where a list will do
            return f"mcp_term([{self._spliced(node, scope).replace('{', '', 1)[:-1]}])"
        if kind in (*LISTS, "access"):
            return f"mcp_term({self.value(node, scope)})"
        raise self.error(node, f"this {kind.replace('_', ' ')} cannot hold a value of the search")

    def value(self, node: Node, scope: Scope) -> str:
        """Text with the shape of the expression: an array stays an array, but of terms."""
        kind, children = node.kind, node.children
        if kind == "generated":
            (generators, outer), (each, inner) = self.analysis.scoped(node, scope)
            if not self.ours_in(node, scope):
                tail = self._copy(generators.start, generators.end)
                return f"[{self._copy(each.start, each.end)} | {tail}]"
            tail = self._spliced(generators, outer)
            return f"[{self.term(each, inner)} | {tail}]"
        if not self.ours_in(node, scope) or (kind == "name" and node.word in scope.names):
            return self._copy(node.start, node.end)
        if kind in ("parenthesised", "annotated"):
            return f"({self.value(children[0], scope)})"
        if kind == "joined":
            return f"({' ++ '.join([self._terms(child, scope) for child in children[::2]])})"
        if kind == "access" and children[-1].word == "⁻¹":
            raise self.error(node, "write ^-1 for ⁻¹ on a value of the search")
        if kind in ("tuple", "record"):
            return self._structure(node, scope)
        if kind in (*LISTS, "access"):
            return self._spliced(node, scope)
        if kind == "conditional":
            return self._conditional(node, scope, as_term=False)
        if kind == "let":
            return self._let(node, scope, as_term=False)
        if kind in ("name", "call"):
            return self._down_to(node.start) + self.call(node, scope)
        return self.term(node, scope)

    def _structure(self, node: Node, scope: Scope) -> str:
        """With one more field, of a `var` type.

        MiniZinc 2.10 takes a tuple or record with no such field for a constant, and then puts the
        wrong variables into its annotations.
        """
        fields = self._spliced(replace(node, end=node.children[-1].end), scope)
        label = "mcp_variable: " if node.kind == "record" else ""
        return f"{fields}, {label}let {{ var bool: mcp_true = true }} in mcp_true)"

    def _terms(self, array: Node, scope: Scope) -> str:
        if array.kind == "array" and not array.children:
            return "[]"
        return f"[mcp_term(mcp_each) | mcp_each in {self.value(array, scope)}]"

    def _spliced(self, node: Node, scope: Scope) -> str:
        """The text as it stands, with the parts replaced that need it."""
        pieces, at = [], node.start
        for child, inner in self.analysis.scoped(node, scope):
            pieces.append(self._copy(at, child.start))
            if inner.is_fixed or child.kind in ("indices", "key"):
                place = _PLACES.get(child.kind) or _PLACES.get(node.kind, "this")
                pieces.append(self.fixed(child, inner, place))
            elif child.kind == "generator":
                pieces.append(self._generator(child, inner))
            elif child.kind in ("generators", "named"):
                pieces.append(self._spliced(child, inner))
            elif node.kind in (*LISTS, "set", "set_comprehension"):  # all must be of one type
                write = self._structure if child.kind in ("tuple", "record") else self.term
                pieces.append(write(child, inner))
            else:
                pieces.append(self.value(child, inner))
            at = child.end
        return "".join(pieces) + self._copy(at, node.end)

    def _generator(self, node: Node, scope: Scope) -> str:
        """`d = term` becomes `d in [term]`, since MiniZinc 2.10 would take `d` for an integer."""
        names, source, conditions = split_generator(node)
        is_quoted = self.analysis.after([node], scope).names[names[0]] is not Role.PLAIN
        if node.children[len(names)].word == "in" or not is_quoted:
            return self._spliced(node, scope)
        value = self.value(source, replace(scope, in_combinator=False))
        is_term = value.lstrip("( \n").startswith(("mcp_call(", "mcp_term("))
        text = _spelled(names[0]) + (f" in [{value}]" if is_term else f" = {value}")
        for condition in conditions:
            inner = self.analysis.after([node], scope)
            text += f" where {self.fixed(condition, inner, _PLACES['generator'])}"
        return text

    def _chain(self, node: Node, scope: Scope) -> str:
        operands, operators = node.children[::2], [token.word for token in node.children[1::2]]
        if unknown := [word for word in operators if word not in OPERATORS]:
            raise self.error(node, f"{unknown[0]} cannot be used on a value of the search")
        if node.kind in ("logic", "comparison", "membership"):
            compares_numbers = node.kind != "logic" and not any(o.kind in LISTS for o in operands)
            scope = replace(scope, in_comparison=compares_numbers)
        scopes = [scope] * len(operands)
        if node.kind == "membership" and not self.ours_in(operands[1], scope):
            scopes[1] = replace(scope, in_comparison=False)
        return _call(" ".join(operators), list(map(self.term, operands, scopes)))

    def _guarded(self, node: Node) -> list[str]:
        """Is a number defined, is it absent, and its value. None of these can be undefined."""
        again = f"({self._one_line(node)})"
        first = f"({self._copy(node.start, node.end)})"
        # A bare call, if it occurs twice, makes MiniZinc 2.6 require that the number is defined.
        is_absent = f"bool2int(mcp_absent({again})) = 1"
        return [f"{first} = {again}", is_absent, f"mcp_number({again}) default 0"]

    def _default(self, left: Node, right: Node, scope: Scope) -> str:
        if not self.ours_in(left, scope):
            is_defined, is_absent, value = self._guarded(left)
            parts = [f"mcp_term(not ({is_defined}) \\/ {is_absent})", f"mcp_term({value})"]
            return _call("default", [_call("optional", parts), self.term(right, scope)])
        if _may_be_undefined(left):
            raise self.error(left, "default cannot catch an undefined value of the search")
        return _call("default", [self.term(left, scope), self.term(right, scope)])

    def _conditional(self, node: Node, scope: Scope, as_term: bool) -> str:
        branches = [*node.children[1::2], *node.children[-1:][: len(node.children) % 2]]
        keeps_shape = not as_term and any(branch.kind in _STRUCTURES for branch in branches)
        write = self.value if keeps_shape else self.term
        pieces = []
        for test, branch in zip(node.children[::2], node.children[1::2], strict=False):
            condition = self.fixed(test, scope, _PLACES["conditional"])
            pieces.append(f"if {condition} then {write(branch, scope)} else")
        if len(node.children) % 2:
            otherwise = write(node.children[-1], scope)
        elif any(branch.kind in LISTS for branch in branches):
            otherwise = "[]" if keeps_shape else _call("[]", [])
        else:  # a search that does nothing, or a constraint that holds
            otherwise = (
                _call("and", [_call("[]", [])]) if self._is_search(node) else "mcp_bool(true)"
            )
        return f"{''.join(pieces)} {otherwise} endif"

    def _is_search(self, node: Node) -> bool:
        words = {*SEARCHES, *STANDARD_SEARCHES, *self.analysis.definitions, "prune", "fail"}
        return any(part.word in words for part in node.parts() if part.kind in ("name", "call"))

    def _let(self, node: Node, scope: Scope, as_term: bool) -> str:
        opened, closed = [], []
        for item in node.children[:-1]:
            inner = self.analysis.after([item], scope)
            if self.analysis.is_svar(item):
                if len(item.children) < 2:
                    raise self.error(item, "a search variable needs a first value")
                first = self.term(item.children[1], replace(scope, in_combinator=True))
                variable, binding = _search_variable(item, scope)
                opened.append(f'mcp_call("let", [{variable}, {first}, {binding}')
                closed.append("])")
            elif item.kind == "declaration" and (role := inner.names[item.word]) is not Role.PLAIN:
                type_, write = ("ann", self.term) if role is Role.TERM else ("any", self.value)
                first = write(item.children[1], scope)
                opened.append(f"let {{ {type_}: {_spelled(item.word)} = {first} }} in ")
            else:
                opened.append(f"let {{ {self.fixed(item, scope, 'this value')} }} in ")
            scope = inner
        body = (self.term if as_term or closed else self.value)(node.children[-1], scope)
        return f"({''.join(opened)}{body}{''.join(closed)})"

    # Calls

    def call(self, node: Node, scope: Scope) -> str:
        name = node.word
        if overloads := self.analysis.called(node):
            return self._call_of_definition(node, scope, overloads)
        if node.kind == "name":
            return _call(name, [])
        if name not in _PARAMETERS or name in self.analysis.declared.functions:
            return self._call_of_other(node, replace(scope, in_combinator=False))
        scope = replace(
            scope,
            in_combinator=scope.in_combinator or name not in STANDARD,
            in_comparison=scope.in_comparison and name in _TAKE_NUMBERS,
        )
        arguments = self._in_order(node)
        if name not in ("let", "for"):
            return _call(name, [self._term_or_default(each, scope) for each in arguments])
        declared, *ends, body = arguments
        if not isinstance(declared, Node) or declared.kind != "name":
            cause = f"the first argument of {name} is the name of its search variable"
            raise self.error(node, cause)
        variable, binding = _search_variable(declared, scope)
        texts = [self._term_or_default(end, scope) for end in ends]
        inside = self._term_or_default(body, scope.binding([declared.word], Role.TERM))
        return _call(name, [variable, *texts, binding + inside])

    def _term_or_default(self, argument: Node | str, scope: Scope) -> str:
        if isinstance(argument, str):
            return _call("[]", []) if argument == "[]" else f"mcp_term({argument})"
        return self.term(argument, scope)

    def _in_order(self, call: Node) -> list[Node | str]:
        """The arguments of one of our words. One that is skipped stands as its default."""
        parameters = [each.partition("=") for each in _PARAMETERS[call.word].split()]
        names = [name for name, _, _ in parameters]
        required = [name for name, is_optional, _ in parameters if not is_optional]
        if not len(required) <= len(call.children) <= len(names):
            counts = " or ".join(map(str, range(len(required), len(names) + 1)))
            raise self.error(
                call, f"{call.word} takes {counts} arguments, not {len(call.children)}"
            )
        given: dict[str, Node] = {}
        for place, argument in enumerate(call.children):
            name = argument.word if argument.kind == "named" else names[place]
            if name in given or name not in names:
                cause = f"{call.word} takes {', '.join(names)}, once each, and here is given {name}"
                raise self.error(argument, cause)
            given[name] = argument.children[0] if argument.kind == "named" else argument
        if missing := [name for name in required if name not in given]:
            raise self.error(call, f"{call.word} needs the argument {missing[0]}")
        last = max(map(names.index, given))
        return [given.get(name, default) for name, _, default in parameters[: last + 1]]

    def _call_of_definition(self, node: Node, scope: Scope, overloads: list[Definition]) -> str:
        rewritten = [d for d in overloads if self.analysis.is_rewritten(d)]
        scope = replace(
            scope, in_combinator=scope.in_combinator or bool(rewritten), in_comparison=False
        )
        texts = [f"{scope.level} + 1"] if rewritten else []
        for place, argument in enumerate(node.children):
            is_named = argument.kind == "named"
            parameters = [
                parameter
                for definition in rewritten or overloads
                for number, parameter in enumerate(definition.parameters)
                if (parameter.name == argument.word if is_named else number == place)
            ]
            if not parameters:
                raise self.error(argument, f"{node.word} has no parameter {argument.word}")
            given = argument.children[0] if is_named else argument
            texts.append(
                _label(argument) + self._argument(given, scope, parameters, bool(rewritten))
            )
        return f"{_renamed(node.word) if rewritten else _spelled(node.word)}({', '.join(texts)})"

    def _argument(
        self, node: Node, scope: Scope, parameters: Sequence[Parameter], is_rewritten: bool
    ) -> str:
        """`parameters` has one from each overload."""
        wants_term = [p.type == "ann" or (is_rewritten and p.takes_terms) for p in parameters]
        if all(wants_term) or (any(wants_term) and node.kind not in LISTS):
            return self.term(node, scope)
        if not any(re.search(r"\b(?:ann|any)\b", parameter.type) for parameter in parameters):
            self._check_is_fixed(node, scope, f"{parameters[0].name}, not a var int or var bool,")
            scope = scope.fixed()
        return self.value(node, scope)

    def _call_of_other(self, node: Node, scope: Scope) -> str:
        """Such as `reverse`, or a definition in an included file. It can pass searches on."""
        texts = []
        for argument in node.children:
            if self.ours_in(argument, scope.fixed()) and not self._is_search(argument):
                cause = f"{node.word} is no combinator, so it cannot take a value of the search"
                raise self.error(node, cause)
            given = argument.children[0] if argument.kind == "named" else argument
            texts.append(_label(argument) + self.value(given, scope))
        return f"{_spelled(node.word)}({', '.join(texts)})"


def _search_variable(declared: Node, scope: Scope) -> tuple[str, str]:
    """The variable, and the start of a `let` that gives it its name.

    Its place and the level tell it from any other, even in a recursion.
    """
    label = re.sub(r"\W", "", declared.word)
    variable = f'mcp_svar("{label}@{declared.start}", {scope.level})'
    return variable, f"let {{ ann: {_spelled(declared.word)} = {variable} }} in "


def _may_be_undefined(node: Node) -> bool:
    return any(
        part.kind in ("indices", "call", "let") or part.word in ("div", "mod", "/", "^", "~div")
        for part in node.parts()
    )


def _label(argument: Node) -> str:
    return f"{_spelled(argument.word)}: " if argument.kind == "named" else ""


def _spelled(name: str) -> str:
    """A name in quotes may hold anything, even a keyword."""
    return (
        name
        if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) and not KEYWORD.fullmatch(name)
        else f"'{name}'"
    )


def _renamed(name: str) -> str:
    return _spelled(f"mcp_{name}_")


def _call(name: str, arguments: Iterable[str]) -> str:
    escaped = name.replace("\\", "\\\\")
    return f'mcp_call("{escaped}", [{", ".join(arguments)}])'
