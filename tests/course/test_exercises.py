"""The checks accept right answers, and refuse plausible wrong ones for the right reason."""

import pytest
from checks.marking import LESSONS, exercises, mark
from checks.submission import load

from .support import model_answer

KEEP = "s >> (lambda v: guard(test(v)) >> pure(v))"
PAIRS = "a = yield stream(itertools.count())\n    b = yield stream(itertools.count())"
NUMBERED = "let(0, counting)"
IMPROVE = "post(obj <= best - step, s << assign(best, obj))"
TESTED_LAST = "s << post(obj <= best - step) << assign(best, obj)"
WINNER = "lns(sum(legs), nexts, labelled, budget=10, neighbourhoods=[region(distances, nexts)])"
GENERAL = "bab(sum(legs), free_search(legs) >> base_search(nexts))"
EAGER = "runs an interpreter"

# For each exercise: a part of the model answer, a mistake in its place, and the complaint.
MISTAKES = {
    (1, "keep"): [
        ("guard(test(v)) >> pure(v)", "guard(test(v))", "yours:    [None]"),
        ("guard(test(v)) >> pure(v)", "pure(v) if test(v) else prune", "not be pruned"),
        (KEEP, "list(filter(test, dfs(s)))", EAGER),
        (KEEP, "choose([v for v in dfs(s) if test(v)])", EAGER),
        (KEEP, "stream(filter(test, dfs(s)))", EAGER),
        (KEEP, "defer(lambda: choose(filter(test, dfs(s))))", EAGER),
    ],
    (1, "rulers"): [
        ("longest + 1", "longest", "wrong solutions"),
        ("@do", "", "is @do missing?"),
        ("yield guard(is_golomb(marks))", "pass", "(0, 1, 2)"),
        ("return marks", "return pure(marks)", "return the plain value"),
    ],
    (2, "pairs"): [
        ("stream(itertools.count())", "choose(range(9))", "endlessly many"),
        (
            "a = yield stream(itertools.count())",
            "a = yield choose(range(50))",
            "never gets past 49",
        ),
        ("stream(itertools.count())", "stream(range(1000))", "ends at 1,000"),
        ("b = yield stream(itertools.count())", "b = yield stream(range(10**9))", "a range that"),
        ("b = yield stream(itertools.count())", "b = yield stream(itertools.count(a))", "(1, 0)"),
        ("count()", "count(1)", "(0, 0)"),
    ],
    (2, "pay"): [
        ("priority(len(paid) + 1,", "priority(1,", "has fewer coins"),
        ("priority(len(paid) + 1,", "priority(amount - coin,", "has fewer coins"),
        ("coin <= amount", "coin < amount", "wrong ways"),
        ("coin <= amount", "coin <= amount and coin not in paid", "wrong ways"),
    ],
    (3, "one_way"): [
        ("< marks[-1] - marks[-2]", "> marks[-1] - marks[-2]", "wrong solutions"),
        ("marks[-1] - marks[-2]", "marks[2] - marks[1]", "wrong solutions"),
    ],
    (3, "change"): [
        ("return counts", "return (yield base_search(counts))", "must return its variables"),
        ("0, amount)", "0, 100)", "wrong solutions"),
        ("== amount", "<= amount", "wrong solutions"),
    ],
    (4, "first"): [
        ("solutions < k", "solutions <= k", "wrong solutions"),
        ("solutions < k", "nodes <= k", "wrong solutions"),
        ("limit(solutions < k, s)", "ifthenelse(solutions < k, s, fail)", "but is exhaustive"),
        ("limit(solutions < k, s)", "choose(list(dfs(s))[:k]) | prune", EAGER),
    ],
    (4, "decide"): [
        ("portfolio(", "or_(", "expected: []"),
        ("nodes < budget", "nodes <= budget", "wrong solutions"),
        ("nodes < budget", "failures < budget", "wrong solutions"),
    ],
    (5, "numbered"): [
        ("let(0,", "let(1,", "wrong solutions"),
        (NUMBERED, "choose(enumerate(dfs(s), 1))", EAGER),
        (NUMBERED, "s.map(lambda v, n=iter(range(1, 99)): (next(n), v))", "each start"),
        (NUMBERED, "s >> (lambda v: value(solutions).map(lambda n: (n + 1, v)))", "each start"),
    ],
    (5, "improve_by"): [
        (IMPROVE, TESTED_LAST, "Post the bound at every node"),
        ("post(obj <= best - step, s", "post(obj <= best - step) >> (s", "wrong solutions"),
        ("<= best - step", "< best - step", "wrong solutions"),
        ("let(inf", "let(1000", "wrong solutions"),
    ],
    (6, "doubling"): [
        (" >> prune]", "]", "wrong solutions"),
        ("2 * n", "n + 1", "wrong solutions"),
        ("restart(True", "restart(n <= 1024", "wrong solutions"),
    ],
    (6, "best_by_lds"): [
        ("bab(obj, lds(inf, s))", "lds(inf, bab(obj, s))", "wrong solutions"),
        ("bab(obj, lds(inf, s))", "distinct(lds(inf, bab(obj, s)))", "wrong solutions"),
        ("lds(inf, s)", "s", "wrong solutions"),
        ("lds(inf", "lds(3", "wrong solutions"),
        ("lds(inf", "lds(1000", "at most 1000 discrepancies"),
    ],
    (7, "Skip"): [
        ("skipped + 1, fail", "skipped + 1, prune", "not a prune"),
        ("skipped < self.k", "skipped <= self.k", "wrong solutions"),
        ("Go(skipped + 1", "Go(skipped", "wrong solutions"),
    ],
    (7, "NoRepeats"): [
        ("previous == (value,)", "previous and previous[0] is value", "not be the same object"),
        ("previous == (value,)", "(previous or (None,)) == (value,)", "expected: [None]"),
        ("== (value,) else (value,)", "and value in previous else (*previous, value)", "1, 0, 4]"),
    ],
    (8, "fail_is_a_unit"): [
        ("@law(SAME_SEQUENCE)", "@law(SAME_TREE)", "not the same tree"),
        ("@law(SAME_SEQUENCE)", "@law(SAME_SET)", "a stronger equivalence"),
        ("@law(SAME_SEQUENCE)", "@law(SAME_SEQUENCE, [dfs])", "bfs and best_first"),
        ("fail | s, s", "s, s", "the sides must be"),
        ("fail | s, s", "s | fail, s", "the sides must be"),
        ("fail | s, s", "fail | pure(0), pure(0)", "the sides must be"),
        ("unit(s)", "unit(s=labellings())", "every search"),
    ],
    (8, "breaks_once"): [
        ("guard(v == 1)", "choose([v, 5])", "both sides begin with 0"),
        ("lambda v: guard(v == 1)", "lambda v, n=iter(range(99)): pure(next(n))", "each time"),
    ],
    (9, "Diving"): [
        ("self.waiting.appendleft(", "self.waiting.append(", "wrong solutions"),
        ("extend(nodes[1:])", "extendleft(nodes[1:])", "wrong solutions"),
        ("extend(nodes[1:])", "extend(nodes[1:2])", "wrong solutions"),
        ("def __init__(self):\n        self.waiting", "waiting", "does not hold"),
    ],
    (9, "Bounded"): [
        ("self.drop(self.nodes.pop())", "self.nodes.pop()", "self.drop"),
        ("self.drop(self.nodes.pop())", "self.drop(self.nodes.popleft())", "wrong solutions"),
        ("> self.most", ">= self.most", "wrong solutions"),
        ("while len", "if len", "wrong solutions"),
    ],
    (10, "tightest"): [
        ("(size(x), -ub(x))", "size(x)", "right order"),
        ("-ub(x)", "ub(x)", "right order"),
        ("-ub(x)", "-lb(x)", "right order"),
        ("size(x),", "ub(x) - lb(x),", "right order"),
        ("(size(x), -ub(x))", "size(x) - ub(x)", "right order"),
    ],
    (10, "most_regret"): [
        ("max(unfixed", "min(unfixed", "right order"),
        ("second - best", "second", "right order"),
        ("best, second, *_", "best, *_, second", "right order"),
        ("in x.values()", "in range(len(nexts)) if rows[x][place]", "right order"),
        ("rows[x][place]", "place", "right order"),
    ],
    (11, "region"): [
        (" and v not in free", "", "it must keep just"),
        ("i not in free and v not in free", "i in free or v in free", "it must keep just"),
        ("max(3, round(size * len(values)))", "3", "the 4 places"),
        ("random.randrange(len(values))", "0", "the same region"),
        ("random.randrange", "__import__('random').randrange", "that you are given"),
    ],
    (11, "winner"): [
        (WINNER, GENERAL, "too long"),
        (WINNER, "bab(sum(legs), labelled)", "too long"),
        (WINNER, "bab(sum(legs), exh_once(labelled))", "it is exhaustive"),
        (WINNER, "once(labelled) >> value(legs)", "the values of nexts"),
    ],
}

