"""The wheels, and where the build looks for Gecode."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

import build_wheels
import setup
from mcp.minizinc.commands import monadic_cp

from .support import installed

ROOT = Path(__file__).parents[1]


def run_from(wheel, program, folder):
    """Runs the program with the wheel unpacked, and with no other copy of the project."""
    zipfile.ZipFile(wheel).extractall(folder)
    libraries = os.pathsep.join(path for path in sys.path if path.endswith("site-packages"))
    command, settings = [sys.executable, "-S", "-c", program], {"PYTHONPATH": libraries}
    return subprocess.check_output(command, cwd=folder, env=os.environ | settings, text=True)


@pytest.mark.long
def test_the_pure_wheel_says_how_to_get_gecode(tmp_path):
    wheel = build_wheels.pure_wheel(build_wheels.copy_source(tmp_path / "source"))
    assert wheel.name.endswith("-py3-none-any.whl")
    program = "from mcp.minizinc.commands import monadic_cp; monadic_cp(['solvers'])"
    fd, gecode, *_ = run_from(wheel, program, tmp_path / "site").splitlines()
    assert fd.split()[:2] == ["fd", "yes"]
    assert gecode.split()[:2] == ["gecode", "no"] and "apt install libgecode-dev" in gecode


@pytest.mark.skipif(sys.platform != "linux", reason="only the Linux wheel carries Gecode")
def test_the_linux_wheel_carries_gecode_and_its_licence(tmp_path):
    installed("gecode")
    source = build_wheels.copy_source(tmp_path / "source")
    # Compiling takes a minute. setuptools skips that if it finds the extension already built.
    built = f"build/lib.{sysconfig.get_platform()}-{sys.implementation.cache_tag}"
    (folder := source / built / "mcp/solvers/gecode").mkdir(parents=True)
    shutil.copy(sys.modules["mcp.solvers.gecode._native"].__file__, folder)
    wheel = build_wheels.linux_wheel(source)

    program = """
from mcp import *
print(len(list(dfs(int_vars(2, 0, 2) >> base_search, solver="gecode"))))
print(*{line.split()[-1] for line in open("/proc/self/maps") if "libgecode" in line})
"""
    site = tmp_path / "site"
    count, *loaded = run_from(wheel, program, site).split()
    assert count == "9" and len(loaded) == 3
    assert all(Path(library).is_relative_to(site.resolve()) for library in loaded)
    assert "manylinux" in wheel.name
    for name in ("gecode", "nanobind", "robin-map"):
        [licence] = site.glob(f"*.dist-info/licenses/LICENSE.{name}")
        assert "copyright" in licence.read_text("utf-8").lower()


@pytest.mark.parametrize("variable", ["CONDA_PREFIX", "HOMEBREW_PREFIX"])
def test_the_build_finds_gecode_under_a_package_managers_prefix(variable, tmp_path, monkeypatch):
    prefix, chosen = tmp_path / "a prefix", tmp_path / "chosen"
    for folder in (prefix / "include/gecode", chosen / "gecode"):
        folder.mkdir(parents=True)
        (folder / "int.hh").touch()
    for name in ("CONDA_PREFIX", "HOMEBREW_PREFIX", "CPPFLAGS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    monkeypatch.setenv(variable, str(prefix))
    extension = setup.gecode_extension(is_optional=True)
    assert str(prefix / "include") in extension.include_dirs
    assert extension.library_dirs == [str(prefix / "lib")]
    assert extension.extra_link_args == [f"-Wl,-rpath,{prefix / 'lib'}"]
    monkeypatch.setenv("CPPFLAGS", f"-I{chosen}")
    assert setup.gecode_extension(is_optional=True).library_dirs == []


def test_the_command_lists_each_solver(capsys):
    names = [installed(name) for name in ("fd", "gecode", "cpsat", "highs", "sat")]
    assert monadic_cp(["solvers"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[:2] for line in lines] == [[name, "yes"] for name in names]
