"""The `minizinc` program: our solver configuration, flattening, and solving through it."""

from __future__ import annotations

import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from .precompiler import precompile
from .source import MiniZincError, read_text

LIBRARY = Path(__file__).resolve().parent / "library"


def configuration(executable: str) -> str:
    try:
        version = metadata.version("monadic-cp")
    except metadata.PackageNotFoundError:
        version = "0"
    settings = {
        **{"id": "org.monadic-cp.mcp", "name": "monadic-cp", "version": version},
        "description": "Search combinators",
        **{"executable": executable, "mznlib": str(LIBRARY), "tags": ["mcp", "cp", "int"]},
        "stdFlags": ["-a", "-i", "-n", "-f", "-p", "-r", "-s", "-t"],
        "extraFlags": [["--engine", "The constraint solver", "opt:auto:fd:gecode", "auto"]],
        **{"supportsMzn": False, "supportsFzn": True, "needsSolns2Out": True},
    }
    return json.dumps(settings, indent=2) + "\n"


def _executable() -> str:
    beside_python = shutil.which("fzn-mcp", path=sysconfig.get_path("scripts"))
    if found := beside_python or shutil.which("fzn-mcp"):
        return found
    raise MiniZincError("the command fzn-mcp is not installed: run `pip install .` first")


def register(folder: Path) -> Path:
    """Write the configuration by which MiniZinc finds us."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "mcp.msc").write_text(configuration(_executable()), encoding="utf-8")
    return folder / "mcp.msc"


def _minizinc() -> str:
    if found := shutil.which("minizinc"):
        return found
    raise MiniZincError(
        "this needs the minizinc program on the PATH (on Debian: apt install minizinc)"
    )


class _Inputs:
    """Clean, pre-compiled copies of the user's files, and the command that reads them."""

    def __init__(
        self, files: Sequence[Path], defines: Sequence[str], folder: Path, executable: str
    ) -> None:
        self.originals: dict[Path, Path] = {}
        for number, path in enumerate(files):
            if path.suffix.lower() not in (".mzn", ".dzn", ".json"):
                raise MiniZincError(
                    f"{path}: a model's name ends in .mzn, and its data's in .dzn or .json"
                )
            clean = folder.resolve() / f"input{number}{path.suffix.lower()}"
            text = precompile(path, files) if clean.suffix == ".mzn" else read_text(path)
            clean.write_text(text, encoding="utf-8")
            self.originals[clean] = path
        (folder / "mcp.msc").write_text(configuration(executable), encoding="utf-8")
        self.command: list[Any] = [_minizinc(), "--solver", folder / "mcp.msc"]
        self.command += ["-I", files[0].resolve().parent, *self.originals]
        self.command += [part for assignment in defines for part in ("-D", assignment)]

    def renamed(self, messages: str) -> str:
        for clean, path in self.originals.items():
            messages = messages.replace(str(clean), str(path))
        return messages


def flatten(files: Sequence[Path], defines: Sequence[str], folder: Path) -> Path:
    """The FlatZinc of a model and its data, with each free variable as an output."""
    inputs, flat = _Inputs(files, defines, folder, sys.executable), folder / "model.fzn"
    command = [*inputs.command, "-c", "--fzn", flat, "--no-output-ozn", "--output-mode", "dzn"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode:
        stopped = f"{files[0]}: minizinc stopped with status {done.returncode}"
        raise MiniZincError(inputs.renamed(done.stderr).strip() or stopped)
    sys.stderr.write(inputs.renamed(done.stderr))
    return flat


def drive(
    files: Sequence[Path], defines: Sequence[str], own: Sequence[str], ours: Sequence[str]
) -> int:
    """Have `minizinc`, with its `own` flags, run fzn-mcp with `ours`. Returns the exit status.

    Printing through `minizinc --ozn-file` would save a process, but it gets optional variables
    and enums wrong.
    """
    with tempfile.TemporaryDirectory() as folder:
        inputs = _Inputs(files, defines, Path(folder), _executable())
        flags = Path(folder, "flags")  # in a file, since minizinc takes some for its own
        flags.write_bytes(b"\n".join(map(os.fsencode, ours)))
        # Apart from the terminal, so that it hears Ctrl-C once, from us: twice would kill it.
        command = [*inputs.command, *own, "--fzn-flag", f"@{flags}"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True) as process:
            assert process.stderr is not None
            was_stopped = False
            while True:
                try:
                    if not (chunk := os.read(process.stderr.fileno(), 1 << 20)):
                        return int(process.wait() != 0 and not was_stopped)
                    sys.stderr.write(inputs.renamed(chunk.decode(errors="replace")))
                    sys.stderr.flush()
                except KeyboardInterrupt:
                    was_stopped = True  # which it reports as a failure
                    process.send_signal(signal.SIGINT)
