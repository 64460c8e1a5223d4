"""Fetches the pinned versions of what the site runs on, once, with npm and pip."""

from __future__ import annotations

import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .sources import ROOT

_PINS = [
    Path(__file__).with_name(name)
    for name in ("package.json", "package-lock.json", "requirements.txt")
]


class DownloadError(Exception):
    pass


def downloads() -> Path:
    """A folder that holds npm's packages in `node_modules`, and Python's in `python`."""
    digest = hashlib.sha256(b"".join(pin.read_bytes() for pin in _PINS)).hexdigest()
    kept = ROOT / "build" / f"course-downloads-{digest[:12]}"
    if not kept.exists():
        print(f"Fetching Pyodide, the editor and the libraries into {kept} ...", file=sys.stderr)
        kept.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=kept.parent) as scratch:
            _fetch(draft := Path(scratch, "downloads"))
            if not kept.exists():  # another build may have been quicker
                draft.rename(kept)
    return kept


def _fetch(folder: Path) -> None:
    npm = shutil.which("npm")
    if not npm:
        raise DownloadError("it needs npm, which comes with Node.js")
    folder.mkdir()
    for pin in _PINS:
        shutil.copy(pin, folder)
    _run("npm", [npm, "ci", "--ignore-scripts", "--no-audit", "--no-fund"], folder)
    pyodide = json.loads((folder / "node_modules/pyodide/pyodide-lock.json").read_text("utf-8"))
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pure = ["--only-binary=:all:", "--platform=any", "--python-version", pyodide["info"]["python"]]
    wanted = ["--no-deps", "--no-compile", "--target=python", "--requirement=requirements.txt"]
    _run("pip", [*pip, *pure, *wanted], folder)


def _run(name: str, command: list[str], folder: Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise DownloadError(f"{name} failed. Is the network down?\n{done.stdout}{done.stderr}")
