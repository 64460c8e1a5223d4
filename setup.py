"""Builds the Gecode extension where Gecode and a C++ compiler are, and goes without elsewhere.

MONADIC_CP_GECODE=yes makes a failure to build it an error, and MONADIC_CP_GECODE=no leaves it out.
"""

import os
import re
import sys
from pathlib import Path

from setuptools import Extension, setup

HERE = Path("mcp/solvers/gecode")
HOMEBREW_PREFIXES = ("/opt/homebrew", "/usr/local", "/home/linuxbrew/.linuxbrew")


def gecode_prefix() -> Path | None:
    """Where conda or Homebrew has put Gecode. None if it is left to the compiler to find."""
    given = re.findall(r"-I\s*(\S+)", os.environ.get("CPPFLAGS", ""))
    if any(Path(folder, "gecode/int.hh").exists() for folder in given):
        return None
    named = [os.environ.get(name) for name in ("CONDA_PREFIX", "HOMEBREW_PREFIX")]
    # The conda environment of this Python need not be the active one.
    own = sys.base_prefix if Path(sys.base_prefix, "conda-meta").exists() else None
    prefixes = [Path(prefix) for prefix in (own, *named, *HOMEBREW_PREFIXES) if prefix]
    return next((p for p in prefixes if (p / "include/gecode/int.hh").exists()), None)


def gecode_extension(is_optional: bool) -> Extension:
    import nanobind

    bindings = Path(nanobind.__file__).parent
    headers = [bindings / folder for folder in ("include", "src", "ext/robin_map/include")]
    prefixes = [prefix] if (prefix := gecode_prefix()) else []
    return Extension(
        "mcp.solvers.gecode._native",
        sources=sorted(path.as_posix() for path in HERE.glob("*.cpp")),
        depends=sorted(path.as_posix() for path in HERE.glob("*.hpp")),
        include_dirs=[str(folder) for folder in (*headers, *(p / "include" for p in prefixes))],
        library_dirs=[str(p / "lib") for p in prefixes],
        extra_link_args=[f"-Wl,-rpath,{p / 'lib'}" for p in prefixes],
        libraries=["gecodeint", "gecodekernel", "gecodesupport"],
        define_macros=[("NDEBUG", None), ("NB_COMPACT_ASSERTIONS", None)],
        extra_compile_args=[
            "-std=c++17",
            "-O2",
            "-g0",
            "-fvisibility=hidden",
            "-fno-strict-aliasing",
        ],
        language="c++",
        optional=is_optional,
    )


if __name__ == "__main__":
    wanted = os.environ.get("MONADIC_CP_GECODE", "")
    if wanted not in ("", "yes", "no"):
        sys.exit(f"MONADIC_CP_GECODE must be yes or no, not {wanted!r}")
    setup(ext_modules=[] if wanted == "no" else [gecode_extension(is_optional=not wanted)])
