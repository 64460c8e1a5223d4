"""The names that a model declares itself. They hide our words."""

from __future__ import annotations

import contextlib
import json
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from .scanning import NAME, items, masked, outermost
from .source import read_text

_KEYWORD_FIRST = re.compile(rf"(annotation|predicate|test|enum|type)\b\s*({NAME})")
_ASSIGNMENT = re.compile(rf"({NAME})\s*=")
_NAME_AND_BRACKET = re.compile(rf"({NAME})\s*(\(|\^|⁻)?")
_DECLARES_NOTHING = re.compile(r"(?:constraint|solve|output)\b")


class Declarations:
    """At the top level of some files, of those that they include, and of `-D` assignments."""

    def __init__(self, files: Sequence[Path], defines: Iterable[str] = ()) -> None:
        self.values: set[str] = set()
        # A value does not hide a function: `limit(nodes < limit, s)` may use `int: limit`.
        self.functions: set[str] = set()
        self.types: dict[str, str] = {}
        """Of the variables and parameters, as written."""
        self._aliases: dict[str, str] = {}
        self.has_unknown_members = False
        """Is there an enum whose members come with data that we have not seen?"""
        self._enums: set[str] = set()
        self._assigned: dict[str, str] = {}
        self._read_all(files, defines)

    def expanded(self, type_: str) -> str:
        """The type with its aliases written out."""
        left = dict(self._aliases)  # each is used once, since a faulty one may name itself
        while alias := next((word for word in re.findall(r"\w+", type_) if word in left), None):
            written = left.pop(alias).replace("\\", "\\\\")
            type_ = re.sub(rf"\b{alias}\b", written, type_, count=1)
        return type_

    def _read_all(self, files: Sequence[Path], defines: Iterable[str]) -> None:
        json_files = [path for path in files if path.suffix.lower() == ".json"]
        todo, seen = [path for path in files if path not in json_files], set()
        while todo:
            if (path := todo.pop()).resolve() in seen:
                continue
            seen.add(path.resolve())
            for included in self._read(str(path), read_text(path)):
                folders = [path.parent, *(file.parent for file in files)]
                # Unlike `Path.is_file`, this takes any text for a name.
                todo += [f / included for f in folders if os.path.isfile(f / included)][:1]
        for assignments in defines:
            self._read("-D", assignments)
        if self._enums - set(self._assigned):
            for path in json_files:
                self._read_json(read_text(path))
        for enum in self._enums:
            self.has_unknown_members |= enum not in self._assigned
            for name, bracket in _NAME_AND_BRACKET.findall(self._assigned.get(enum, "")):
                self._declare(name, is_function=bool(bracket))

    def _read(self, name: str, text: str) -> list[str]:
        """Returns the files that the text includes."""
        mask, included = masked(name, text), []
        for start, end in items(mask):
            if found := re.compile(r'include\s*"(.*)"').fullmatch(mask, start, end):
                included.append(text[found.start(1) : found.end(1)])
            elif found := _KEYWORD_FIRST.match(mask, start, end):
                keyword, declared = found[1], text[found.start(2) : found.end(2)].strip("'")
                self._declare(declared, is_function=keyword != "type")
                equals = next(outermost(mask, "=", found.end(), end), None)
                value = mask[equals.end() : end].strip() if equals else ""
                if keyword == "type" and value:
                    self._aliases[declared] = value
                elif keyword == "enum":
                    self._enums.add(declared)
                    self._assigned |= {declared: value} if value else {}
            elif found := _ASSIGNMENT.match(mask, start, end):
                self._assigned[text[start : found.end(1)].strip("'")] = mask[found.end() : end]
            elif not _DECLARES_NOTHING.match(mask, start, end):
                colon = next(outermost(mask, r"(?<!:):(?!:)\s*", start, end), None)
                if colon and (found := _NAME_AND_BRACKET.match(mask, colon.end(), end)):
                    is_function = found[2] or re.compile(r"function\b").match(mask, start)
                    declared = text[found.start(1) : found.end(1)].strip("'")
                    self._declare(declared, bool(is_function))
                    self.types |= {} if is_function else {declared: mask[start : colon.start()]}
        return included

    def _read_json(self, text: str) -> None:
        with contextlib.suppress(ValueError, RecursionError):  # MiniZinc will say what is wrong
            data = json.loads(text)
            for enum in self._enums.intersection(data if isinstance(data, dict) else ()):
                # A constructor is given as {"c": "Name", ...}.
                self._assigned[enum] = re.sub(r'"c": "(\w+)"', r"\1(", json.dumps(data[enum]))

    def _declare(self, name: str, is_function: bool) -> None:
        self.values.add(name.strip("'"))
        if is_function:
            self.functions.add(name.strip("'"))
