"""Runs a short test in fresh environments, on the ends of the ranges that pyproject.toml allows.

It needs the extra `versions`. The program uv looks for each Python on the PATH. It takes only
wheels, so the lowest version of a package is the lowest that has one for that Python.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXTRAS = ["laws", "cpsat", "highs", "sat", "parallel", "dask", "course", "examples"]
RESOLUTIONS = {"lowest": "lowest-direct", "newest": "highest"}
# Between them, these use each dependency.
TESTS = [
    "tests/laws/test_returns.py",
    "tests/interpreters/test_run.py",
    "tests/solvers/test_background.py",
    "tests/solvers/test_false_proofs.py",
    "tests/solvers/test_sat.py",
    "tests/solvers/test_stopping.py",
    "tests/minizinc/test_flatzinc.py",
    "tests/distributed/test_race.py",
    "tests/distributed/test_dask.py",
    "tests/examples/test_flexible.py",
    "tests/examples/test_project.py",
    "tests/examples/test_tour.py",
    "tests/course/test_commands.py::test_a_notebook_shows_its_traces_and_checks_an_answer",
]


def listed_pythons() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return re.findall(r"Python :: (3\.\d+)", " ".join(project["classifiers"]))


def copy_project(target: Path) -> None:
    """Without what was built here, which belongs to another Python."""
    built = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "*.so", "__pycache__")
    shutil.copytree(ROOT, target, ignore=built)


def passes(python: str, versions: str, tests: list[str]) -> bool:
    print(f"== Python {python}, with the {versions} versions", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        project, environment = Path(folder, "project"), Path(folder, "environment")
        copy_project(project)
        inner = str(environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
        uv = [sys.executable, "-m", "uv"]
        install = [*uv, "pip", "install", "--python", inner, "--only-binary", ":all:"]
        build = tomllib.loads((project / "pyproject.toml").read_text())["build-system"]["requires"]
        wanted = ["-r", "pyproject.toml", *(f"--extra={extra}" for extra in EXTRAS), *build]
        commands = [
            [*uv, "venv", "--no-project", "--python", python, str(environment)],
            [*install, "--resolution", RESOLUTIONS[versions], *wanted],
            [*install, "pytest-timeout"],
            [
                *uv,
                "pip",
                "install",
                "--python",
                inner,
                "--no-deps",
                "--no-build-isolation",
                "-e",
                ".",
            ],
            [inner, "-m", "pytest", "-q", *tests],
        ]
        return all(subprocess.call(command, cwd=project) == 0 for command in commands)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", nargs="*", default=TESTS, help="other tests than the usual ones")
    parser.add_argument("--python", help="only this Python: a version or a path")
    parser.add_argument("--versions", choices=RESOLUTIONS, help="only these versions")
    options = parser.parse_args()
    oldest, *_, newest = listed_pythons()
    usual = [(oldest, "lowest"), (newest, "lowest"), (newest, "newest")]
    trials = dict.fromkeys(
        (options.python or python, options.versions or versions) for python, versions in usual
    )
    results = {trial: passes(*trial, options.tests) for trial in trials}
    for (python, versions), has_passed in results.items():
        print(f"Python {python}, {versions} versions: {'passed' if has_passed else 'FAILED'}")
    return 0 if all(results.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
