"""Reads FlatZinc.

By hand, because a parser library is several times too slow for files of megabytes: see
`docs/performance.md`.
"""

from __future__ import annotations

import gc
import itertools
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from ..expressions import ranges
from ..expressions.ranges import Ranges
from .source import MiniZincError, error_at, read_text

MAX_DEPTH = 250  # of brackets. Each level of a pre-compiled annotation takes two
_TOKEN = re.compile(
    r"""[\[\](),;]|[A-Za-z_]\w*|::|\.\.|%[^\n]*|/\*.*?(?:\*/|\Z)
    |[-+]?(?:0x[0-9A-Fa-f]+|0o[0-7]+|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)
    |"(?:[^"\\\n]|\\.)*"|\S""",
    re.ASCII | re.VERBOSE | re.DOTALL,
)
_END = "the end of the file"


@dataclass(eq=False, slots=True)
class Declared:
    """A variable."""

    name: str
    domain: Ranges | None  # None if it has no bounds
    is_bool: bool
    is_introduced: bool


@dataclass(frozen=True)
class IntSet:
    ranges: Ranges


class Call(NamedTuple):
    """A constraint or an annotation."""

    name: str
    args: list[Any]
    token: int = 0
    annotations: tuple[Call, ...] = ()


class Output(NamedTuple):
    name: str
    value: Any
    dimensions: list[IntSet] | None
    is_bool: bool


@dataclass
class FlatZinc:
    name: str
    text: str
    variables: list[Declared] = field(default_factory=list)
    constraints: list[Call] = field(default_factory=list)
    outputs: list[Output] = field(default_factory=list)
    goal: str = "satisfy"
    objective: Any = None
    annotations: list[Call] = field(default_factory=list)
    is_generated: bool = False  # so that its own lines mean nothing to the user
    assumption: str | None = None  # about missing bounds. Every proof rests on it

    def error(self, token: int, cause: str) -> MiniZincError:
        if self.is_generated:
            return MiniZincError(f"{self.name}: {cause}")
        tokens = (m for m in _TOKEN.finditer(self.text) if not m[0].startswith(("%", "/*")))
        found = next(itertools.islice(tokens, token, None), None)
        return error_at(self.name, self.text, found.start() if found else len(self.text), cause)


def read_flatzinc(path: Path, generated_from: str | None = None) -> FlatZinc:
    model = FlatZinc(
        generated_from or str(path), read_text(path), is_generated=bool(generated_from)
    )
    was_collecting = gc.isenabled()
    gc.disable()  # it would scan the millions of new objects again and again, and free none
    try:
        _Parser(model).items()
    finally:
        if was_collecting:
            gc.enable()
    return model


def _tokens(text: str) -> list[str]:
    """Found a batch at a time, since Python sees no Ctrl-C during one call of `findall`."""
    tokens: list[str] = []
    matches = _TOKEN.finditer(text)
    while batch := [found[0] for found in itertools.islice(matches, 10_000)]:
        tokens += [t for t in batch if t[0] != "%" and t[:2] != "/*"]
    return tokens


