"""Reads FlatZinc.

By hand, because a parser library is several times too slow for files of megabytes: see
`docs/performance.md`.
"""

from __future__ import annotations

import contextlib
import functools
import gc
import re
from collections.abc import Iterator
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

# The commonest items, as MiniZinc lays them out.
_WHOLE = re.compile(r"-?[0-9]{1,99}")
_RANGE = re.compile(rf"{_WHOLE.pattern}\.\.{_WHOLE.pattern}")
_SET = re.compile(rf"\{{{_WHOLE.pattern}(?:,{_WHOLE.pattern})*+\}}")
_ARGUMENT = re.compile(r"[-\w.]++|\[[-\w,]*+\]|\{[-\d,]++\}", re.ASCII)
_HINTS = r"((?: ?:: ?(?:var_is_introduced|is_defined_var))*+)"
_CONSTRAINT = re.compile(
    rf"\s*+constraint ([A-Za-z_]\w*+)\(((?:{_ARGUMENT.pattern})(?:,(?:{_ARGUMENT.pattern}))*+)\)"
    r"((?::: [a-z_]++(?!\())*+)(?::: defines_var\(\w++\))?(?::: ctx_\w++)?;",
    re.ASCII,
)
_VARIABLE = re.compile(
    rf"\s*+var (bool|int|{_RANGE.pattern}|{_SET.pattern}): ([A-Za-z_]\w*+){_HINTS};", re.ASCII
)
_ARRAY = re.compile(
    r"\s*+array \[1\.\.(\d{1,18})\] of (?:var )?(?:int|bool): ([A-Za-z_]\w*+)"
    r"(?: ::var_is_introduced )? = (\[[-\w,]*+\]);",
    re.ASCII,
)
_DOMAINS = {"bool": ((0, 1),), "int": None}


@dataclass(eq=False, slots=True)
class Declared:
    """A variable."""

    name: str
    domain: Ranges | None  # None if it has no bounds
    is_introduced: bool


class DeclaredBool(Declared):
    __slots__ = ()


BOOLEANS = frozenset({DeclaredBool, bool})
INTEGERS = BOOLEANS | {Declared, int}
"""The types of what may stand for an integer."""


@dataclass(frozen=True)
class IntSet:
    ranges: Ranges


class Applied(NamedTuple):
    """A name applied to arguments: a constraint or an annotation."""

    name: str
    args: list[Any]
    offset: int = 0  # in the text
    annotations: tuple[Applied, ...] = ()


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
    constraints: list[Applied] = field(default_factory=list)
    outputs: list[Output] = field(default_factory=list)
    goal: str = "satisfy"
    objective: Any = None
    annotations: list[Applied] = field(default_factory=list)
    is_generated: bool = False  # so that its own lines mean nothing to the user
    assumption: str | None = None  # about missing bounds. Every proof rests on it

    def error(self, offset: int, cause: str) -> MiniZincError:
        if self.is_generated:
            return MiniZincError(f"{self.name}: {cause}")
        return error_at(self.name, self.text, offset, cause)


def read_flatzinc(path: Path, generated_from: str | None = None) -> FlatZinc:
    model = FlatZinc(
        generated_from or str(path), read_text(path), is_generated=bool(generated_from)
    )
    names, offset = _Names(true=True, false=False), 0
    with without_collection():
        parser = _Parser(model, names)
        while not parser.has_ended:
            offset = parser.item_at(_read_plain_items(model, names, offset))
    return model


