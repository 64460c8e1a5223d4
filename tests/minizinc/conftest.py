import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from mcp.minizinc.commands import fzn_mcp, monadic_cp

NEWEST = Path(__file__).parent / "newest"
NEWEST_PACKAGE = Path(__file__).parents[2] / "node_modules" / "minizinc"


class Printed(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def solutions(self):
        return [text.strip() for text in self.out.split("----------\n")[:-1]]

    @property
    def verdict(self):
        return self.out.split("----------\n")[-1].strip()


@pytest.fixture
def minizinc():
    if not (shutil.which("minizinc") and shutil.which("fzn-gecode")):
        pytest.skip("minizinc and fzn-gecode are not installed")


@pytest.fixture
def newest_minizinc(monkeypatch):
    """For this test, the `minizinc` on the PATH is version 2.10, as WebAssembly.

    Use it beside `mzn`, `command` or `load`. Each run of a model costs about two seconds.
    """
    if not (shutil.which("node") and NEWEST_PACKAGE.is_dir()):
        pytest.skip("MiniZinc 2.10 needs node, and `npm install --no-save minizinc@4.5.1`")
    monkeypatch.setenv("PATH", str(NEWEST), prepend=os.pathsep)


@pytest.fixture(params=["minizinc", "newest_minizinc"], ids=["installed", "newest"])
def each_minizinc(request):
    """Runs the test with the installed MiniZinc, and again with the newest."""
    request.getfixturevalue(request.param)


@pytest.fixture
def command(capfd):
    def run(main, *arguments):
        capfd.readouterr()
        return Printed(main(list(map(str, arguments))), *capfd.readouterr())

    return run


@pytest.fixture
def fzn(command, tmp_path):
    """Runs fzn-mcp on a text."""

    def run(text, *flags):
        (tmp_path / "model.fzn").write_bytes(text if isinstance(text, bytes) else text.encode())
        return command(fzn_mcp, tmp_path / "model.fzn", *flags)

    return run


@pytest.fixture
def mzn(command, tmp_path, minizinc):
    """Runs monadic-cp solve on a text."""

    def run(text, *flags):
        (tmp_path / "my model.mzn").write_bytes(text if isinstance(text, bytes) else text.encode())
        return command(monadic_cp, "solve", tmp_path / "my model.mzn", *flags)

    return run
