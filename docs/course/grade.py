"""Grade a folder of submissions to a lesson into a CSV file.

This runs the students' code, with all your rights: use a container or a throwaway account.
"""

import argparse
import csv
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from checks.marking import LESSONS, exercises
from checks.process import add_time_limit, mark_file

WARNING = "This runs the students' code, with all your rights."


def is_hidden(path: Path) -> bool:
    return any(part.startswith(".") or part in ("__MACOSX", "__pycache__") for part in path.parts)


def is_code(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() in (".py", ".ipynb")


def lesson_in_name(path: Path) -> int | None:
    named = re.search(r"lesson[ _-]?(\d+)", path.name, re.I)
    return int(named[1]) if named else None


def submissions(folder: Path, lesson: int) -> Iterator[Path]:
    """The files to grade. A student's folder or file with nothing to grade stands for itself."""
    for entry in sorted(folder.iterdir()):
        if is_hidden(Path(entry.name)):
            continue
        if entry.is_dir():
            inside = sorted(entry.rglob("*"))
            files = [f for f in inside if is_code(f) and not is_hidden(f.relative_to(entry))]
            named = [f for f in files if lesson_in_name(f) == lesson]
            yield from named or [f for f in files if lesson_in_name(f) is None] or [entry]
        elif lesson_in_name(entry) in (lesson, None):
            yield entry
        else:
            print(f"{entry.name}: left out, since it is named after another lesson")


def as_text(cell: str) -> str:
    """A spreadsheet would take these for the start of a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def grade(lesson: int, path: Path, time_limit: float) -> tuple[list[int], str]:
    """A 1 or a 0 for each exercise, and what went wrong."""
    if not is_code(path):
        return [0] * len(exercises(lesson)), "there is no .py or .ipynb file for this lesson"
    verdicts = list(mark_file(lesson, path, time_limit))
    notes = [f"{v.exercise}: {' '.join(v.message.split())}" for v in verdicts if not v.passed]
    return [int(v.passed) for v in verdicts], " | ".join(notes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("lesson", type=int, choices=LESSONS)
    parser.add_argument("folder", type=Path, help="it has a file or a folder for each student")
    parser.add_argument("csv", type=Path, help="the file to write")
    add_time_limit(parser)
    options = parser.parse_args()
    if not options.folder.is_dir():
        parser.error(f"there is no folder {options.folder}")
    if options.csv.suffix.lower() != ".csv":
        parser.error(f"the name of the file to write must end in .csv: {options.csv}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every terminal can show every name
    found = submissions(options.folder, options.lesson)
    paths = [path for path in found if path.resolve() != options.csv.resolve()]
    if not paths:
        parser.error(f"{options.folder} holds no submission to lesson {options.lesson}")
    try:  # Excel reads the file as UTF-8 only if it has a byte order mark.
        file = options.csv.open("w", newline="", encoding="utf-8-sig", errors="replace")
    except OSError as error:
        parser.error(f"cannot write {options.csv}: {error.strerror}")
    print(WARNING, flush=True)
    with file:
        table = csv.writer(file)
        table.writerow(["submission", "passed", *exercises(options.lesson), "notes"])
        for path in paths:
            name = path.relative_to(options.folder).as_posix()
            marks, notes = grade(options.lesson, path, options.time_limit)
            table.writerow([as_text(name), sum(marks), *marks, notes])
            file.flush()
            print(f"{name}: {sum(marks)} of {len(marks)}", flush=True)


if __name__ == "__main__":
    main()
