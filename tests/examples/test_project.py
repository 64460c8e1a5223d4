import csv
import itertools
import sys
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import project
import projects.model
import projects.search
import pytest
from common.files import BadFile
from projects.files import Project, Task, read_project

from mcp import *

from ..support import installed

pytest.importorskip("psplib")

SOLVERS = ["fd", "gecode", "cpsat"]
RENOVATION = Path(project.__file__).parent / "data" / "renovation.rcp"

SMALL = Project([Task(0, (0, 0), (1, 2)), Task(3, (2, 1), ()), Task(4, (1, 0), ())], [2, 12])
PATTERSON = "3 2\n2 12\n0 0 0 2 2 3\n3 2 1 0\n4 1 0 0\n"
PSPLIB = """\
****************
projects                      :  1
jobs (incl. supersource/sink ):  3
****************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          0
   3        1          0
****************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
----------------
  1      1     0       0    0
  2      1     3       2    1
  3      1     4       1    0
****************
RESOURCEAVAILABILITIES:
  R 1  R 2
    2   12
****************
"""


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "input").write_bytes(text.encode(encoding))
        return read_project(tmp_path / "input")

    return from_text


def random_project(seed, count=6):
    """Its tasks are numbered in no order, and some take no time."""
    random = Random(seed)
    capacities = [random.choice([0, 6, 7, 8, 9]) for _ in range(seed % 4)]
    rank = random.sample(range(count), count)

    def task(i):
        later = [j for j in range(count) if rank[j] > rank[i] and random.random() < 1 / count]
        duration = random.randint(0, 5)
        demands = [random.randint(0, c * 2 // 3 if duration else 12) for c in capacities]
        return Task(duration, tuple(demands), tuple(later))

    return Project([task(i) for i in range(count)], capacities)


def in_turn(instance, order):
    """Each task at the first time that it fits. Some order gives a best schedule."""
    tasks, start = instance.tasks, {}

    def fits(j, time):
        running = [j, *(i for i in start if start[i] <= time < start[i] + tasks[i].duration)]
        used = map(sum, zip(*(tasks[i].demands for i in running), strict=True))
        return all(u <= c for u, c in zip(used, instance.capacities, strict=True))

    for j in order:
        if any(i in start for i in tasks[j].successors):
            return None
        ends = [start[i] + tasks[i].duration for i in start if j in tasks[i].successors]
        time = max(ends, default=0)
        while not all(fits(j, t) for t in range(time, time + tasks[j].duration)):
            time += 1
        start[j] = time
    return [start[i] for i in range(len(tasks))]


@pytest.fixture(scope="module")
def tiny_projects():
    """Each with its worst and its best schedule by brute force."""
    cases = []
    for instance in map(random_project, range(30)):
        starts = filter(None, (in_turn(instance, o) for o in itertools.permutations(range(6))))
        ranked = sorted((project.makespan_of(instance, s), s) for s in set(map(tuple, starts)))
        cases.append((instance, ranked[-1], ranked[0]))
    assert sum(worst[0] > best[0] for _, worst, best in cases) >= 10
    return cases


@pytest.mark.parametrize("name", SOLVERS)
def test_optima_against_brute_force(tiny_projects, name):
    for instance, (horizon, worst), (optimum, _) in tiny_projects:
        from_the_worst = projects.model.model(instance, horizon) >> (
            lambda m, worst=worst: projects.search.improve(m, worst)
        )
        for s in (project.schedule(instance, name), from_the_worst):
            run = dfs(s, solver=project.solver_for(installed(name)))
            makespans = [project.makespan_of(instance, start) for start in run]
            assert makespans == sorted(set(makespans), reverse=True)
            assert run.exhaustive and makespans[-1] == run.objective == run.bound == optimum


def test_ordering_overloads_loses_no_optimum(tiny_projects, solver):
    for instance, (horizon, _), (optimum, _) in tiny_projects:
        model = projects.model.model(instance, horizon)
        run = dfs(model >> (lambda m: bab(m.makespan, order_tasks(m.start))), solver=solver)
        run.last()
        assert run.exhaustive and run.objective == optimum


@pytest.mark.parametrize("start", [[0, 0, 2], [1, 0, 4], [-1, 0, 3]])
def test_the_check_refuses_a_wrong_schedule(start):
    assert project.makespan_of(SMALL, [0, 0, 3]) == 7
    with pytest.raises(AssertionError):
        project.makespan_of(SMALL, start)


@pytest.mark.parametrize("name", SOLVERS)
def test_with_no_file(output, name):
    assert "makespan 24 is proved optimal" in output("project", "--solver", installed(name))


@pytest.mark.parametrize(("name", "optimum"), [("j30_1_1", 43), ("j30_5_1", 53), ("j30_9_1", 83)])
def test_small_public_projects_are_proved(output, data, name, optimum):
    printed = output("project", data / f"project/{name}.rcp", "--solver", installed("cpsat"))
    assert f"makespan {optimum} is proved optimal" in printed


@pytest.mark.parametrize("name", SOLVERS)
def test_a_stopped_run_claims_no_proof(output, data, name):
    file = data / "project/j60_13_1.rcp"
    assert "is proved" not in output(
        "project", file, "--solver", installed(name), "--time-limit=.5"
    )


def test_two_workers(output):
    pytest.importorskip("loky")
    assert "makespan 24 is proved optimal" in output("project", "--workers", 2, "--solver", "fd")


def test_cp_sat_alone_agrees(tiny_projects):
    installed("cpsat")
    from projects_in_cp_sat import solve_project

    for instance, _, (optimum, _) in tiny_projects:
        assert solve_project(instance, seconds=60, workers=1) == optimum


def test_the_saved_table_and_chart(output, tmp_path):
    for name in ("plan.csv", "plan.svg"):
        output("project", "--solver", "fd", "--save", tmp_path / name)
    header, *rows = csv.reader((tmp_path / "plan.csv").read_text().splitlines())
    assert header == ["task", "start"] and [int(task) for task, _ in rows] == list(range(14))
    assert project.makespan_of(read_project(RENOVATION), [int(s) for _, s in rows]) == 24
    assert len(ElementTree.parse(tmp_path / "plan.svg").findall(".//{*}rect/{*}title")) == 14


def test_a_project_that_takes_no_time(output, tmp_path):
    (tmp_path / "p").write_text("1 0\n0 0\n")
    assert "makespan 0 is proved optimal" in output("project", tmp_path / "p")


@pytest.mark.parametrize("text", [PATTERSON, PSPLIB], ids=["patterson", "psplib"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_people_save_them(read, text, encoding):
    assert read(text, encoding) == SMALL
    assert read(f"Plan for May\n\x1b[32m{text}\x1b[0m", encoding) == SMALL
    assert read(text.replace("\n", " \r\n\r\n").replace("  ", "\t"), encoding) == SMALL


@pytest.mark.parametrize("text", [PATTERSON, PSPLIB], ids=["patterson", "psplib"])
def test_a_file_cut_short_is_never_misread(read, text):
    for length in range(len(text.rstrip("*\n"))):
        with pytest.raises(BadFile):
            read(text[:length])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PATTERSON + "1 1 1 0\n", "line 6: expected the file to end after 3 tasks"),
        (PATTERSON.replace("2 12", "2"), "line 2: expected 2 capacities"),
        (PATTERSON.replace("2 2 3", "2 2 4"), "task 1 has the successor 4"),
        (PATTERSON.replace("2 2 3", "2 2 0"), "task 1 has the successor 0"),
        (PATTERSON.replace("3 2 1 0", "3 3 1 0"), "task 2 needs 3 of resource 1"),
        (PATTERSON.replace("3 2 1 0", "-3 2 1 0"), "line 4: expected a whole number"),
        ("3 0\n1 1 2\n1 1 3\n1 1 1\n", "cycle: 1, 2, 3, 1"),
        ("1 0\n0 1 1\n", "cycle: 1, 1"),
        ("3 0\n1 1 1\n1 1 2\n1 0\n", "counted from 1, not 0"),
        ("3,1\n5\n,0,2,1,3\n1,1,0\n1,1,0\n", "line 3: a cell is empty"),
        ("0 0\n", "no tasks"),
        ("1001 1\n", "limit of 1000"),
        ("1 51\n", "limit of 50"),
        ("2 0\n1 50001" + " 2" * 50001 + "\n1 0\n", "limit of 50000"),
        (PSPLIB.replace("2        1          0", "2  3  0"), "line 8: this task has several modes"),
        (PSPLIB.replace("R 2", "N 1"), "only renewable"),
        (PSPLIB.replace("R 2", "D 1"), "only renewable"),
        (PSPLIB.replace("2   3\n", "2\n"), "line 7: expected task 1"),
        (PSPLIB.replace("2    1\n", "2\n"), "line 15: expected task 2"),
        (PSPLIB.replace("  3      1     4       1    0\n", ""), "expected 3 tasks, not 2"),
        (PSPLIB + PSPLIB, "a second project"),
    ],
    ids=lambda text: text[-25:],
)
def test_bad_files(read, text, cause):
    with pytest.raises(BadFile, match=cause):
        read(text)


def test_a_missing_reader_package_is_named(output, monkeypatch):
    monkeypatch.setitem(sys.modules, "psplib", None)
    with pytest.raises(SystemExit, match="pip install psplib"):
        output("project")
