"""Which files are read, and under which names their variables come back."""

import subprocess
import sys
from pathlib import Path

import pytest

from mcp import *
from mcp.minizinc import load
from mcp.minizinc.commands import monadic_cp
from mcp.minizinc.toolchain import configuration

from .test_models import MODELS


@pytest.fixture
def solve_files(command, tmp_path, monkeypatch, minizinc):
    """Writes the files, and solves the named ones from their folder."""

    def run(files, *named):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        monkeypatch.chdir(tmp_path)
        return command(monadic_cp, "solve", *named, "-a")

    return run


X = 'var 1..2: x; output ["\\(x)"];'
GLOBALS = 'include "globals.mzn";'
LAYOUTS = {
    "an unrelated neighbour": (
        {"m.mzn": GLOBALS + X, "knapsack.mzn": "var 1..9: k; constraint x = 1;"},
        ["m.mzn"],
    ),
    "named like a library file": ({"count.mzn": GLOBALS + X}, ["count.mzn"]),
    "includes the library's file of its own name": (
        {"count.mzn": f'include "count.mzn"; {X} constraint count([x, 3], 3, 1);'},
        ["count.mzn"],
    ),
    "named and included": ({"m.mzn": 'include "x.mzn";', "x.mzn": X}, ["m.mzn", "x.mzn"]),
    "named first and included": ({"m.mzn": 'include "x.mzn";', "x.mzn": X}, ["x.mzn", "m.mzn"]),
    "named twice": ({"a/m.mzn": X}, ["a/m.mzn", "a/../a/m.mzn"]),
    "each model has its own neighbour": (
        {
            **{"a/m.mzn": 'include "part.mzn";', "a/part.mzn": "int: n = 2;"},
            **{"b/m.mzn": 'include "part.mzn";', "b/part.mzn": f"{X} constraint x <= n;"},
        },
        ["a/m.mzn", "b/m.mzn"],
    ),
    "one file by two routes": (
        {
            "a b/m.mzn": 'include /* ; */ "../x.mzn"; include "./in/é.mzn";',
            "a b/in/é.mzn": 'include "../../x.mzn"; % include "../m.mzn";',
            "x.mzn": X,
        },
        ["a b/m.mzn"],
    ),
    "included files as people save them": (
        {
            "m.mzn": 'include "x.mzn"; include "n.dzn"; int: n;',
            **{"x.mzn": X.encode("utf-16"), "n.dzn": "n = 1;\r\n".encode("utf-8-sig")},
        },
        ["m.mzn"],
    ),
}


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("name", LAYOUTS)
def test_each_file_that_belongs_is_read_once(solve_files, name):
    printed = solve_files(LAYOUTS[name][0], *LAYOUTS[name][1])
    assert printed == (0, "1\n----------\n2\n----------\n==========\n", "")


@pytest.mark.long
def test_the_newest_minizinc_finds_the_same_files(solve_files, newest_minizinc):
    files = LAYOUTS["one file by two routes"][0] | LAYOUTS["an unrelated neighbour"][0]
    printed = solve_files(files | {"m.mzn": GLOBALS}, "x.mzn", "m.mzn", "a b/m.mzn")
    assert (printed.solutions, printed.err) == (["1", "2"], "")


def test_an_error_in_an_included_file_names_it(solve_files, tmp_path):
    printed = solve_files({"m.mzn": 'include "a/b.mzn";', "a/b.mzn": "\nint: n = w;"}, "m.mzn")
    assert printed.status == 1 and f"{tmp_path / 'a/b.mzn'}:2" in printed.err
    assert "none.mzn" in solve_files({"m.mzn": 'include "none.mzn";'}, "m.mzn").err


@pytest.mark.long(but_one_in=2)
def test_a_solution_checker_checks(solve_files, each_minizinc):
    checker = 'int: x; output [if x = 2 then "right" else "wrong" endif];'
    printed = solve_files({"m.mzn": X, "m.mzc.mzn": checker}, "m.mzn", "m.mzc.mzn")
    reports = [(s.split()[-2], s.split()[-1]) for s in printed.solutions]
    assert reports == [("wrong", "1"), ("right", "2")], printed


def test_windows_text_keeps_its_signs(mzn, command, tmp_path):
    model = 'output ["5 € \u2013 l\u2019été"];'
    assert mzn(model.encode("cp1252")).solutions == ["5 € \u2013 l\u2019été"]
    program = "from mcp.minizinc.commands import monadic_cp; monadic_cp()"
    precompiling = [sys.executable, "-c", program, "precompile", tmp_path / "my model.mzn"]
    environment = {"PYTHONIOENCODING": "cp1252", "PYTHONPATH": str(Path(__file__).parents[2])}
    assert subprocess.check_output(precompiling, env=environment) == model.encode("utf-8")


@pytest.mark.long(but_one_in=2)
def test_load_knows_each_variable_by_its_name(each_minizinc, tmp_path):
    (tmp_path / "m.mzn").write_text("""
        enum E = {A, B}; array[1..2, 0..1] of var 0..9: grid; array[3..4] of var bool: flags;
        array[E] of var E: next; array[1..0, 1..2] of var 1..2: empty; array[0..1] of var 7..7: fixed;
        var 1..9: 'odd name'; var 1..9: _hidden; var 1..9: twin; var 5..5: five;
        constraint forall(i in 1..2, j in 0..1)(grid[i, j] = 2 * i + j) /\\ flags[3] > flags[4];
        constraint next[A] > next[B] /\\ twin = _hidden /\\ twin * 'odd name' = 81;
        output ["nothing"];""")

    def values(model):
        return base_search(model.variables) >> value(list(model.values())).map(
            lambda found: dict(zip(model, found, strict=True))
        )

    assert list(dfs(load(tmp_path / "m.mzn") >> values)) == [
        {"grid": (2, 3, 4, 5), "flags": (1, 0), "next": (2, 1), "empty": (), "fixed": (7, 7)}
        | {"odd name": 9, "_hidden": 9, "twin": 9, "five": 5}
    ]


@pytest.mark.long
def test_our_library_uses_the_standard_names_for_parameters(newest_minizinc, tmp_path):
    (tmp_path / "mcp.msc").write_text(configuration(sys.executable))
    (tmp_path / "m.mzn").write_text(GLOBALS + MODELS["circuit"])
    check = ["minizinc", "--solver", "mcp.msc", "--warn-non-authoritative-names", "-c", "m.mzn"]
    done = subprocess.run(check, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_register_writes_where_minizinc_reads(command, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setattr("mcp.minizinc.toolchain._executable", lambda: "fzn-mcp")
    command(monadic_cp, "register")
    monkeypatch.setattr(sys, "platform", "win32")
    command(monadic_cp, "register")
    assert sorted(tmp_path.rglob("*.msc")) == [
        tmp_path / ".minizinc/solvers/mcp.msc",
        tmp_path / "Roaming/MiniZinc/solvers/mcp.msc",
    ]
