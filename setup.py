"""Builds the Gecode extension where Gecode and a C++ compiler are, and goes without elsewhere."""

from pathlib import Path

import nanobind
from setuptools import Extension, setup

NANOBIND = Path(nanobind.__file__).parent
HERE = "mcp/solvers/gecode"

setup(
    ext_modules=[
        Extension(
            "mcp.solvers.gecode._native",
            sources=[
                f"{HERE}/{name}.cpp"
                for name in ("module", "posting", "packing", "values", "flatzinc", "runtime")
            ],
            depends=[
                f"{HERE}/{name}.hpp"
                for name in (
                    "formulas",
                    "linear",
                    "picker",
                    "posting",
                    "recomputation",
                    "space",
                    "subtree",
                    "watchdog",
                )
            ],
            include_dirs=[
                str(NANOBIND / folder) for folder in ("include", "src", "ext/robin_map/include")
            ],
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
            optional=True,
        )
    ]
)
