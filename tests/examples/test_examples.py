import itertools
from random import Random
from xml.etree import ElementTree

import job_shops.paper
import jobshop
import pytest
import radiotherapy
from common.files import BadFile

from mcp import dfs

from ..support import installed


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["queens"], "92 solutions"),
        (["queens", 9], "352 solutions"),
        (["queens", 3], "0 solutions"),
        (["golomb", 1], "0 is proved optimal"),
        (["golomb", 7], "25 is proved optimal"),
        (["golomb"], "34 is proved optimal"),
        (["sliding_puzzle"], "20 moves"),
        (["jobshop"], "is proved optimal"),
        (["jobshop", "--search", "paper", "--time-limit", 0], "stopped before the first solution"),
        (["radiotherapy"], "is proved optimal"),
    ],
)
def test_with_no_file(output, arguments, expected):
    assert expected in output(*arguments)


@pytest.mark.parametrize(("name", "optimum"), [("ft06", 55), ("la04", 590)])
def test_published_makespans(output, data, name, optimum):
    assert f"makespan {optimum} is proved optimal" in output(
        "jobshop", data / f"jobshop/{name}.txt"
    )


def test_a_stopped_run_claims_no_proof(output, data):
    printed = output("jobshop", data / "jobshop/ft10.txt", "--time-limit", 1)
    assert "is proved" not in printed


@pytest.mark.parametrize(
    ("number", "beam_time", "shapes"),
    [(1, 14, 6), (2, 14, 5), (3, 15, 6), (4, 17, 7), (5, 16, 6), (6, 17, 6)],
)
def test_known_treatment_plans(output, data, solver, number, beam_time, shapes):
    printed = output("radiotherapy", data / f"radiation/0{number}.txt", "--solver", solver)
    assert f"beam time {beam_time} with {shapes} shapes is proved optimal" in printed


def test_a_small_shop_against_every_order_of_its_tasks():
    jobs = [[(0, 3), (1, 0), (1, 2)], [(1, 4), (0, 1), (2, 2)], [(2, 3), (0, 2), (1, 3)]]

    def makespan(order):
        ready, free, done = [0] * 3, [0] * 3, [0] * 3
        for job in order:
            machine, duration = jobs[job][done[job]]
            done[job] += 1
            if duration:
                ready[job] = free[machine] = max(ready[job], free[machine]) + duration
        return max(ready)

    tasks = [jobshop.Task(j, *task) for j, job in enumerate(jobs) for task in job]
    run = dfs(jobshop.schedule(tasks))
    best = jobshop.makespan_of(tasks, run.last().unwrap())
    assert best == min(map(makespan, set(itertools.permutations([0, 1, 2] * 3))))


@pytest.mark.parametrize(("name", "text"), [("jobshop", "1 1\n0 0"), ("radiotherapy", "0 0")])
def test_nothing_to_do(output, tmp_path, name, text):
    (tmp_path / "in").write_text(text)
    assert "proved optimal" in output(name, tmp_path / "in")


SHOP = "# caf\xe9\n2 2\n0 3 1 2\n\n1 4 0 1\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_files_as_people_save_them(tmp_path, encoding, newline):
    (tmp_path / "in").write_bytes(SHOP.replace("\n", newline).replace(" ", "\t").encode(encoding))
    assert jobshop.read_tasks(tmp_path / "in") == [(0, 0, 3), (0, 1, 2), (1, 1, 4), (1, 0, 1)]


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (jobshop.read_tasks, "", "line 1: the file holds no numbers"),
        (jobshop.read_tasks, "#\n2 2 2", "line 2: expected two numbers"),
        (jobshop.read_tasks, "9999 9999", "line 1: .* limit"),
        (jobshop.read_tasks, "2 1\n0 1", "line 1: 2 jobs are announced"),
        (jobshop.read_tasks, "1 1\n0 1\n0 1", "line 3: expected the file to end"),
        (jobshop.read_tasks, "1 2\n0 1 1", "line 2: expected 2 `machine duration` pairs"),
        (jobshop.read_tasks, "1 1\n2 1", "line 2: there is no machine 2"),
        (jobshop.read_tasks, "1 1\n0 -1", "line 2: .* '-1'"),
        (radiotherapy.read_matrix, "1 2\n\n3", "line 3: expected 2 numbers"),
        (radiotherapy.read_matrix, "1 2.5", "line 1: .* '2.5'"),
        (radiotherapy.read_matrix, "1 999", "line 1: 999 is above the limit"),
        pytest.param(radiotherapy.read_matrix, "1 " * 600_000, "larger than the limit", id="huge"),
    ],
)
def test_a_malformed_file_gets_its_line_and_the_cause(tmp_path, read, text, message):
    (tmp_path / "in").write_text(text)
    with pytest.raises(BadFile, match=message):
        read(tmp_path / "in")


def test_a_missing_file_gets_no_traceback(output):
    with pytest.raises(SystemExit, match="No such file"):
        output("jobshop", "no such file")


@pytest.mark.long
def test_golomb_11_on_gecode(output):
    assert "72 is proved optimal" in output("golomb", 11, "--solver", installed("gecode"))


