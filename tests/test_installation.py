"""The package as users get it: built from its source, and imported with nothing optional."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def copy_source(source):
    shutil.copytree(
        ROOT / "mcp", source / "mcp", ignore=shutil.ignore_patterns("*.so", "__pycache__")
    )
    for name in ("pyproject.toml", "setup.py", "README.md"):
        shutil.copy(ROOT / name, source)


@pytest.mark.long(but_one_in=2)
@pytest.mark.parametrize("missing", ["compiler", "headers"])
def test_it_installs_without_gecode_and_says_what_is_missing(missing, tmp_path):
    source, site, headers = tmp_path / "source", tmp_path / "site", tmp_path / "gecode"
    copy_source(source)
    headers.mkdir()
    (headers / "int.hh").write_text('#include "there is no Gecode here"\n')
    lacking = (
        {"CC": "no-such-cc", "CXX": "no-such-cc"}
        if missing == "compiler"
        else {"CPPFLAGS": f"-I{tmp_path}"}
    )
    pip = ["-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", site, source]
    installation = python(*pip, env=os.environ | lacking)
    assert installation.returncode == 0, installation.stderr

    program = "from mcp import *; print(len(trace(fail).html()) > 0); dfs(fail, solver='gecode')"
    libraries = os.pathsep.join(path for path in sys.path if path.endswith("site-packages"))
    used = python("-S", "-c", program, cwd=site, env=os.environ | {"PYTHONPATH": libraries})
    assert used.stdout == "True\n" and "apt install libgecode-dev" in used.stderr


@pytest.mark.parametrize(
    ("solver", "module", "package"),
    [
        ("cpsat", "ortools", "ortools"),
        ("highs", "highspy", "highspy"),
        ("sat", "pysolvers", "python-sat"),
    ],
)
def test_a_missing_solver_names_its_package(solver, module, package):
    program = (
        f"import sys, mcp; sys.modules[{module!r}] = None; mcp.dfs(mcp.fail, solver={solver!r})"
    )
    assert f"pip install {package}" in python("-c", program, cwd=ROOT).stderr


def test_importing_loads_nothing_optional():
    loaded = set(python("-c", "import sys, mcp; print(*sys.modules)", cwd=ROOT).stdout.split())
    optional = {
        "hypothesis",
        "pytest",
        "numpy",
        "highspy",
        "ortools",
        "pysat",
        "tqdm",
        "loky",
        "cloudpickle",
        "mcp.solvers.gecode",
        "mcp.view",
    }
    assert "mcp.monad" in loaded and not loaded & optional
