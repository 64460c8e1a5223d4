"""Writes a result as a table (.csv) or a chart (.svg)."""

import argparse
import csv
import errno
import io
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

Table = Iterable[Sequence[object]]  # the headings, and then the rows


def add_save_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--save", type=_target, metavar="FILE", help="write a chart (.svg) or a table (.csv)"
    )


def _target(text: str) -> Path:
    """Checked before the search, so that a slip does not cost its result."""
    path = Path(text)
    if path.suffix.lower() not in (".csv", ".svg"):
        raise argparse.ArgumentTypeError(f"{text} must end in .svg or .csv")
    if path.is_dir() or not path.parent.is_dir():
        cause = "is a folder" if path.is_dir() else "is in a folder that does not exist"
        raise argparse.ArgumentTypeError(f"{text} {cause}")
    return path


def refuse_overwriting(options: argparse.Namespace) -> None:
    paths = [path for path in (options.save, options.file) if path and path.exists()]
    if len(paths) == 2 and paths[0].samefile(paths[1]):
        sys.exit(f"--save {options.save} would overwrite the input: choose another name")


def as_csv(table: Table) -> str:
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(table)
    return text.getvalue()


def as_svg(chart: ElementTree.Element) -> str:
    return ElementTree.tostring(chart, encoding="unicode") + "\n"


def save(path: Path, text: str) -> None:
    try:
        if path.exists() and not path.is_file():  # a pipe or a device is written to in place
            path.write_text(text, encoding="utf-8")
        else:
            _replace(Path(os.path.realpath(path)), text)
    except OSError as error:
        print(text, end="")
        sys.exit(f"cannot write {path}: {error.strerror}. Its text is printed above.")


def _replace(path: Path, text: str) -> None:
    """An earlier file stays as it is until the new one is whole."""
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    with TemporaryDirectory(prefix=".saving-", dir=path.parent) as folder:
        draft = Path(folder) / path.name
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
