"""The copies of a user's files that `minizinc` reads: in UTF-8, and pre-compiled."""

from __future__ import annotations

import contextlib
import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from .precompiler import precompile
from .scanning import items, masked
from .source import MiniZincError, read_text

_CHECKERS = (".mzc.mzn", ".mzc")
_INCLUDE = re.compile(r'include\s*(".*")')


class Copies:
    """Of the named files, and of those that they include. Each is alone in a folder of its own."""

    def __init__(self, files: Sequence[Path], folder: Path) -> None:
        self._folder = folder
        self._copies: dict[Path, Path] = {}  # by the real path of the original
        self._names: dict[Path, Path] = {}  # what the user calls each copy
        self._unwritten: list[Path] = []
        self._included: set[Path] = set()
        for path in files:
            if _ending(path) not in (".mzn", ".dzn", ".json", *_CHECKERS):
                raise MiniZincError(
                    f"{path}: a model's name ends in .mzn, and its data's in .dzn or .json"
                )
        self.named = list(dict.fromkeys(map(self._copy_of, files)))
        beside = [path for path in files if _ending(path) not in _CHECKERS]
        while self._unwritten:
            self._write(self._unwritten.pop(0), beside)
        if self._included.intersection(self.named):
            # MiniZinc notices that it has read a file already, unless that is the first model.
            self.named.insert(0, folder / "empty.mzn")
            self.named[0].touch()

    def renamed(self, messages: str) -> str:
        """MiniZinc's messages, with the user's names for the files."""
        for copy, name in self._names.items():
            messages = messages.replace(copy.as_posix(), str(name))
        return messages

    def _copy_of(self, path: Path) -> Path:
        real = Path(os.path.realpath(path))
        if real not in self._copies:
            copy = self._folder / str(len(self._copies)) / f"mcp_copy{_ending(path)}"
            copy.parent.mkdir()
            self._copies[real], self._names[copy] = copy, path
            self._unwritten.append(copy)
        return self._copies[real]

    def _write(self, copy: Path, beside: Sequence[Path]) -> None:
        path, is_named = self._names[copy], copy in self.named
        text = precompile(path, beside) if is_named and _ending(path) == ".mzn" else read_text(path)
        if not is_named or path.suffix.lower() == ".mzn":
            for start, end in reversed(list(_includes(text))):
                if absolute := self._redirect(text[start + 1 : end - 1], path, copy):
                    text = text[:start] + absolute + text[end:]
        copy.write_text(text, encoding="utf-8")

    def _redirect(self, name: str, original: Path, copy: Path) -> str | None:
        """Lead an include item to the copy of its file. Returns a new string for it, if need be.

        MiniZinc looks in its libraries first, and then beside the including file. So a file there
        that forwards to the copy is read just when the user's own would have been.
        """
        included = Path(os.path.realpath(original)).parent / name
        if not os.path.isfile(included):
            return None
        self._included.add(target := self._copy_of(included))
        absolute = json.dumps(target.as_posix(), ensure_ascii=False)
        if Path(name).anchor or ".." in Path(name).parts:  # no library has such a file
            return absolute
        (copy.parent / name).parent.mkdir(parents=True, exist_ok=True)
        (copy.parent / name).write_text(f"include {absolute};\n", encoding="utf-8")
        return None


def _ending(path: Path) -> str:
    return ".mzc.mzn" if path.name.lower().endswith(".mzc.mzn") else path.suffix.lower()


def _includes(text: str) -> Iterator[tuple[int, int]]:
    """Where the string of each include item starts and ends."""
    with contextlib.suppress(MiniZincError):  # MiniZinc will complain, if it reads the file
        mask = masked("", text) if "include" in text else ""
        for start, end in items(mask):
            if found := _INCLUDE.fullmatch(mask, start, end):
                yield found.span(1)
