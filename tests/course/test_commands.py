"""The checker, the kit and the grader, as students and teachers run them."""

import csv
import inspect
import itertools
import subprocess
import sys

import check
import nbformat
import pytest
from builder.sources import lessons
from checks import tours
from checks.marking import LESSONS, exercises, mark
from checks.submission import fresh_names, load

from mcp import Trace

from .support import command, model_answer

ENDLESS_KEEP = "\ndef keep(test, s):\n    while True:\n        __import__('time').sleep(1)\n"


def notebook(*sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells))


def test_the_checker(tmp_path):
    (tmp_path / "my answers.py").write_text(model_answer(1).replace("def keep", "def kept"))
    checked = command("check.py", 1, "my answers.py", cwd=tmp_path)
    assert checked.returncode == 1 and "1 failed, 1 passed" in checked.stdout
    assert "does not define keep" in checked.stdout


def test_the_checker_ends_an_endless_loop_and_says_where_it_was(tmp_path):
    (tmp_path / "mine.py").write_text(ENDLESS_KEEP)
    checked = command("check.py", 1, tmp_path / "mine.py", "--time-limit", 4)
    assert "did not end within 4 seconds, and was at line 4 of mine.py" in checked.stdout
    assert "dfs(keep(" in checked.stdout and "does not define rulers" in checked.stdout


def test_the_check_in_a_notebook_ends_an_endless_loop(monkeypatch, capsys):
    monkeypatch.setattr(check, "TIME_LIMIT", 2)
    exec(ENDLESS_KEEP, names := fresh_names("answers"))
    assert check.check(1, "keep", names) is None
    assert "FAILED keep: it was stopped" in capsys.readouterr().out


@pytest.mark.parametrize("suffix", [".py", ".ipynb"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, suffix, encoding):
    code = "word = 'café'\ndef f():\n\treturn word\n"
    path = tmp_path / f"mine{suffix}"
    path.write_text(code if suffix == ".py" else notebook(code), encoding, newline="\r\n")
    names, errors = load(path)
    assert (names["f"](), errors) == ("café", [])


def test_an_error_ends_only_its_cell(tmp_path):
    (tmp_path / "mine.py").write_text("a = 1\n# %%\ndef (\n# %% more\nb = 2\nexit()")
    (tmp_path / "mine.ipynb").write_text(notebook("%time pass\na = 1", "def (", "b = 2\n1 / 0"))
    for name, place in [("mine.py", '"mine.py", line 3'), ("mine.ipynb", '"cell 2", line 1')]:
        names, errors = load(tmp_path / name)
        assert (names["a"], names["b"], len(errors)) == (1, 2, 2) and place in errors[0]


def test_the_lessons_and_the_checks_have_the_same_exercises():
    assert {page.lesson: page.exercises for page in lessons()} == {n: exercises(n) for n in LESSONS}


def test_the_lessons_and_the_checks_have_the_same_tours():
    for page, function in itertools.product(lessons()[9:11], [tours.random_map, tours.tour]):
        assert inspect.getsource(function) in page.path.read_text("utf-8")


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kit")
    built = command("build.py", "kit", folder)
    assert built.returncode == 0, built.stderr
    return folder


@pytest.mark.parametrize("lesson", LESSONS)
def test_the_kit_has_each_lesson_without_its_answers(kit, lesson):
    book = nbformat.read(kit / f"lesson{lesson}.ipynb", as_version=4)
    nbformat.validate(book)
    starter = (kit / f"lesson{lesson}.py").read_text("utf-8")
    stubs = starter[starter.index("# %% Exercise") :]
    exec(f"from dataclasses import *\nfrom mcp import *\n{stubs}", names := fresh_names("answers"))
    for exercise in exercises(lesson):
        assert exercise in names and not mark(lesson, exercise, names)[0].passed
        assert any(f'check({lesson}, "{exercise}"' in cell.source for cell in book.cells)
    assert not list(kit.rglob("answers")) and ".md" not in str(book.cells)


def test_a_notebook_shows_its_traces_and_checks_an_answer(kit, capsys):
    shown = []
    names = fresh_names("answers")
    names["display"] = lambda *traces: shown.extend(traces)
    for cell in nbformat.read(kit / "lesson2.ipynb", as_version=4).cells:
        if cell.cell_type == "code":
            exec(model_answer(2) if cell.source.startswith("def pay") else cell.source, names)
    printed = capsys.readouterr().out
    assert "FAILED pairs" in printed and "PASSED pay" in printed
    assert [type(seen) for seen in shown] == [Trace] * 3


def test_the_kit_works_by_itself(kit, tmp_path):
    where = "\nimport mcp\ndef first(k, s): raise ValueError(mcp.__file__)"
    (tmp_path / "lesson4.py").write_text((kit / "lesson4.py").read_text() + model_answer(4) + where)
    words = [sys.executable, "check.py", "4", tmp_path / "lesson4.py"]
    printed = subprocess.run(words, cwd=kit, capture_output=True, text=True).stdout
    assert f"ValueError: {kit.resolve() / 'mcp'}" in printed and "PASSED decide" in printed


def test_a_build_does_not_overwrite_work(kit):
    refused = command("build.py", "kit", kit)
    assert refused.returncode == 2 and "is in use" in refused.stderr


def test_the_grader(tmp_path):
    files = {
        "=1+1.py": model_answer(1).replace("guard(test(v))", "__import__('os')._exit(0)"),
        "Zoë/lesson1.ipynb": notebook(model_answer(1)),
        "Zoë/lesson2.py": "",
        "Zoë/.ipynb_checkpoints/lesson1-checkpoint.ipynb": "",
        "broken.ipynb": "{",
        "essay.pdf": "",
        "late lesson2.py": "",
    }
    for name, text in files.items():
        (path := tmp_path / "class" / name).parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
    graded = command("grade.py", 1, "class", "grades.csv", cwd=tmp_path)
    assert "runs the students' code" in graded.stdout and "late lesson2.py: left" in graded.stdout
    rows = list(csv.reader((tmp_path / "grades.csv").read_text("utf-8-sig").splitlines()))
    assert [row[:-1] for row in rows] == [
        ["submission", "passed", "keep", "rulers"],
        ["'=1+1.py", "1", "0", "1"],
        ["Zoë/lesson1.ipynb", "2", "1", "1"],
        ["broken.ipynb", "0", "0", "0"],
        ["essay.pdf", "0", "0", "0"],
    ]
    assert "ended Python" in rows[1][-1] and "not a Jupyter notebook" in rows[3][-1]
