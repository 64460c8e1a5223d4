"""Runs the check of one exercise, and says what came of it.

The check of the exercise `keep` in lesson 1 is the function `check_keep` in `check_1.py`. It is
given a `Checker`, and has it run searches that are written as text. So the student can be shown the
very search that went wrong. The cases are fixed and go from small to large, which gives the same
verdict in a browser, in a notebook and in the grader.
"""

from __future__ import annotations

import contextlib
import inspect
import itertools
import re
import textwrap
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest import mock

import mcp
from mcp import Run, Search, Trace

LESSONS = sorted(int(path.stem[6:]) for path in Path(__file__).parent.glob("check_*.py"))

_MOST_TRACED_NODES = 300
_MOST_TREE_LINES = 25
_MOST_CHARACTERS = 2000


class Wrong(Exception):
    """The answer is wrong, and this is how."""


@dataclass
class Verdict:
    exercise: str
    passed: bool
    message: str
    program: str = ""
    """The search that went wrong or, after a pass, one that went right."""
    tree: str = ""

    def __str__(self) -> str:
        parts = [f"{'PASSED' if self.passed else 'FAILED'} {self.exercise}: {self.message}"]
        heading = "One search that the check ran:" if self.passed else "The check ran:"
        for title, text in [(heading, self.program), ("Its tree:", self.tree)]:
            if text:
                parts += [title, textwrap.indent(text, "    ")]
        return "\n".join(parts)


class Checker:
    """Runs searches that use one answer, and keeps the latest for the verdict."""

    def __init__(
        self,
        exercise: str,
        students_names: dict[str, Any],
        checks: ModuleType,
        announce: Callable[[str], object],
    ) -> None:
        self.answer = students_names[exercise]
        self.students_names = students_names
        self.program, self.count = "", 0
        self.retrace: Callable[[], Trace] | None = None
        self.example: tuple[str, Callable[[], Trace] | None] = ("", None)
        self._names = {**vars(mcp), **vars(checks), exercise: self.answer}
        self._announce = announce
        self._helpers = {
            name: inspect.getsource(thing)
            for name, thing in vars(checks).items()
            if inspect.isfunction(thing) and thing.__module__.startswith(f"{__package__}.")
        }

    def evaluate(self, source: str, **names: Any) -> Any:
        """The value of a Python expression. The names stay for later ones."""
        self._names |= names
        self._begin(source)
        return eval(source, self._names)

    def run(
        self,
        source: str,
        interpreter: str = "dfs",
        *,
        most: int | None = None,
        max_nodes: int = 5000,
    ) -> tuple[list[Any], Run[Any]]:
        """The solutions of a search, or the first `most` of them, and the run."""
        self._begin(f"{interpreter}({source})")
        self.count += 1

        def build() -> tuple[Any, Any]:
            return eval(source, self._names), eval(interpreter, self._names)

        allowed: list[Any] = []
        with _no_runs_but(allowed):
            search, interpret = build()
            require_search(search)
            allowed.append(run := interpret(mcp.limit(mcp.nodes < max_nodes, search)))
            found = list(itertools.islice(run, most))
        visited = max(1, min(run.stats.nodes, _MOST_TRACED_NODES))
        self.retrace = lambda: mcp.trace(*build(), max_nodes=visited)
        expect(run.stats.nodes <= max_nodes, f"your search does not end within {max_nodes:,} nodes")
        is_wrapped = any(isinstance(solution, Search) for solution in found)
        expect(not is_wrapped, "a solution is itself a search: return the plain value")
        return found, run

    def gives(
        self, source: str, expected: list[Any], interpreter: str = "dfs", **options: Any
    ) -> Run[Any]:
        """Expect just these solutions, in this order."""
        found, run = self.run(source, interpreter, **options)
        same(found, expected)
        return run

    def keep_as_example(self) -> None:
        """If the answer passes, the verdict will show the search that has just run."""
        self.example = self.program, self.retrace

    def _begin(self, call: str) -> None:
        used: list[str] = []
        for text in itertools.chain([call], used):  # a helper may use another
            for name in re.findall(r"\w+", text):
                if name in self._helpers and self._helpers[name] not in used:
                    used.append(self._helpers[name])
        self.program, self.retrace = "\n".join([*reversed(used), call]), None
        self._announce(self.program)


