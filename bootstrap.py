"""Run Python in this project's own environment, `.venv`, after setting that up if need be.

python3 bootstrap.py examples/jobshop.py
python3 bootstrap.py -m pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
NEED_EVERYTHING = {"pytest", "mypy", "ruff", "mip.py", "sat.py"}


def set_up(extras: str) -> None:
    """Install the project, unless this very description of it is installed already."""
    sources = [ROOT / "pyproject.toml", ROOT / "setup.py", *sorted(ROOT.glob("mcp/**/*.[ch]pp"))]
    # Gecode may have been installed since, and the extension can then be built.
    has_gecode = any(Path(prefix, "include/gecode").exists() for prefix in ("/usr", "/usr/local"))
    described = [bytes(ROOT), bytes(has_gecode), *(source.read_bytes() for source in sources)]
    digest = hashlib.sha256(b"".join(described)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Setting up {ENVIRONMENT}, which takes a minute or two, once ...", file=sys.stderr)
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("This Python cannot make environments. On Debian: apt install python3-venv")
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed: see pip's message above.")
    stamp.write_text(digest)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("monadic-cp needs Python 3.11 or later.")
    wanted = {Path(argument).name for argument in arguments[:2]}
    is_benchmark = bool(arguments) and Path(arguments[0]).resolve().parent == ROOT / "benchmarks"
    extras = "[bench]" if is_benchmark else "[laws,parallel,cpsat,examples]"
    extras = "[course]" if "build.py" in wanted else extras
    extras = "[wheels]" if "build_wheels.py" in wanted else extras
    set_up("[dev]" if wanted & NEED_EVERYTHING else extras)
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that Ctrl-C reaches the program alone
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
