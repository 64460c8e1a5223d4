"""Turns a method into a template: its own code, with holes for whatever differs between scopes.

The holes are `$self`, `$instance` and `$scope`; `$c0`, `$c1`, ... for its constants and globals;
and for a field `f`, `$value_f` (that expression's value) and `$unposted_f` (must it be posted?).
"""

from __future__ import annotations

import ast
import copy
import functools
from string import Template
from typing import Any, NamedTuple

from ..protocol import REPLIES, Go, Post
from .methods import Method, read_method

# What each message is given, in the names of the fused loop.
ARGUMENTS = {
    "enter": ("$instance.record", "node"),
    "exit": ("$instance.record", "node", "FAILURE", "None"),
    "init": ("local", "node", "index"),
    "eval": ("$instance.record", "node"),
}
_PLAIN_ATTRIBUTES = ("depth", "discrepancies", "key")
_NEVER_A_REPLY = (ast.BinOp, ast.UnaryOp, ast.Compare, ast.Constant, ast.Tuple)


class Inlined(NamedTuple):
    template: Template
    constants: tuple[Any, ...] = ()
    evaluated: tuple[str, ...] = ()
    posted: tuple[str, ...] = ()
    is_plain: bool = False
    """Does it ask nothing of the node but its plain attributes?"""


def inlined(function: Any, message: str) -> Inlined:
    """The template of one message: statements, or for `eval` an expression if it is plain."""
    code = getattr(function, "__code__", None)
    # A notebook redefines helpers all the time, and a template holds on to those that it uses.
    used = tuple(id(function.__globals__.get(name)) for name in code.co_names) if code else ()
    return _inlined(function, message, (code, used))


@functools.lru_cache(maxsize=1024)
def _inlined(function: Any, message: str, version: object) -> Inlined:
    method = read_method(function, 1 + len(ARGUMENTS[message]))
    if method is not None:
        found = _Inliner(method, message).result()
        # A failed node has no state to consult, which only the loop's own `exit` explains.
        if found.is_plain or message in ("enter", "init"):
            return found
    if message == "exit":
        return Inlined(Template("loop.send_failure($instance, node)"))
    call = f"$self.{message}({', '.join(ARGUMENTS[message])})"
    return Inlined(Template("\n".join(["loop.recipient = $instance", *_store(message, call)])))


def _store(message: str, value: str, may_be_reply: bool = True) -> list[str]:
    """The lines that stand for `return value`."""
    if message == "init":
        return [f"records[$instance.slot] = {value}"]
    if not may_be_reply:
        return [] if value == "$instance.record" else [f"$instance.record = {value}"]
    if message == "exit":
        return [f"loop.store_record($instance, {value}, 'exit on failure')"]
    return [
        f"reply = {value}",
        "if type(reply) not in REPLIES:",
        "    $instance.record = reply",
        "elif search := loop.apply_reply(node, $scope, reply):",
        "    break",
    ]


def indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines or ["pass"]]


