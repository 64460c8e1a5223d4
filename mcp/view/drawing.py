"""The domains as a `draw` function gets them, and its result as the page can show it."""

from __future__ import annotations

import itertools
import re
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from ..expressions.terms import Variable
from ..solvers.interface import State

Draw: TypeAlias = Callable[[dict[str, Any]], object]

_LONGEST = 200_000  # characters
_MOST_IN_ALL = 50_000_000


class Values(Sequence[int]):
    """The values that a variable has left, in rising order. There may be billions."""

    def __init__(self, ranges: Iterable[tuple[int, int]]) -> None:
        self._ranges = [range(lo, hi + 1) for lo, hi in ranges]

    def __len__(self) -> int:
        return sum(map(len, self._ranges))

    def __iter__(self) -> Iterator[int]:
        return itertools.chain(*self._ranges)

    def __contains__(self, value: object) -> bool:
        return any(value in each for each in self._ranges)

    def __getitem__(self, index: Any) -> Any:
        place = range(len(self))[index]
        if isinstance(place, range):
            return [self[i] for i in place]
        for each in self._ranges:
            if place < len(each):
                return each[place]
            place -= len(each)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and [*self] == [*other]

    def __repr__(self) -> str:
        return reprlib.repr(self[:7])


class Domains(dict[str, Any]):
    """By the variables' names. `domains["q"]` lists those of `q[0]`, `q[1]` and so on."""

    def __missing__(self, name: str) -> list[Any]:
        if found := [values for key, values in self.items() if key.startswith(f"{name}[")]:
            return found
        raise KeyError(f"no variable is named {name!r} at this node, only {reprlib.repr([*self])}")


class Drawings:
    """Calls `draw`, and keeps one copy of each result."""

    def __init__(self, draw: Draw) -> None:
        self._draw = draw
        self._known: dict[str, str] = {}
        self._room = _MOST_IN_ALL

    def of(self, state: State, variables: Iterable[Variable]) -> str | None:
        domains, uses = Domains(), Counter[str]()
        for x in variables:
            uses[x.name] += 1
            name = x.name if uses[x.name] == 1 else f"{x.name} ({uses[x.name]})"
            domains[name] = (
                state.bounds(x.index) if x.kind is float else Values(state.ranges(x.index))
            )
        if not domains:
            return None
        text = _as_text(self._draw(domains))
        if text not in self._known:
            if len(text) > _LONGEST:
                return f"Left out: a drawing may have {_LONGEST:,} characters, not {len(text):,}."
            if len(text) > self._room:
                return f"Left out: the drawings of a run may have {_MOST_IN_ALL:,} characters."
            self._room -= len(text)
            self._known[text] = text
        return self._known[text]


def _as_text(drawn: object) -> str:
    """Plain text, or SVG that begins with its `<svg` tag and can stand alone as an image."""
    if hasattr(drawn, "_repr_svg_"):
        drawn = drawn._repr_svg_()
    if drawn is None:
        return ""
    if not isinstance(drawn, str):
        raise TypeError(
            f"draw must return SVG or plain text, not {reprlib.repr(drawn)}: "
            'to make one text of several lines, write "\\n".join(lines)'
        )
    text = drawn.encode(errors="replace").decode()  # a browser refuses half a surrogate pair
    tag = re.search(r"<svg\b[^>]*", text)
    if not tag or not text.lstrip().startswith(("<svg", "<?xml", "<!")):
        return text
    namespace = "" if re.search(r"xmlns\s*=", tag[0]) else ' xmlns="http://www.w3.org/2000/svg"'
    return f"<svg{namespace}{text[tag.start() + 4 :]}"
