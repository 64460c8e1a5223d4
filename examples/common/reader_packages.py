"""For the packages that read the usual layouts, which take only the path of a tidy file."""

import importlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from common.files import BadFile


def reader_package(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        advice = f"run `pip install {name}`"
        raise BadFile(f"this example reads its file with the package {name}: {advice}") from None


@contextmanager
def clean_copy(rows: Iterable[Iterable[object]]) -> Iterator[Path]:
    """A temporary file of plain ASCII, with a line for each row."""
    with TemporaryDirectory() as folder:
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        (path := Path(folder) / "copy.txt").write_text(text, encoding="ascii", errors="replace")
        yield path
