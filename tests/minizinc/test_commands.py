import itertools
import os
import shutil
import subprocess
import sys

import pytest

from mcp import *
from mcp.minizinc import MiniZincError, load
from mcp.minizinc.commands import monadic_cp

from ..test_installation import ROOT, copy_source
from .test_flatzinc import either_signal
from .test_models import EXAMPLES


def test_a_model_is_searched_from_python(minizinc, solver):
    def search(model):
        marks = base_search(model["mark"]) << exh_once(base_search(model.variables))
        return bab(model["mark"][-1], lds(inf, marks))

    run = dfs(load(EXAMPLES / "golomb.mzn", define=["n = 5"]) >> search, solver=solver)
    assert (run.last().unwrap(), run.exhaustive) == ((0, 1, 4, 9, 11), True)
    with pytest.raises(MiniZincError, match="'n'|`n'"):  # noqa: RUF043
        load(EXAMPLES / "golomb.mzn")


def test_the_tree_is_saved(mzn, tmp_path):
    printed = mzn("var 1..3: speed; solve maximize speed;", "--tree", tmp_path / "tree.html")
    assert (
        printed.solutions == ["speed = 3;"] and "speed > 2" in (tmp_path / "tree.html").read_text()
    )
    assert "--tree needs" in mzn("solve satisfy;", "--tree", tmp_path / "tree.png").err


def test_a_missing_file_or_program_is_named(command, monkeypatch):
    assert "no such.mzn: No such file" in command(monadic_cp, "solve", "no such.mzn").err
    monkeypatch.setenv("PATH", "")
    assert "apt install minizinc" in command(monadic_cp, "solve", EXAMPLES / "golomb.mzn").err


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs a command in a folder with spaces in its name, where a wheel is installed."""
    home = tmp_path_factory.mktemp("a home with spaces")
    copy_source(home / "source")
    shutil.copytree(EXAMPLES, home / "my models")
    pip = [sys.executable, "-m", "pip", "-q"]
    no_gecode = os.environ | {"CC": "no-such-cc", "CXX": "no-such-cc"}  # which is quicker
    build = [*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", home, home / "source"]
    subprocess.run(build, env=no_gecode, check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", home / "env"], check=True)
    target = ["--python", home / "env/bin/python", "install", "--no-deps", *home.glob("*.whl")]
    subprocess.run([*pip, *target], check=True)
    libraries = "\n".join(path for path in sys.path if path.endswith("site-packages"))
    (next(home.glob("env/lib/*/site-packages")) / "libraries.pth").write_text(libraries)
    environment = os.environ | {
        "HOME": str(home),
        "PYTHONPATH": "",
        "PATH": f"{home / 'env/bin'}:{os.environ['PATH']}",
    }

    def start(*arguments):
        options = {"stdout": subprocess.PIPE, "text": True, "start_new_session": True}
        return subprocess.Popen(arguments, cwd=home / "my models", env=environment, **options)

    start.folder = home / "my models"
    return start


def output(process):
    printed = process.communicate()[0]
    assert process.returncode == 0
    return printed


@pytest.mark.long
def test_the_whole_toolchain_from_a_wheel(minizinc, installed):
    best = "length 11: [0, 1, 4, 9, 11]\n----------\n==========\n"
    assert str(ROOT) not in output(installed("python", "-c", "import mcp; print(mcp.__file__)"))
    assert output(installed("monadic-cp", "solve", "golomb.mzn", "-D", "n = 5")) == best

    (installed.folder / "plain.mzn").write_text(
        output(installed("monadic-cp", "precompile", "golomb.mzn"))
    )
    assert "mcp.msc" in output(installed("monadic-cp", "register"))
    assert (
        output(
            installed("minizinc", "--solver", "mcp", "--engine", "fd", "plain.mzn", "-D", "n = 5")
        )
        == best
    )

    pytest.importorskip("minizinc")
    script = (
        "import minizinc as m; i = m.Instance(m.Solver.lookup('mcp'), m.Model('plain.mzn')); "
        "i['n'] = 5; print(i.solve()['mark'])"
    )
    assert output(installed("python", "-c", script)) == "[0, 1, 4, 9, 11]\n"


@either_signal
def test_a_signal_to_every_process_ends_with_no_proof(minizinc, installed, number):
    process = installed("monadic-cp", "solve", "golomb.mzn", "-D", "n = 14", "-a")
    assert process.stdout.readline().startswith("length")
    os.killpg(process.pid, number)
    assert "==========" not in output(process)


def test_optional_variables_and_enums_are_printed(mzn):
    assert mzn("var opt 1..2: y; constraint absent(y);").solutions == ["y = <>;"]
    assert mzn('enum E = {A, B}; var E: e; output ["\\(e)"];').solutions == ["A"]


def test_the_flags_reach_the_solver(mzn):
    model = "var 1..9: v; solve :: int_search([v], input_order, indomain_min) maximize v;"
    assert [len(mzn(model, *flags).solutions) for flags in ([], ["-i"], ["-a"], ["-n", 3])] == [
        1,
        9,
        9,
        3,
    ]
    assert "%%%mzn-stat: objective=9" in mzn(model, "-s", "-f", "-r", 3, "-t", 9000).out


@pytest.mark.long
def test_the_newest_minizinc_is_the_one_that_runs(newest_minizinc, mzn):
    printed = mzn("tuple(int, var 3..3): t = (1, 3); output [show(t)];")
    assert printed.solutions == ["(1, 3)"]  # tuples came with 2.7


def test_the_time_limit_ends_a_flattening_that_would_take_days(mzn):
    model = "var 0..sum(i in 1..10000)(sum(j in 1..10000)(sum(k in 1..10000)(i * j mod k))): x;"
    assert mzn(model, "--time-limit", 300) == (0, "=====UNKNOWN=====\n", "")


@pytest.mark.parametrize("step", ["commands.read_flatzinc", "strategy.posted", "model._variables"])
def test_the_time_limit_ends_a_step_that_never_looks_at_the_clock(fzn, monkeypatch, step):
    monkeypatch.setattr(f"mcp.minizinc.{step}", lambda *_: all(True for _ in itertools.count()))
    assert fzn("var 1..2: x; solve satisfy;", "-t", 50) == (0, "=====UNKNOWN=====\n", "")
