"""Check your answers to a lesson.

python3 bootstrap.py docs/course/check.py LESSON FILE
"""

import argparse
import os
import sys
from pathlib import Path

import pytest


def main() -> int:
    parser = argparse.ArgumentParser(description="Check your answers to a lesson.")
    parser.add_argument("lesson", type=int, choices=range(1, 9))
    parser.add_argument("file", type=Path, help="the Python file with your answers")
    options = parser.parse_args()
    if not options.file.is_file():
        parser.error(f"there is no file {options.file}")
    os.environ["COURSE_ANSWERS"] = str(options.file.resolve())
    checks = Path(__file__).resolve().parent / "checks" / f"check_{options.lesson}.py"
    return pytest.main([str(checks), "-v", "-rN", "--no-header", "-p", "no:cacheprovider"])


if __name__ == "__main__":
    sys.exit(main())
