"""The `minizinc` program: our solver configuration, flattening, and a model's own output."""

from __future__ import annotations

import contextlib
import json
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Sequence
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


def register(folder: Path) -> Path:
    """Write the configuration by which MiniZinc finds us."""
    executable = shutil.which("fzn-mcp", path=sysconfig.get_path("scripts")) or shutil.which(
        "fzn-mcp"
    )
    if executable is None:
        raise MiniZincError("the command fzn-mcp is not installed: run `pip install .` first")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "mcp.msc").write_text(configuration(executable), encoding="utf-8")
    return folder / "mcp.msc"


def _minizinc() -> str:
    if found := shutil.which("minizinc"):
        return found
    raise MiniZincError(
        "this needs the minizinc program on the PATH (on Debian: apt install minizinc)"
    )


def flatten(
    model: Path, data: Sequence[Path], defines: Sequence[str], folder: Path, *options: str
) -> tuple[Path, Path]:
    """Pre-compile and flatten into `folder`. Returns the FlatZinc, and the output model."""
    originals: dict[Path, Path] = {}
    for number, path in enumerate([model, *data]):
        if path.suffix.lower() not in (".mzn", ".dzn", ".json"):
            raise MiniZincError(
                f"{path}: a model's name ends in .mzn, and its data's in .dzn or .json"
            )
        clean = folder.resolve() / f"input{number}{path.suffix.lower()}"
        clean.write_text(
            precompile(path) if clean.suffix == ".mzn" else read_text(path), encoding="utf-8"
        )
        originals[clean] = path
    solver, flat, output = folder / "mcp.msc", folder / "model.fzn", folder / "model.ozn"
    solver.write_text(configuration(sys.executable), encoding="utf-8")
    command: list[Any] = [
        _minizinc(),
        "-c",
        "--solver",
        solver,
        "--fzn",
        flat,
        "--ozn",
        output,
        *options,
    ]
    command += [
        "-I",
        model.resolve().parent,
        *originals,
        *(part for d in defines for part in ("-D", d)),
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    messages = done.stderr
    for clean, path in originals.items():
        messages = messages.replace(str(clean), str(path))
    if done.returncode:
        lines = messages.strip().splitlines() or [
            f"{model}: minizinc stopped with status {done.returncode}"
        ]
        raise MiniZincError(
            "\n".join(lines if len(lines) <= 20 else [*lines[:12], "...", *lines[-7:]])
        )
    sys.stderr.write(messages)
    return flat, output


@contextlib.contextmanager
def formatted(output_model: Path) -> Iterator[Any]:
    """A stream for FlatZinc's output. MiniZinc prints it as the model's output item says."""
    # In a session of its own, so that it outlives Ctrl-C and still prints the best solution.
    formatter = subprocess.Popen(
        [_minizinc(), "--ozn-file", output_model],
        stdin=subprocess.PIPE,
        encoding="utf-8",
        start_new_session=True,
    )
    with formatter:
        yield formatter.stdin
    if formatter.returncode:
        raise MiniZincError("minizinc could not print a solution: see its message above")