@contextlib.contextmanager
def _no_runs_but(allowed: list[Run[Any]]) -> Iterator[None]:
    advance = Run.__next__

    def guarded(run: Run[Any]) -> Any:
        expect(
            run in allowed,
            "your answer runs an interpreter such as dfs itself. It must only build a tree, "
            "so that the caller can choose how to search it, and how far",
        )
        return advance(run)

    with mock.patch.object(Run, "__next__", guarded):
        yield


def expect(ok: object, complaint: str) -> None:
    if not ok:
        raise Wrong(complaint)


def same(found: list[Any], expected: list[Any], complaint: str = "wrong solutions") -> None:
    if found != expected:
        yours, right = (_shortened(repr(values), 200) for values in (found, expected))
        raise Wrong(f"{complaint}\nyours:    {yours}\nexpected: {right}")


def require_search(answer: object) -> None:
    if not isinstance(answer, Search):
        hint = ": is @do missing?" if inspect.isgenerator(answer) else ""
        hint = ": is a return missing?" if answer is None else hint
        raise Wrong(f"your answer must be a search, not {_shortened(repr(answer), 80)}{hint}")


def exercises(lesson: int) -> list[str]:
    return [
        name.removeprefix("check_")
        for name, thing in vars(_checks(lesson)).items()
        if name.startswith("check_") and thing.__module__ == _checks(lesson).__name__
    ]


def mark(
    lesson: int,
    exercise: str,
    students_names: dict[str, Any],
    announce: Callable[[str], object] = lambda program: None,
) -> tuple[Verdict, Trace | None]:
    """Check an answer in this process. `announce` is told of each search before it runs."""
    if exercise not in students_names:
        return Verdict(exercise, False, f"your code does not define {exercise} yet"), None
    checker = Checker(exercise, students_names, _checks(lesson), announce)
    try:
        remark = getattr(_checks(lesson), f"check_{exercise}")(checker)
    except (Exception, SystemExit, KeyboardInterrupt) as error:
        passed, message = False, explain(error, students_names)
        program, retrace = checker.program, checker.retrace
    else:
        passed, message = True, remark or f"right in all {checker.count} searches"
        program, retrace = checker.example
    seen = None
    with contextlib.suppress(Exception):  # an answer that is not pure may raise on a second run
        seen = retrace() if retrace else None
    return Verdict(exercise, passed, message, program, _abridged(seen) if seen else ""), seen


def explain(error: BaseException, students_names: dict[str, Any]) -> str:
    """The error, then the student's own lines that led to it, and none of the machinery."""
    frames = traceback.walk_tb(error.__traceback__)
    theirs = [(frame, line) for frame, line in frames if frame.f_globals is students_names]
    if isinstance(error, KeyboardInterrupt):
        what = "it was stopped before it came to an end"
    elif isinstance(error, Wrong):
        what = str(error)
    else:
        *place, what = traceback.format_exception_only(error)
        what = "".join([what, *place] if isinstance(error, SyntaxError) else [*place, what])
    lines = traceback.StackSummary.extract(iter(theirs[-3:])).format()
    return "\n".join([_shortened(what.rstrip(), _MOST_CHARACTERS), "".join(lines)]).rstrip()


def _checks(lesson: int) -> ModuleType:
    return import_module(f".check_{lesson}", __package__)


def _abridged(seen: Trace) -> str:
    *lines, caption = str(seen).splitlines()
    more = ["..."] if len(lines) > _MOST_TREE_LINES else []
    return "\n".join([*lines[:_MOST_TREE_LINES], *more, caption])


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]} ..."
