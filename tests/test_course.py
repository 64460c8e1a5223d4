"""The checkers accept the model answers, and reject blank and typical wrong ones."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

COURSE = Path(__file__).parents[1] / "docs" / "course"

# Each turns a model answer into a typical mistake.
MISTAKES = [
    (1, "guard(test(v)) >> pure(v)", "guard(test(v))"),
    (1, "return s >> (lambda v: guard(test(v)) >> pure(v))", "return list(filter(test, dfs(s)))"),
    (1, "longest + 1", "longest"),
    (1, "yield guard(", "guard("),
    (2, "stream(itertools.count())", "choose(range(9))"),
    (2, "b = yield stream(itertools.count())", "b = yield stream(itertools.count(a))"),
    (2, "priority(len(paid) + 1,", "priority(1,"),
    (3, "< marks[-1] - marks[-2]", "> marks[-1] - marks[-2]"),
    (3, "return counts", "return (yield base_search(counts))"),
    (3, "0, amount)", "0, 9)"),
    (4, "solutions < k", "solutions <= k"),
    (4, "limit(solutions < k, s)", "ifthenelse(solutions < k, s, fail)"),
    (4, "portfolio(", "or_("),
    (5, "let(0,", "let(1,"),
    (5, "post(obj <= best - step, s", "post(obj <= best - step) >> (s"),
    (5, "<= best - step", "< best - step"),
    (6, " >> prune]", "]"),
    (6, "2 * n", "n + 1"),
    (6, "bab(obj, lds(inf, s))", "lds(inf, bab(obj, s))"),
    (6, "bab(obj, lds(inf, s))", "bab(obj, s)"),
    (7, "skipped + 1, fail", "skipped + 1, prune"),
    (7, "previous == (value,) else (value,)", "(previous or (None,)) == (value,) else (value,)"),
    (8, "@law(SAME_SEQUENCE)", "@law(SAME_TREE)"),
    (8, "@law(SAME_SEQUENCE)", "@law(SAME_SET)"),
    (8, "fail | s, s", "s, s"),
    (8, "guard(v == 1)", "choose([v, 5])"),
]


def model_answer(lesson):
    return (COURSE / "answers" / f"lesson{lesson}.py").read_text()


@pytest.fixture
def failures_of(tmp_path, monkeypatch):
    """For each check of a lesson, its complaint or None."""
    monkeypatch.syspath_prepend(COURSE / "checks")

    def mark(lesson, source):
        (tmp_path / "mine.py").write_text(source)
        checks = importlib.import_module(f"check_{lesson}")
        answers = checks.Answers.load(tmp_path / "mine.py")
        return [
            complaint(f, answers) for name, f in vars(checks).items() if name.startswith("test_")
        ]

    return mark


def complaint(check, answers):
    try:
        check(answers=answers)
    except (AssertionError, pytest.fail.Exception) as error:
        return error
    return None


@pytest.mark.parametrize("lesson", range(1, 9))
def test_model_answers_pass_and_a_blank_file_does_not(failures_of, lesson):
    assert set(failures_of(lesson, model_answer(lesson))) == {None}
    assert all("does not define" in str(failure) for failure in failures_of(lesson, ""))


@pytest.mark.parametrize(("lesson", "right", "wrong"), MISTAKES)
def test_typical_mistakes_are_rejected(failures_of, lesson, right, wrong):
    assert right in model_answer(lesson)
    complaints = failures_of(lesson, model_answer(lesson).replace(right, wrong))
    assert any(complaints) and "does not define" not in str(complaints)


def test_the_command(tmp_path):
    (tmp_path / "my answers.py").write_text(model_answer(1).replace("def keep", "def kept"))
    command = [sys.executable, COURSE / "check.py", "1", "my answers.py"]
    checked = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert checked.returncode == 1 and "1 failed, 1 passed" in checked.stdout
    assert "does not define keep" in checked.stdout