OTHER_RIGHT_ANSWERS = [
    (1, "keep", KEEP, "s >> (lambda v: pure(v) if test(v) else fail)"),
    (2, "pairs", PAIRS, "n = yield stream(itertools.count())\n    a, b = yield diagonal(n)"),
    (2, "pay", "if coin <= amount", "if max(paid, default=0) <= coin <= amount"),
    (5, "improve_by", "obj <= best - step", "obj + step <= best"),
    (6, "best_by_lds", "lds(inf, s)", "distinct(lds(inf, s))"),
    (8, "fail_is_a_unit", "fail | s, s", "s, alt(fail, s)"),
]
DIAGONAL = "\ndef diagonal(n): return choose((a, n - a) for a in range(n + 1))"


@pytest.fixture
def verdict(tmp_path):
    def of(lesson, exercise, source):
        (tmp_path / "mine.py").write_text(source)
        names, errors = load(tmp_path / "mine.py")
        assert errors == []
        return mark(lesson, exercise, names)[0]

    return of


def changed(lesson, old, new):
    assert old in model_answer(lesson)
    return model_answer(lesson).replace(old, new)


def test_every_exercise_has_its_mistakes():
    assert list(MISTAKES) == [(n, exercise) for n in LESSONS for exercise in exercises(n)]


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize(("lesson", "exercise"), MISTAKES)
def test_the_model_answer_passes_and_a_blank_does_not(verdict, lesson, exercise):
    model = verdict(lesson, exercise, model_answer(lesson))
    assert model.passed, model
    assert model.program and " node" in model.tree
    assert f"does not define {exercise}" in verdict(lesson, exercise, "").message


