import csv
import itertools
import sys
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import flexible_jobshop
import pytest
from common.files import BadFile
from flexible_jobshop import makespan_of
from flexible_shops.files import Task, read_tasks
from flexible_shops.model import shop
from flexible_shops.plans import Plan
from flexible_shops.search import improve

from mcp import *
from mcp import taking_turns

from ..support import installed

pytest.importorskip("fjsplib")

SOLVERS = ["fd", "gecode", "cpsat"]
PRINT_SHOP = Path(flexible_jobshop.__file__).parent / "data" / "print_shop.fjs"

SMALL = [Task(0, {0: 3, 1: 5}), Task(0, {1: 2}), Task(1, {0: 4})]
TEXT = "2 2 1.33\n2 2 1 3 2 5 1 2 2\n1 1 1 4\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "input").write_bytes(text.encode(encoding))
        return read_tasks(tmp_path / "input")

    return from_text


def random_shop(seed):
    random = Random(seed)
    return [
        Task(job, {m: random.randint(0, 6) for m in random.sample(range(3), random.randint(1, 2))})
        for job in sorted(random.choices(range(3), k=6))
    ]


def every_plan(tasks):
    """For each choice of machines and each order, the plan that starts every task at once."""
    for jobs in set(itertools.permutations(task.job for task in tasks)):
        steps = {job: [i for i, task in enumerate(tasks) if task.job == job] for job in jobs}
        order = [steps[job].pop(0) for job in jobs]
        for machine in itertools.product(*(task.durations for task in tasks)):
            ready, free, start = [0] * 3, [0] * 3, [0] * len(tasks)
            for i in order:
                job, duration = tasks[i].job, tasks[i].durations[machine[i]]
                start[i] = max(ready[job], free[machine[i]] if duration else 0)
                ready[job] = start[i] + duration
                if duration:
                    free[machine[i]] = ready[job]
            yield max(ready), Plan(machine, start)


@pytest.fixture(scope="module")
def tiny_shops():
    """Each with its worst and its best plan by brute force."""
    ranked = [(tasks, sorted(every_plan(tasks))) for tasks in map(random_shop, range(25))]
    return [(tasks, plans[-1], plans[0]) for tasks, plans in ranked]


@pytest.mark.parametrize("name", SOLVERS)
def test_optima_against_brute_force(tiny_shops, name):
    for tasks, (horizon, worst), (optimum, _) in tiny_shops:
        from_the_worst = shop(tasks, horizon) >> (lambda m, worst=worst: improve(m, worst))
        for s in (flexible_jobshop.schedule(tasks, name), from_the_worst):
            run = dfs(s, solver=flexible_jobshop.solver_for(installed(name)))
            makespans = [makespan_of(tasks, plan) for plan in run]
            assert makespans == sorted(set(makespans), reverse=True)
            assert run.exhaustive and makespans[-1] == run.objective == run.bound == optimum


@pytest.mark.parametrize("name", SOLVERS)
def test_turns_hand_on_the_best_solution_until_there_is_a_proof(tiny_shops, name):
    def search(m, tasks, worst, seen):
        def stay(values):
            seen.append(makespan_of(tasks, m.plan_of(values)))
            same = [x == v for x, v in zip(m.variables, values, strict=True)]
            return post(same) >> bab(m.makespan, base_search(m.variables)) | prune

        complete = limit(solutions < 1, free_search(m.variables))
        return taking_turns(m.makespan, m.values_of(worst), stay, complete, length=4)

    for tasks, (horizon, worst), (optimum, _) in tiny_shops[:8]:
        seen, model = [], shop(tasks, horizon)
        run = dfs(
            model >> (lambda m, t=tasks, w=worst, s=seen: search(m, t, w, s)),
            solver=installed(name),
        )
        makespans = [run.objective for _ in run]
        assert run.exhaustive and makespans[-1] == optimum
        assert list(dict.fromkeys(seen)) == makespans == sorted(set(makespans), reverse=True)


@pytest.mark.parametrize(
    "plan", [Plan([0, 1, 0], [0, 3, 2]), Plan([1, 1, 0], [0, 3, 0]), Plan([0, 1, 1], [0, 3, 9])]
)
def test_the_check_refuses_a_wrong_plan(plan):
    assert makespan_of(SMALL, Plan([0, 1, 0], [0, 3, 3])) == 7
    with pytest.raises(AssertionError):
        makespan_of(SMALL, plan)