class _Parser:
    def __init__(self, model: FlatZinc) -> None:
        self.model = model
        self.tokens = _tokens(model.text)
        self.tokens += [_END] * 3
        self.at = 0
        self.names: dict[str, Any] = {"true": True, "false": False}

    def fail(self, wanted: str) -> NoReturn:
        found = self.tokens[self.at]
        raise self.model.error(
            self.at, f"expected {wanted}, but found {found if found is _END else repr(found[:30])}"
        )

    def takes(self, token: str) -> bool:
        found = self.tokens[self.at] == token
        self.at += found
        return bool(found)

    def expect(self, token: str) -> None:
        if not self.takes(token):
            self.fail(repr(token))

    def identifier(self) -> str:
        name: str = self.tokens[self.at]
        if not name.isidentifier():
            self.fail("a name")
        self.at += 1
        return name

    def items(self) -> None:
        while not self.takes("solve"):
            if self.takes("constraint"):
                token, name = self.at, self.identifier()
                self.expect("(")
                self.model.constraints.append(
                    Call(name, self.listed(")", 0, False), token, self.annotations())
                )
            elif self.takes("predicate"):
                while self.tokens[self.at] not in (";", _END):
                    self.at += 1
            elif self.tokens[self.at] is _END:
                self.fail("a solve item")
            else:
                self.declaration()
            self.expect(";")
        self.model.annotations = list(self.annotations())
        if self.tokens[self.at] not in ("satisfy", "minimize", "maximize"):
            self.fail("satisfy, minimize or maximize")
        self.model.goal = self.identifier()
        if self.model.goal != "satisfy":
            self.model.objective = self.value(Declared | int, "an integer objective")
        self.takes(";")
        if self.tokens[self.at] is not _END:
            self.fail(_END)

    def declaration(self) -> None:
        length = None
        if self.takes("array"):
            self.expect("[")
            length = ranges.count(self.value(IntSet, "an index set").ranges)
            self.expect("]")
            self.expect("of")
        is_variable, start = self.takes("var"), self.at
        kind, domain = self.type()
        self.expect(":")
        token, name = self.at, self.identifier()
        annotations = {a.name: a.args for a in self.annotations()}
        if name in self.names:
            raise self.model.error(token, f"{name} is declared twice")
        if self.takes("="):
            value = self.expression(0, False) if length is None else self.value(list, "an array")
            items = [value] if length is None else value
            fits: Any = {"set": IntSet, "float": int | float}.get(kind, Declared | int)
            if length not in (None, len(items)) or not all(isinstance(x, fits) for x in items):
                raise self.model.error(
                    token, f"the value of {name} does not fit its type or length"
                )
            if domain is not None and kind == "int":
                self.model.constraints += [
                    Call("set_in", [x, IntSet(domain)], token) for x in items
                ]
        elif not is_variable:
            self.fail("'='")
        elif kind in ("float", "set"):
            advice = "compile with our MiniZinc library, which decomposes them"
            advice = advice if kind == "set" else "scale the model to integers"
            raise self.model.error(start, f"{name}: {kind} variables are not supported: {advice}")
        elif (length or 0) > len(self.model.text):
            raise self.model.error(token, f"{name} is too long for an array with no value")
        else:
            labels = [name] if length is None else [f"{name}[{i + 1}]" for i in range(length)]
            items = [
                Declared(x, domain, kind == "bool", "var_is_introduced" in annotations)
                for x in labels
            ]
            self.model.variables += items
            value = items[0] if length is None else items
        self.names[name] = value
        if length is None and "output_var" in annotations:
            self.model.outputs.append(Output(name, value, None, kind == "bool"))
        elif length is not None and "output_array" in annotations:
            match annotations["output_array"]:
                case [list(sets)] if all(isinstance(one, IntSet) for one in sets):
                    self.model.outputs.append(Output(name, value, sets, kind == "bool"))
                case _:
                    raise self.model.error(token, "output_array takes a list of index sets")

    def type(self) -> tuple[str, Ranges | None]:
        if self.takes("set"):
            self.expect("of")
            if not self.takes("int"):
                self.value(IntSet, "a set")
            return "set", None
        if self.tokens[self.at] in ("bool", "int", "float"):
            kind = self.identifier()
            return kind, ((0, 1),) if kind == "bool" else None
        if self.tokens[self.at].isidentifier():
            self.fail("a type, `constraint` or `solve`")
        domain = self.value(IntSet | float, "a type")
        return ("int", domain.ranges) if isinstance(domain, IntSet) else ("float", None)

    def annotations(self) -> tuple[Call, ...]:
        found = []
        while self.takes("::"):
            if not self.tokens[self.at].isidentifier():
                self.fail("an annotation")
            token, name = self.at, self.identifier()
            found.append(Call(name, self.listed(")", 1, True) if self.takes("(") else [], token))
        return tuple(found)

    def value(self, kind: Any, wanted: str) -> Any:
        start = self.at
        if not isinstance(found := self.expression(0, False), kind):
            self.at = start
            self.fail(wanted)
        return found

    def listed(self, closer: str, depth: int, in_annotation: bool) -> list[Any]:
        if depth > MAX_DEPTH:
            raise self.model.error(self.at, f"this is nested more than {MAX_DEPTH} deep")
        tokens, names, found = self.tokens, self.names, []
        while tokens[self.at] != closer:
            at = self.at
            if tokens[at] in names and tokens[at + 1] == ",":  # by far the commonest case
                found.append(names[tokens[at]])
                self.at = at + 2
                continue
            found.append(self.expression(depth, in_annotation))
            if tokens[self.at] == ",":
                self.at += 1
            elif tokens[self.at] != closer:
                self.fail(f"',' or {closer!r}")
        self.at += 1
        return found

    def expression(self, depth: int, in_annotation: bool) -> Any:
        start, token = self.at, self.tokens[self.at]
        self.at += 1
        if token == "[":
            return self.listed("]", depth + 1, in_annotation)
        if token == "{":
            members = self.listed("}", depth + 1, False)
            if not all(type(member) is int for member in members):
                raise self.model.error(start, "only sets of integers are supported")
            return IntSet(ranges.of_values(members))
        if token[0] == '"' and len(token) > 1:
            return re.sub(r'\\(["\\])', r"\1", token[1:-1])
        if token.isidentifier():
            if in_annotation and self.takes("("):
                return Call(token, self.listed(")", depth + 1, True), start)
            if token in self.names:
                return self.item(self.names[token]) if self.takes("[") else self.names[token]
            if in_annotation:
                return Call(token, [], start)
            raise self.model.error(start, f"{token} is not declared")
        self.at = start
        first = self.number()
        if not self.takes(".."):
            return first
        last = self.number()
        is_whole = isinstance(first, int) and isinstance(last, int)
        return IntSet(ranges.merged([(first, last)])) if is_whole else float(first)

    def item(self, array: Any) -> Any:
        index = self.number()
        if not (isinstance(array, list) and isinstance(index, int) and 1 <= index <= len(array)):
            raise self.model.error(self.at - 1, f"there is no item {index} here")
        self.expect("]")
        return array[index - 1]

    def number(self) -> Any:
        token = self.tokens[self.at]
        digits = token.lstrip("+-")
        if not "0" <= digits[:1] <= "9" or len(token) > 100:
            self.fail("a value")
        self.at += 1
        if digits.isdigit():
            return int(token)
        return int(token, 0) if digits[1] in "xo" else float(token)
