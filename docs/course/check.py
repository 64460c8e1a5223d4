"""Check your answers to a lesson.

python3 bootstrap.py docs/course/check.py LESSON FILE
"""

import _thread
import argparse
import io
import sys
import threading
from pathlib import Path
from typing import Any

from checks.marking import LESSONS, exercises, mark
from checks.process import TIME_LIMIT, add_time_limit, mark_file

from mcp import Trace


def check(lesson: int, exercise: str, names: dict[str, Any]) -> Trace | None:
    """In a notebook: print the verdict on an answer among `names`, and return the tree that ran."""
    if lesson not in LESSONS or exercise not in exercises(lesson):
        raise ValueError(f"there is no exercise {exercise!r} in lesson {lesson!r}")
    timer = threading.Timer(TIME_LIMIT, _thread.interrupt_main)
    timer.start()
    try:
        verdict, seen = mark(lesson, exercise, names)
    finally:
        timer.cancel()
    verdict.tree = ""  # the notebook draws it
    print(verdict)
    return seen


def main() -> int:
    parser = argparse.ArgumentParser(description="Check your answers to a lesson.")
    parser.add_argument("lesson", type=int, choices=LESSONS)
    parser.add_argument("file", type=Path, help="the Python file or notebook with your answers")
    add_time_limit(parser)
    options = parser.parse_args()
    if not options.file.is_file():
        parser.error(f"there is no file {options.file}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every terminal has the lines of a tree
    outcomes = []
    for verdict in mark_file(options.lesson, options.file, options.time_limit):
        print(verdict, end="\n\n", flush=True)
        outcomes.append("passed" if verdict.passed else "failed")
    print(", ".join(f"{outcomes.count(word)} {word}" for word in sorted(set(outcomes))))
    return int("failed" in outcomes)


if __name__ == "__main__":
    sys.exit(main())