@contextlib.contextmanager
def without_collection() -> Iterator[None]:
    """Python would scan the millions of objects of a model again and again, and free none."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


class _Names(dict[str, Any]):
    """What each name stands for. A whole number or a set is added when it is first looked up."""

    def __missing__(self, word: str) -> Any:
        if _WHOLE.fullmatch(word):
            value: Any = int(word)
        elif _RANGE.fullmatch(word):
            lo, hi = map(int, word.split(".."))
            value = IntSet(ranges.merged([(lo, hi)]))
        elif _SET.fullmatch(word):
            value = IntSet(ranges.of_values(map(int, word[1:-1].split(","))))
        else:
            raise KeyError(word)
        self[word] = value
        return value

    def array(self, written: str) -> list[Any]:
        return list(map(self.__getitem__, written[1:-1].split(","))) if written != "[]" else []


def _read_plain_items(model: FlatZinc, names: _Names, offset: int) -> int:
    """Reads items laid out as MiniZinc writes them, and returns the offset of the first other one.

    This takes a whole item in one match, which is several times faster than going by tokens.
    Whatever is unusual, or wrong, is left to `_Parser`.
    """
    text, array = model.text, names.array
    with contextlib.suppress(KeyError):
        while True:
            if found := _CONSTRAINT.match(text, offset):
                name, written, hints = found.groups()
                args = [array(a) if a[0] == "[" else names[a] for a in _ARGUMENT.findall(written)]
                model.constraints.append(Applied(name, args, found.start(1), _bare_hints(hints)))
            elif (found := _VARIABLE.match(text, offset)) and found[2] not in names:
                kind, name, hints = found.groups()
                domain = _DOMAINS[kind] if kind in _DOMAINS else names[kind].ranges
                make = DeclaredBool if kind == "bool" else Declared
                names[name] = x = make(name, domain, "var_is_introduced" in hints)
                model.variables.append(x)
            elif (found := _ARRAY.match(text, offset)) and found[2] not in names:
                items = array(found[3])
                if len(items) != int(found[1]) or not INTEGERS.issuperset(map(type, items)):
                    break
                names[found[2]] = items
            else:
                break
            offset = found.end()
    return offset


@functools.cache
def _bare_hints(written: str) -> tuple[Applied, ...]:
    return tuple(Applied(name, []) for name in re.findall(r"\w+", written))


class _Parser:
    """Reads any one item, token by token."""

    def __init__(self, model: FlatZinc, names: _Names) -> None:
        self.model, self.names = model, names
        self.tokens: list[str] = []
        self.offsets: list[int] = []
        self.at = 0
        self.has_ended = False

    def item_at(self, offset: int) -> int:
        """Returns where the item ends."""
        self.scan(offset)
        if self.takes("solve"):
            self.solve_item()
            return len(self.model.text)
        if self.takes("constraint"):
            start, name = self.at, self.identifier()
            self.expect("(")
            args = self.listed(")", 0, False)
            self.model.constraints.append(
                Applied(name, args, self.offsets[start], self.annotations())
            )
        elif self.takes("predicate"):
            while self.tokens[self.at] not in (";", _END):
                self.at += 1
        elif self.tokens[self.at] is _END:
            self.fail("a solve item")
        else:
            self.declaration()
        self.expect(";")
        return self.offsets[self.at - 1] + 1

    def scan(self, offset: int) -> None:
        """Finds the tokens from there up to a semicolon."""
        self.tokens, self.offsets, self.at = [], [], 0
        for found in _TOKEN.finditer(self.model.text, offset):
            if not (token := found[0]).startswith(("%", "/*")):
                self.tokens.append(token)
                self.offsets.append(found.start())
                if token == ";":
                    break
        self.tokens += [_END] * 3
        self.offsets += [len(self.model.text)] * 3

    def error(self, at: int, cause: str) -> MiniZincError:
        return self.model.error(self.offsets[at], cause)

    def fail(self, wanted: str) -> NoReturn:
        found = self.tokens[self.at]
        raise self.error(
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

    def solve_item(self) -> None:
        self.model.annotations = list(self.annotations())
        if self.tokens[self.at] not in ("satisfy", "minimize", "maximize"):
            self.fail("satisfy, minimize or maximize")
        self.model.goal = self.identifier()
        if self.model.goal != "satisfy":
            self.model.objective = self.value(Declared | int, "an integer objective")
        if self.takes(";"):
            self.scan(self.offsets[self.at - 1] + 1)
        if self.tokens[self.at] is not _END:
            self.fail(_END)
        self.has_ended = True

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
            raise self.error(token, f"{name} is declared twice")
        if self.takes("="):
            value = self.expression(0, False) if length is None else self.value(list, "an array")
            items = [value] if length is None else value
            fits: Any = {"set": IntSet, "float": int | float}.get(kind, Declared | int)
            if length not in (None, len(items)) or not all(isinstance(x, fits) for x in items):
                raise self.error(token, f"the value of {name} does not fit its type or length")
            if domain is not None and kind == "int":
                self.model.constraints += [
                    Applied("set_in", [x, IntSet(domain)], self.offsets[token]) for x in items
                ]
        elif not is_variable:
            self.fail("'='")
        elif kind in ("float", "set"):
            advice = "compile with our MiniZinc library, which decomposes them"
            advice = advice if kind == "set" else "scale the model to integers"
            raise self.error(start, f"{name}: {kind} variables are not supported: {advice}")
        elif (length or 0) > len(self.model.text):
            raise self.error(token, f"{name} is too long for an array with no value")
        else:
            labels = [name] if length is None else [f"{name}[{i + 1}]" for i in range(length)]
            make = DeclaredBool if kind == "bool" else Declared
            items = [make(x, domain, "var_is_introduced" in annotations) for x in labels]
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
                    raise self.error(token, "output_array takes a list of index sets")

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

    def annotations(self) -> tuple[Applied, ...]:
        found = []
        while self.takes("::"):
            if not self.tokens[self.at].isidentifier():
                self.fail("an annotation")
            token, name = self.at, self.identifier()
            args = self.listed(")", 1, True) if self.takes("(") else []
            found.append(Applied(name, args, self.offsets[token]))
        return tuple(found)

    def value(self, kind: Any, wanted: str) -> Any:
        start = self.at
        if not isinstance(found := self.expression(0, False), kind):
            self.at = start
            self.fail(wanted)
        return found

    def listed(self, closer: str, depth: int, in_annotation: bool) -> list[Any]:
        if depth > MAX_DEPTH:
            raise self.error(self.at, f"this is nested more than {MAX_DEPTH} deep")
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
                raise self.error(start, "only sets of integers are supported")
            return IntSet(ranges.of_values(members))
        if token[0] == '"' and len(token) > 1:
            return re.sub(r'\\(["\\])', r"\1", token[1:-1])
        if token.isidentifier():
            if in_annotation and self.takes("("):
                return Applied(token, self.listed(")", depth + 1, True), self.offsets[start])
            if token in self.names:
                return self.item(self.names[token]) if self.takes("[") else self.names[token]
            if in_annotation:
                return Applied(token, [], self.offsets[start])
            raise self.error(start, f"{token} is not declared")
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
            raise self.error(self.at - 1, f"there is no item {index} here")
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
