import importlib
import io

import jobshop
import numpy as np
import pytest
import radiotherapy
from common.files import BadFile
from common.optimising import SAMPLES


def lines_of(rows, between=" "):
    return "".join(between.join(map(str, row)) + "\n" for row in rows)


def layouts(path):
    text = path.read_text()
    _, *jobs = [line.split() for line in text.splitlines() if not line.startswith("#")]
    times = lines_of(job[1::2] for job in jobs)
    machines = lines_of([int(m) + 1 for m in job[::2]] for job in jobs)
    from_0 = lines_of(job[::2] for job in jobs)
    pairs_from_1 = lines_of([int(n) + (i % 2 == 0) for i, n in enumerate(job)] for job in jobs)
    heading = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound"
    matrices = f"Times\n{times}Machines\n{machines}"
    return {
        "OR-Library": text.replace("#", " ") + " +++++++++\n",
        "Taillard": f"{heading}\n 6 6 840612802 1398197754 55 52\n{matrices}",
        "Taillard with no heading": f"6 6\n{matrices}",
        "Taillard with no labels": f"6\t6\n{times}{machines}",
        "Taillard from 0": f"6 6\nTimes\n{times}Machines\n{from_0}",
        "Taillard from 0 with no labels": f"6 6\n{times}{from_0}",
        "pairs from 1": f"6 6\n{pairs_from_1}",
        "CSV": "6,6,,,,,,,,,,\n" + lines_of(jobs, ","),
    }


def test_ft06_in_each_layout(output, data, tmp_path):
    original = data / "jobshop/ft06.txt"
    for layout, text in layouts(original).items():
        (tmp_path / "in").write_text(text)
        assert jobshop.read_tasks(tmp_path / "in") == jobshop.read_tasks(original), layout
        assert "makespan 55 is proved optimal" in output("jobshop", tmp_path / "in"), layout


READERS = [
    ("workshop.txt", "job_shops.files", "read_tasks", None),
    ("print_shop.fjs", "flexible_shops.files", "read_tasks", "fjsplib"),
    ("renovation.rcp", "projects.files", "read_project", "psplib"),
    ("deliveries.tsp", "tours.files", "read_places", "vrplib"),
    ("groceries.vrp", "routes.files", "read_deliveries", "vrplib"),
    ("intensities.txt", "radiotherapy", "read_matrix", None),
    ("bakery.mps", "mps.files", "read_program", None),
    ("seating.cnf", "sat", "read_formula", "pysat"),
]


@pytest.mark.parametrize(("sample", "module", "function", "package"), READERS)
def test_every_reader_follows_a_declared_separator(tmp_path, sample, module, function, package):
    if package:
        pytest.importorskip(package)

    def read(path):
        found = getattr(importlib.import_module(module), function)(path)
        return getattr(found, "clauses", found)

    rows = [line.split() for line in (SAMPLES / sample).read_text().splitlines()]
    for first_line, between in [
        *[(f"sep={between}", between) for between in ";,|\t "],
        *[(line, ";") for line in ('"sep=;"', "SEP=;", "sep=;;;;", "\n sep = ; ")],
        ("sep=\\t", "\t"),
        ("sep=;", " "),
    ]:
        text = f"{first_line}\n{lines_of(rows, between)}"
        (tmp_path / "in").write_text(text, encoding="utf-8-sig", newline="\r\n")
        assert read(tmp_path / "in") == read(SAMPLES / sample), first_line


MATRIX = [[2, 5, 3], [4, 0, 10]]


def saved_by_numpy(**options):
    text = io.StringIO()
    np.savetxt(text, MATRIX, **options)
    return text.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        saved_by_numpy(),
        saved_by_numpy(delimiter=",", header="a,b,c"),
        saved_by_numpy(fmt="%.3f", delimiter="\t"),
        "2, 5, 3\n4, 0, 10",
        '"2","5","3"\n"4","0","10"',
        "sep=;\n2,0;5,0;3,0\n4,0;0,0;10,0",
        "Field 7,,,,\n,,,,\n,2,5,3,\n,4,0,10,",
        "a,b,c\n2,5,3\n4,0,10",
        ",0,1,2\n0,2,5,3\n1,4,0,10",
        '"","V1","V2","V3"\n"1",2,5,3\n"2",4,0,10',
        '"V1" "V2" "V3"\n"1" 2 5 3\n"2" 4 0 10',
    ],
)
def test_a_matrix_as_programs_save_it(tmp_path, text):
    (tmp_path / "in").write_text(text)
    assert radiotherapy.read_matrix(tmp_path / "in") == MATRIX


def test_a_first_row_that_may_be_a_heading_gets_a_warning(tmp_path, capsys):
    (tmp_path / "in").write_text("0,1,2\n2,5,3")
    assert radiotherapy.read_matrix(tmp_path / "in") == [[0, 1, 2], [2, 5, 3]]
    assert "line 1: read as a row" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (radiotherapy.read_matrix, "1,,3\n,5,6", "a cell is empty"),
        (radiotherapy.read_matrix, ",5,3\n1,5,6", "line 1: a cell is empty"),
        (radiotherapy.read_matrix, "#DIV/0!,5\n1,5", "line 1: .* '#DIV/0!'"),
        (radiotherapy.read_matrix, "l 2 3\n4 5 6", "line 1: .* 'l'"),
        (radiotherapy.read_matrix, "1;2,5", "line 1: .* '2,5'"),
        (radiotherapy.read_matrix, "1 1e999", "line 1: .* '1e999'"),
        (radiotherapy.read_matrix, "PK\x03\x04", "save it as text"),
        (jobshop.read_tasks, "1 1\n0 2.000", "could mean 2 or 2000"),
        (jobshop.read_tasks, "1 1\n0 2\ninstance b\n1 1\n0 3", "line 3: .* a file of its own"),
        (jobshop.read_tasks, "1 2\nTimes\n3 4\n1 2", "line 2: .* `Machines`"),
        (jobshop.read_tasks, "1 2\nTimes\n3 4\nMachines\n1 3", "line 5: there is no machine 3"),
        (jobshop.read_tasks, "1 2\n0 3\n1 4", "line 3: .* each machine from 1 to 2"),
        (jobshop.read_tasks, "1 2\n0 3\n1 0", "line 1: .* add the lines `Times`"),
        (jobshop.read_tasks, "2 2\n0 3 1 4\n1 3 2 4", "line 3: .* machine 2 here, and a machine 0"),
        (jobshop.read_tasks, "sep=;\n1;1\n0;x", "line 3: .* 'x'"),
    ],
)
def test_nothing_is_skipped_or_guessed(tmp_path, read, text, message):
    (tmp_path / "in").write_text(text)
    with pytest.raises(BadFile, match=message):
        read(tmp_path / "in")
