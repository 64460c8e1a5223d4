"""Build a wheel for every system, and on Linux another that carries Gecode.

python3 bootstrap.py build_wheels.py [--out FOLDER] [--pure]

The second needs Gecode and a C++ compiler here, and neither where it is installed. It is for this
version of Python, and for systems whose C library is no older than this one's.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib.metadata import files
from pathlib import Path

ROOT = Path(__file__).resolve().parent


class BuildError(Exception):
    pass


def copy_source(source: Path) -> Path:
    """A clean copy, so that nothing that was built earlier gets into a wheel."""
    skipped = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    shutil.copytree(ROOT / "mcp", source / "mcp", ignore=skipped)
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    return source


def run(module: str, *arguments: str | Path, gecode: str = "") -> None:
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    settings = os.environ | {"MONADIC_CP_GECODE": gecode, "PATH": path}  # patchelf is among those
    command = [sys.executable, "-m", module, *map(str, arguments)]
    done = subprocess.run(command, env=settings, capture_output=True, text=True)
    if done.returncode:
        raise BuildError(f"{done.stdout}{done.stderr}{module} failed: see its message above.")


def built_wheel(source: Path, gecode: str) -> Path:
    folder = source / "built"
    run("pip", "wheel", "--no-deps", "--no-build-isolation", "-w", folder, source, gecode=gecode)
    [wheel] = folder.glob("*.whl")
    return wheel


def pure_wheel(source: Path) -> Path:
    return built_wheel(source, gecode="no")


def linux_wheel(source: Path) -> Path:
    """auditwheel copies Gecode's libraries into the wheel, under names of their own."""
    for name, text in licences().items():
        (source / f"LICENSE.{name}").write_text(text, "utf-8")  # setuptools packs these
    run("auditwheel", "repair", "-w", source / "repaired", built_wheel(source, gecode="yes"))
    [wheel] = (source / "repaired").glob("*.whl")
    return wheel


def licences() -> dict[str, str]:
    """Of all that the extension holds or carries, from the copies that it is built with."""
    packed = {file.name: Path(file.locate()) for file in files("nanobind") or ()}
    return {
        "gecode": gecode_licence(),
        "nanobind": packed["LICENSE"].read_text("utf-8"),
        "robin-map": first_comment_with_licence(packed["robin_map.h"]),
    }


def gecode_licence() -> str:
    from setup import gecode_prefix

    prefix = gecode_prefix() or Path("/usr")
    given = re.findall(r"-I\s*(\S+)", os.environ.get("CPPFLAGS", ""))
    headers = [Path(folder, "gecode/kernel.hh") for folder in (*given, prefix / "include")]
    if not (header := next(filter(Path.exists, headers), None)):
        raise BuildError(
            "Gecode was not found: on Debian, apt install libgecode-dev g++; or pass --pure."
        )
    # A packager's file names all the authors, and a header only its own.
    packaged = header.parents[2] / "share/doc/libgecode-dev/copyright"
    return packaged.read_text("utf-8") if packaged.exists() else first_comment_with_licence(header)


def first_comment_with_licence(header: Path) -> str:
    for comment in re.findall(r"/\*.*?\*/", header.read_text("utf-8"), re.DOTALL):
        if "Permission is hereby granted" in comment:
            return f"{comment}\n"
    raise BuildError(f"{header} has no licence to pass on.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the wheels of monadic-cp.")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="FOLDER")
    parser.add_argument("--pure", action="store_true", help="only the wheel for every system")
    options = parser.parse_args()
    is_pure = options.pure or sys.platform != "linux"
    try:
        options.out.mkdir(parents=True, exist_ok=True)
        for build in [pure_wheel] if is_pure else [pure_wheel, linux_wheel]:
            with tempfile.TemporaryDirectory() as folder:
                print(shutil.copy(build(copy_source(Path(folder))), options.out), flush=True)
    except (BuildError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