class _Inliner(ast.NodeTransformer):
    def __init__(self, method: Method, message: str) -> None:
        self.method, self.message = method, message
        self.own, _, self.node, *_ = method.parameters
        self.names = dict(zip(method.parameters, ("$self", *ARGUMENTS[message]), strict=True))
        self.constants: list[Any] = []
        self.evaluated: list[str] = []
        self.posted: list[str] = []
        self.shows_node = False

    def result(self) -> Inlined:
        body = self.method.body
        if self.message != "eval":
            lines = self.block(body)
            if self.shows_node:
                lines.insert(0, "loop.recipient = $instance")
        elif len(body) == 1 and isinstance(body[0], ast.Return) and body[0].value:
            lines = [self.text(body[0].value)]
        else:
            return Inlined(Template(""))
        return Inlined(
            Template("\n".join(lines)),
            tuple(self.constants),
            tuple(self.evaluated),
            tuple(self.posted),
            is_plain=not self.shows_node and not self.evaluated,
        )

    # Statements. Whatever follows an `if` moves into its branches, so no `return` needs a jump.

    def block(self, statements: list[ast.stmt]) -> list[str]:
        lines: list[str] = []
        for position, statement in enumerate(statements):
            rest = statements[position + 1 :]
            if isinstance(statement, ast.Return):
                return lines + self.reply(statement.value or ast.Constant(None))
            if isinstance(statement, ast.If):
                yes, no = self.block(statement.body + rest), self.block(statement.orelse + rest)
                return lines + self.either(statement.test, yes, no)
            lines.append(self.text(statement))
        return lines + self.reply(ast.Constant(None))

    def either(self, test: ast.expr, yes: list[str], no: list[str]) -> list[str]:
        if no and not yes:
            return [f"if not ({self.text(test)}):", *indented(no)]
        return [f"if {self.text(test)}:", *indented(yes), *(["else:", *indented(no)] if no else [])]

    def reply(self, value: ast.expr) -> list[str]:
        if isinstance(value, ast.IfExp):
            return self.either(value.test, self.reply(value.body), self.reply(value.orelse))
        made = self.global_called(value)
        if self.message == "enter" and isinstance(value, ast.Call) and _has_two_arguments(value):
            record, second = value.args
            if made is Go:
                keep = _store("enter", self.text(record), may_be_reply=False)
                if not keep or self.field(second) or isinstance(second, ast.Name):
                    return [
                        *keep,
                        f"search = loop.redirect(node, $scope, {self.text(second)})",
                        "break",
                    ]
            if made is Post and (field := self.field(second)):
                self.posted.append(field)
                keep = _store("enter", self.text(record), may_be_reply=False)
                post = f"    loop.post(node, $scope, $self.{field})"
                return [*keep, f"if ${{unposted_{field}}}:", post]
        text = self.text(value)
        is_record = isinstance(made, type) and made not in REPLIES and made is not type
        is_record = is_record or text == "$instance.record" or isinstance(value, _NEVER_A_REPLY)
        return _store(self.message, text, may_be_reply=not is_record)

    # Expressions

    def text(self, tree: ast.AST) -> str:
        return ast.unparse(self.visit(copy.deepcopy(tree)))

    def global_called(self, value: ast.expr) -> Any:
        if isinstance(value, ast.Call) and isinstance(value.func, ast.Name):
            return self.method.globals.get(value.func.id)
        return None

    def field(self, tree: ast.expr) -> str | None:
        """`f`, if this is `self.f`."""
        if (
            isinstance(tree, ast.Attribute)
            and _is_name(tree.value, self.own)
            and tree.attr.isascii()
        ):
            return tree.attr
        return None

    def constant(self, value: object) -> ast.Name:
        self.constants.append(value)
        return ast.Name(f"$c{len(self.constants) - 1}")

    def visit_Name(self, tree: ast.Name) -> ast.AST:
        self.shows_node |= tree.id == self.node
        if tree.id in self.method.globals:
            return self.constant(self.method.globals[tree.id])
        return ast.Name(self.names.get(tree.id, f"${{instance}}_{tree.id}"))

    def visit_Constant(self, tree: ast.Constant) -> ast.AST:
        return self.constant(tree.value) if isinstance(tree.value, str | bytes) else tree

    def visit_Attribute(self, tree: ast.Attribute) -> ast.AST:
        if _is_name(tree.value, self.node) and tree.attr in _PLAIN_ATTRIBUTES:
            return ast.Name(f"node.{tree.attr}")
        return self.generic_visit(tree)

    def visit_Call(self, tree: ast.Call) -> ast.AST:
        match tree:
            case ast.Call(ast.Attribute(target, "eval"), [argument], []):
                if _is_name(target, self.node) and (field := self.field(argument)):
                    self.evaluated.append(field)
                    return ast.Name(f"${{value_{field}}}")
        return self.generic_visit(tree)


def _is_name(tree: ast.AST, name: str) -> bool:
    return isinstance(tree, ast.Name) and tree.id == name


def _has_two_arguments(call: ast.Call) -> bool:
    plain = not call.keywords and not any(isinstance(arg, ast.Starred) for arg in call.args)
    return plain and len(call.args) == 2