@pytest.mark.parametrize("name", SOLVERS)
def test_with_no_file(output, name):
    printed = output("flexible_jobshop", "--solver", installed(name))
    assert "makespan 21 is proved optimal" in printed


@pytest.mark.parametrize("name", SOLVERS)
def test_a_published_optimum_is_proved(output, data, name):
    printed = output("flexible_jobshop", data / "flexible/mk01.fjs", "--solver", installed(name))
    assert "makespan 40 is proved optimal" in printed


def test_a_stopped_run_claims_no_proof(output, data):
    printed = output("flexible_jobshop", data / "flexible/mk06.fjs", "--time-limit", 0.5)
    assert "is proved" not in printed


def test_two_workers(output):
    pytest.importorskip("loky")
    assert "makespan 21 is proved optimal" in output("flexible_jobshop", "--workers", 2)


def test_cp_sat_alone_agrees():
    installed("cpsat")
    from projects_in_cp_sat import solve_flexible

    assert solve_flexible(read_tasks(PRINT_SHOP), seconds=60, workers=1) == 21


def test_the_saved_table_and_chart(output, tmp_path):
    for name in ("plan.csv", "plan.svg"):
        output("flexible_jobshop", "--save", tmp_path / name)
    header, *rows = csv.reader((tmp_path / "plan.csv").read_text().splitlines())
    assert header == ["job", "machine", "start", "duration"]
    job, machine, start, duration = zip(*(map(int, row) for row in rows), strict=True)
    tasks = read_tasks(PRINT_SHOP)
    assert makespan_of(tasks, Plan(machine, start)) == 21
    expected = [(task.job, task.durations[m]) for task, m in zip(tasks, machine, strict=True)]
    assert list(zip(job, duration, strict=True)) == expected
    assert len(ElementTree.parse(tmp_path / "plan.svg").findall(".//{*}rect/{*}title")) == 16


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_people_save_them(read, encoding):
    assert read(TEXT, encoding) == read(TEXT.replace(" 1.33", ""), encoding) == SMALL
    assert read(TEXT.replace("\n", " \r\n\r\n").replace(" ", "\t"), encoding) == SMALL
    assert read("Week 7\n" + TEXT.replace(" ", ",,"), encoding) == SMALL


def test_machines_may_be_counted_from_0(read, capsys):
    assert read("2 2\n2 2 0 3 1 5 1 1 2\n1 1 0 4\n") == read(TEXT) == SMALL
    assert not capsys.readouterr().err


def test_a_file_that_does_not_show_how_it_counts_gets_a_warning(read, capsys):
    assert read(TEXT.replace("2 2 1.33", "2 3")) == SMALL
    assert "taken to count them from 1" in capsys.readouterr().err


def test_a_file_cut_short_is_refused(read):
    for length in range(len(TEXT) - 1):
        with pytest.raises(BadFile):
            read(TEXT[:length])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT + "1 1 1 4\n", "line 4: expected the file to end after 2 jobs"),
        ("1 2\n1 1 1 4 7\n", "line 2: expected the line to end after 1 tasks"),
        ("1 2\n2 1 1 4\n", "line 2: the line ends in task 2 of 2"),
        ("1 2\n1 1 3 4\n", "no machine 3: they are 1 to 2"),
        ("1 2\n1 2 0 4 3 4\n", "no machine 3: they are 0 to 1"),
        ("2 2\n1 1 0 4\n1 1 2 4\n", "line 3: .* machine 2 here, and a machine 0 in .* line 2"),
        ("1 0\n1 1 0 4\n", "no machines"),
        ("1 2\n1 2 1 4 1 5\n", "names a machine twice"),
        ("1 2\n1 0\n", "no machine can do task 1"),
        ("1 2\n0\n", "no tasks"),
        ("1 2\n1 1 1 4.5\n", "expected a whole number"),
        ("1 2\n1 1 1 -4\n", "expected a whole number"),
        ("0 2\n", "expected from 1 job"),
        ("2001 2\n", "limit of 2000"),
        ("1 2\n2001 1 1 4\n", "limit of 2000"),
        ("1 30000\n1 20001" + " 1 1" * 20001, "limit of 20000"),
    ],
    ids=lambda text: text[-25:],
)
def test_bad_files(read, text, cause):
    with pytest.raises(BadFile, match=cause):
        read(text)


def test_a_missing_reader_package_is_named(output, monkeypatch):
    monkeypatch.setitem(sys.modules, "fjsplib", None)
    with pytest.raises(SystemExit, match="pip install fjsplib"):
        output("flexible_jobshop")