@pytest.mark.parametrize(("number", "optimum"), list(enumerate([666, 655, 597, 590, 593], 1)))
def test_gecode_reaches_the_published_makespans(data, number, optimum):
    tasks = jobshop.read_tasks(data / f"jobshop/la0{number}.txt")
    run = dfs(jobshop.schedule(tasks), solver=installed("gecode"))
    assert any(jobshop.makespan_of(tasks, start) == optimum for start in run)


@pytest.mark.parametrize(
    ("name", "optimum"), [("flugpl", 1201500), ("egout", 568.1007), ("lseu", 1120)]
)
def test_published_mip_optima(output, data, name, optimum):
    installed("highs")
    assert f"objective {optimum} is proved optimal" in output("mip", data / f"mip/{name}.mps")


@pytest.mark.parametrize("search", ["free", "textbook"])
def test_the_bakery_against_brute_force(output, search):
    installed("highs")
    best = max(
        31 * a + 22 * b + 47 * c - 0.5 * max(minutes - 480, 0)
        for a, b, c in itertools.product(range(13), repeat=3)
        if (minutes := 45 * a + 20 * b + 70 * c) <= 540 and 8 * a + 7 * b + 5 * c <= 90
    )
    assert f"objective {best:g} is proved optimal" in output("mip", "--search", search)


@pytest.mark.parametrize(
    ("name", "models"), [("uf50-01", 24), ("uf50-02", 6), ("uuf50-01", 0), ("uuf50-02", 0)]
)
def test_known_model_counts(output, data, name, models):
    installed("sat")
    assert output("sat", data / f"cnf/{name}.cnf") == f"{models} models\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p cnf 3 2\n1\n2 0 -1\n0\n%\n0\n", "2 models"),
        ("c only a comment\np cnf 2 0", "4 models"),
        ("p cnf 1 2\n1 0\n0", "0 models"),
        ("p cnf 2 1\n1 2", "3 models"),
    ],
)
def test_cnf_files_as_they_are_found(output, tmp_path, text, expected):
    installed("sat")
    (tmp_path / "in").write_text(text, encoding="utf-16", newline="\r\n")
    assert output("sat", tmp_path / "in").startswith(expected)
    assert output("sat") == "4 models\n"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("sat", "1 2 0", "line 1: expected `p cnf"),
        ("sat", "p cnf 2 1\n1 3 0", "line 2: '3' is not one of the 2 variables"),
        ("sat", "p cnf 2 2\n1 0", "1 clauses, but announced 2"),
        ("mip", "hello", "not a valid MPS file"),
        ("mip", "NAME\nROWS\n N C\nCOLUMNS\n X C 1 TYPO 2\nENDATA\n", "TYPO"),
        ("mip", "NAME\nROWS\n N C\nCOLUMNS\n X C -1\nENDATA\n", "unbounded"),
    ],
)
def test_bad_formulas_and_programs(output, tmp_path, name, text, message):
    installed({"mip": "highs"}.get(name, name))
    (tmp_path / "in").write_text(text)
    with pytest.raises(SystemExit, match=message):
        output(name, tmp_path / "in")


@pytest.mark.parametrize("solver", ["fd", "gecode", "cpsat"])
@pytest.mark.parametrize("search", ["lns", "paper"])
def test_each_search_proves_ft06_on_each_solver(output, data, solver, search):
    printed = output("jobshop", data / "jobshop/ft06.txt", "--solver", solver, "--search", search)
    assert "makespan 55 is proved optimal" in printed


def test_a_saved_schedule_holds_the_shop_and_its_makespan(output, data, tmp_path):
    shop = data / "jobshop/ft06.txt"
    output("jobshop", shop, "--save", tmp_path / "out.csv")
    header, *rows = [line.split(",") for line in (tmp_path / "out.csv").read_text().splitlines()]
    assert header == ["job", "machine", "start", "duration"]
    tasks = [jobshop.Task(int(job), int(m), int(duration)) for job, m, _, duration in rows]
    assert tasks == jobshop.read_tasks(shop)
    assert jobshop.makespan_of(tasks, [int(row[2]) for row in rows]) == 55
    output("jobshop", shop, "--save", tmp_path / "out.svg")
    assert len(ElementTree.parse(tmp_path / "out.svg").findall(".//{*}rect/{*}title")) == 36


def test_saving_never_overwrites_the_input(output, tmp_path):
    (shop := tmp_path / "shop.csv").write_text("1,1\n0,3\n")
    with pytest.raises(SystemExit, match="would overwrite the input"):
        output("jobshop", shop, "--save", shop)
    assert shop.read_text() == "1,1\n0,3\n"


@pytest.mark.parametrize("seed", range(12))
def test_the_neighbourhood_search_proves_what_the_papers_does(seed):
    random = Random(seed)
    tasks = [
        jobshop.Task(job, random.randrange(3), random.choice([0, 1, 4, 7, 9]))
        for job in range(4)
        for _ in range(3)
    ]
    solver = ["fd", "gecode", "cpsat"][seed % 3]
    ours = dfs(jobshop.schedule(tasks, solver), solver=jobshop.solver_for(solver))
    papers = dfs(job_shops.paper.schedule(tasks))
    found = [jobshop.makespan_of(tasks, run.last().unwrap()) for run in (ours, papers)]
    assert found[0] == found[1] and ours.exhaustive


def test_two_workers_share_a_job_shop(output, data):
    printed = output("jobshop", data / "jobshop/la03.txt", "--workers", 2)
    assert "makespan 597 is proved optimal" in printed
