"""Checks each answer in a process of its own, which is ended if it takes too long."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import faulthandler
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .marking import Verdict, exercises, mark
from .submission import load

TIME_LIMIT = 30.0
_MOST_BYTES = 2**31
_SECONDS_TO_START = 10


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    def seconds(text: str) -> float:
        if not 0 < float(text) <= 86_400:
            raise argparse.ArgumentTypeError(f"expected seconds, above 0 and up to a day: {text}")
        return float(text)

    described = f"for each exercise (default: {TIME_LIMIT:g})"
    parser.add_argument(
        "--time-limit", type=seconds, default=TIME_LIMIT, metavar="SECONDS", help=described
    )


def mark_file(lesson: int, path: Path, time_limit: float) -> Iterator[Verdict]:
    """The verdict on each exercise of the lesson."""
    for exercise in exercises(lesson):
        # The file also holds the lesson's own code, which prints and saves pictures.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            verdict = _mark_in(Path(scratch), lesson, exercise, path.resolve(), time_limit)
        yield verdict


def _mark_in(scratch: Path, lesson: int, exercise: str, path: Path, time_limit: float) -> Verdict:
    log, stack = scratch / "log", scratch / "stack"
    log.write_text(json.dumps({"program": ""}) + "\n")
    stack.touch()
    arguments = map(str, [lesson, exercise, path, time_limit, log, stack])
    child = subprocess.Popen(
        [sys.executable, "-m", __name__, *arguments],
        cwd=scratch,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        child.wait(time_limit + _SECONDS_TO_START)
    except subprocess.TimeoutExpired:
        stack.write_text("Timeout")
    finally:
        _end(child)
    try:
        latest = json.loads(log.read_text().split("\n")[-2])
        if "passed" in latest:
            return Verdict(**latest)
        program, frames = latest["program"], stack.read_text(errors="replace")
    except (OSError, ValueError, LookupError, TypeError):
        return Verdict(exercise, False, "your code damaged the checker's files")
    if not frames:
        message = f"your code ended Python, with the status {child.returncode}"
        return Verdict(exercise, False, message, program)
    place = re.search(rf'File "({re.escape(path.name)}|cell \d+)", line (\d+)', frames)
    where = f", and was at line {place[2]} of {place[1]}" if place else ""
    message = f"your code did not end within {time_limit:g} seconds{where}"
    return Verdict(exercise, False, message, program)


def _end(child: subprocess.Popen[bytes]) -> None:
    """End the process, and any that it started."""
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()


def _as_the_child(
    lesson: str, exercise: str, path: str, time_limit: str, log: str, stack: str
) -> None:
    """Log each search before it runs, so that the parent can name the one that never ended."""
    with contextlib.suppress(ImportError, ValueError, OSError):  # not on every system
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    with open(log, "a", buffering=1) as entries, open(stack, "w") as frames:
        faulthandler.dump_traceback_later(float(time_limit), exit=True, file=frames)
        sys.path.append(str(Path(path).parent))  # for a file of the student's that it imports
        names, errors = load(Path(path))

        def announce(program: str) -> None:
            print(json.dumps({"program": program}), file=entries)

        verdict, _ = mark(int(lesson), exercise, names, announce)
        if errors and not verdict.passed:
            verdict.message += f"\nBefore the check began: {errors[0]}"
        print(json.dumps(dataclasses.asdict(verdict)), file=entries)
        os._exit(0)  # without waiting for threads that the student's code started


if __name__ == "__main__":
    _as_the_child(*sys.argv[1:])
