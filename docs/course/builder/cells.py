"""Runs a page's cells. This file goes into the site, where `worker.js` calls it under Pyodide."""

from __future__ import annotations

import ast
import contextlib
import dataclasses
import io
import json
from collections.abc import Callable
from typing import Any

from checks.marking import explain, mark
from checks.submission import fresh_names, remember_source

from mcp import Trace

# A loop that prints or traces for ever must not bring the page down.
_MOST_CHARACTERS, _MOST_WRITES, _MOST_EXPLORERS = 100_000, 5000, 6

_names = fresh_names("__main__")


class _Output(io.TextIOBase):
    """Sends what one cell shows to the page, as it comes."""

    def __init__(self, send: Callable[[str], object]) -> None:
        self._send = send
        self._characters = self._writes = self._explorers = 0
        self._is_full = False

    def emit(self, kind: str, **details: Any) -> None:
        self._send(json.dumps({"kind": kind, **details}))

    def write(self, text: str) -> int:
        if not self._is_full:
            self.emit("text", text=text[: _MOST_CHARACTERS - self._characters])
            self._characters += len(text)
            self._writes += 1
            self._is_full = self._characters >= _MOST_CHARACTERS or self._writes >= _MOST_WRITES
            if self._is_full:
                self.emit("text", text="\n... The rest of the output is left out.\n")
        return len(text)

    def explore(self, seen: Trace, *beside: Trace) -> None:
        self._explorers += 1
        if self._explorers <= _MOST_EXPLORERS:
            self.emit("explorer", html=seen.html(*beside))
        elif self._explorers == _MOST_EXPLORERS + 1:
            self.emit("text", text="... The other traces are left out.\n")

    def show(self, thing: object) -> None:
        if isinstance(thing, Trace):
            self.explore(thing)
        elif thing is not None and thing is not ...:
            self.write(f"{thing!r}\n")


def handle(request_json: str, send: Callable[[str], object]) -> None:
    """Run a cell, or check an exercise."""
    request, output = json.loads(request_json), _Output(send)
    # There is no folder to save a trace to, so it is shown instead.
    Trace.save = lambda self, path, *beside: output.explore(self, *beside)  # type: ignore[method-assign]
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
        if "code" in request:
            _names.pop(request["exercise"], None)  # so that an earlier answer is never checked
            _run(request["name"], request["code"], output)
        else:
            _check(request["lesson"], request["exercise"], output)


def _run(name: str, code: str, output: _Output) -> None:
    remember_source(name, code)
    try:
        module = ast.parse(code, name)
        last = module.body[-1] if module.body else None
        if isinstance(last, ast.Expr):
            module.body.pop()
        exec(compile(module, name, "exec", dont_inherit=True), _names)
        if isinstance(last, ast.Expr):
            output.show(eval(compile(ast.Expression(last.value), name, "eval"), _names))
    except BaseException as error:
        output.emit("error", text=explain(error, _names))


def _check(lesson: int, exercise: str, output: _Output) -> None:
    def announce(program: str) -> None:
        output.emit("running", program=program)

    verdict, seen = mark(lesson, exercise, _names, announce)
    output.emit("verdict", **dataclasses.asdict(verdict), html=seen.html() if seen else None)