@pytest.mark.long(but_one_in=7)
@pytest.mark.parametrize(
    ("lesson", "exercise", "old", "new", "complaint"),
    [(*place, *mistake) for place, mistakes in MISTAKES.items() for mistake in mistakes],
)
def test_a_mistake_is_refused(verdict, lesson, exercise, old, new, complaint):
    refused = verdict(lesson, exercise, changed(lesson, old, new))
    assert not refused.passed and complaint in refused.message, refused


@pytest.mark.parametrize(("lesson", "exercise", "old", "new"), OTHER_RIGHT_ANSWERS)
def test_another_right_answer_passes(verdict, lesson, exercise, old, new):
    other = verdict(lesson, exercise, changed(lesson, old, new) + DIAGONAL)
    assert other.passed, other


def test_a_verdict_shows_the_search_and_its_tree(verdict):
    shown = str(verdict(1, "keep", changed(1, " >> pure(v)", "")))
    assert "dfs(keep(lambda v: v >= 0, choose([0])))" in shown and "solution None" in shown


def test_an_error_shows_only_the_lines_of_the_student(verdict):
    refused = verdict(1, "keep", "def keep(test, s):\n    return s >> (lambda v: 1 / 0)")
    assert refused.message.startswith("ZeroDivisionError") and "lambda v: 1 / 0" in refused.message
    assert refused.message.count("File") == refused.message.count('File "mine.py", line 2') == 1
