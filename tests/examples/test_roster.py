import csv
import itertools
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest
import roster
import rosters.search
from common.files import BadFile
from rosters.checking import cost_of, is_allowed
from rosters.files import read_ward
from rosters.first_roster import first_rosters
from rosters.model import as_values, without_rules
from rosters.wards import OFF, Cover, Person, Request, Shift, Ward

from mcp import *

from ..support import installed

pytest.importorskip("numpy")

SOLVERS = ["fd", "gecode", "cpsat"]
SAMPLE = Path(roster.__file__).parent / "data" / "ward.txt"

TEXT = """\
SECTION_HORIZON
2
SECTION_SHIFTS
E,480,
L,600,E|L
SECTION_STAFF
<Zoë>,E=2|L=1,1080,480,2,1,1,0
007,L=0,480,0,1,1,1,0
SECTION_DAYS_OFF
007,0
SECTION_SHIFT_ON_REQUESTS
007,1,L,3
SECTION_SHIFT_OFF_REQUESTS
<Zoë>,0,E,2
SECTION_COVER
0,E,1,100,1
0,L,0,100,1
1,E,1,100,1
1,L,1,100,1
"""
WARD = Ward(
    2,
    [Shift("E", 480, frozenset()), Shift("L", 600, frozenset({0, 1}))],
    [
        Person("<Zoë>", [2, 1], 1080, 480, 2, 1, 1, 0),
        Person("007", [2, 0], 480, 0, 1, 1, 1, 0, frozenset({0})),
    ],
    [Request(1, 1, 1, 3, True), Request(0, 0, 0, 2, False)],
    {(d, s): Cover(int((d, s) != (0, 1)), 100, 1) for d in range(2) for s in range(2)},
)


@pytest.fixture
def saved(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "input").write_bytes(text.encode(encoding))
        return tmp_path / "input"

    return write


def random_ward(seed):
    random = Random(seed)
    pick = random.randint
    days, kinds = random.choice([(1, 2), (4, 2), (6, 1), (7, 1), (8, 1)])

    def some(count, chance):
        return frozenset(i for i in range(count) if random.random() < chance)

    shifts = [Shift(f"s{s}", pick(1, 3), some(kinds, 0.3)) for s in range(kinds)]
    staff = []
    for name in "AB":
        most, runs = [pick(0, days + 2) for _ in shifts], [pick(1, 4), pick(0, 3), pick(0, 3)]
        staff.append(
            Person(name, most, pick(3, 12), pick(0, 3), *runs, pick(0, 1), some(days, 0.1))
        )
    requests = [
        Request(
            pick(0, 1), pick(0, days - 1), pick(0, kinds - 1), pick(0, 5), random.random() < 0.5
        )
        for _ in range(4)
    ]
    keys = itertools.product(range(days), range(kinds))
    cover = {key: Cover(pick(0, 3), pick(0, 9), pick(0, 3)) for key in keys}
    return Ward(days, shifts, staff, requests, cover)


def allowed_rows(ward, person):
    rows = itertools.product(range(OFF, len(ward.shifts)), repeat=ward.days)
    return [row for row in rows if is_allowed(ward, person, row)]


def least_cost(ward):
    every = itertools.product(*(allowed_rows(ward, person) for person in ward.staff))
    return min((cost_of(ward, each) for each in every), default=None)


def assert_proves_the_least_cost(ward, solver, first):
    run = dfs(roster.plan(ward, solver, first), solver=roster.solver_for(solver))
    costs = [cost_of(ward, each) for each in run]
    assert run.exhaustive
    assert min(costs, default=None) == run.objective == least_cost(ward)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("count", [8, pytest.param(200, marks=pytest.mark.long)])
def test_tiny_wards_against_brute_force(solver, count):
    installed(solver)
    for seed in range(count):
        ward = random_ward(seed)
        first = next(first_rosters(ward), None) if seed % 3 else None
        assert_proves_the_least_cost(ward, solver, first)


def test_the_search_for_large_wards_proves_only_what_is_true(monkeypatch):
    installed("cpsat")
    monkeypatch.setattr(rosters.search, "SMALL", 0)
    for ward in map(random_ward, range(8)):
        assert_proves_the_least_cost(ward, "cpsat", next(first_rosters(ward), None))


def test_the_peer_agrees():
    installed("cpsat")
    from roster_in_cp_sat import solve

    for ward in map(random_ward, range(30)):
        assert solve(ward, 60, 1, next(first_rosters(ward), None)) == least_cost(ward)


def test_the_peer_gets_a_complete_hint():
    installed("cpsat")
    from ortools.sat.python import cp_model
    from roster_in_cp_sat import model_of

    ward, solver = read_ward(SAMPLE), cp_model.CpSolver()
    [first] = first_rosters(ward)
    model = model_of(ward, first)
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.catch_sigint_signal = False
    assert solver.solve(model) == cp_model.OPTIMAL
    assert solver.objective_value == cost_of(ward, first)


@pytest.mark.parametrize(
    ("row", "broken"),
    [
        ("E..EE...", []),  # a run at an end may be short
        (".EE..EE.", []),  # and so may a rest; both days are one weekend
        ("..E..EE.", ["A works at least 2 days in a row"]),
        ("EE.EE...", ["A rests at least 2 days in a row"]),
        ("EEEE....", ["A works at most 3 days in a row"]),
        ("LE..EE..", ["A never works E on the day after L"]),
        ("LL..EE..", ["A works shift L at most 1 time"]),
        ("EE......", ["A works at least 3 minutes"]),
        ("EEE..EE.", ["A works at most 4 minutes"]),
        ("EE.....E", ["A has day 7 off"]),
    ],
)
def test_the_checker_and_the_named_rules(row, broken):
    shifts = [Shift("E", 1, frozenset()), Shift("L", 1, frozenset({0}))]
    person = Person("A", [8, 1], 4, 3, 3, 2, 2, 1, frozenset({7}))
    ward, row = Ward(8, shifts, [person], [], {}), ["EL".find(letter) for letter in row]
    assert is_allowed(ward, person, row) == (not broken)

    def verdicts(m):
        fixed = post([m.works[0, d, s] == int(row[d] == s) for d in range(8) for s in range(2)])
        return fixed >> value({name: all_of(cs) for name, cs in m.rules.items()})

    [holds] = dfs(without_rules(ward) >> verdicts)
    assert [name for name in holds if not holds[name]] == broken


def test_a_weekend_counts_if_either_day_is_worked():
    person = Person("A", [14], 99, 0, 9, 1, 1, 1)
    ward = Ward(14, [Shift("E", 1, frozenset())], [person], [], {})
    for days, is_fine in [({5, 6}, True), ({6, 12}, False), ({5, 13}, False), ({4, 7, 13}, True)]:
        assert is_allowed(ward, person, [0 if d in days else OFF for d in range(14)]) == is_fine


def test_the_cost_is_that_of_requests_and_cover():
    assert cost_of(WARD, [(0, 1), (OFF, 0)]) == 3 + 2
    assert cost_of(WARD, [(1, OFF), (OFF, OFF)]) == 3 + 3 * 100 + 1
    assert as_values(WARD, [(0, 1), (OFF, 0)]) == [1, 0, 0, 1, 0, 0, 1, 0, 5]
    with pytest.raises(AssertionError, match="007"):
        cost_of(WARD, [(0, 1), (0, OFF)])


def test_the_quick_rule_finds_a_roster_of_each_tiny_ward_that_has_one():
    for ward in map(random_ward, range(50)):
        rows = [allowed_rows(ward, person) for person in ward.staff]
        found = list(first_rosters(ward))
        assert len(found) == all(rows)
        assert all(
            row in allowed for each in found for row, allowed in zip(each, rows, strict=True)
        )


@pytest.mark.parametrize(("number", "people"), [(1, 8), (3, 20), (10, 40)])
def test_the_published_files_have_a_first_roster(data, number, people):
    ward = read_ward(data / "roster" / f"Instance{number}.txt")
    [first] = first_rosters(ward)
    assert len(first) == people
    assert cost_of(ward, first) > 0


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8"),
        (TEXT, "latin-1"),
        (TEXT.replace("\n", "\r\n\r\n"), "utf-8-sig"),
        (TEXT.replace(",", "\t"), "utf-16"),
        ("sep=;\n" + TEXT.replace(",", ";").replace("\n", ";;\n"), "utf-8"),
        ("Ward 7\n" + TEXT.replace(",", ", ").replace("SECTION", "section"), "utf-8"),
    ],
)
def test_reading_a_file_as_people_save_it(saved, text, encoding):
    assert read_ward(saved(text, encoding)) == WARD


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("HORIZON\n2", "HORIZON\n0", "line 2: the horizon must be from 1 to 366"),
        ("HORIZON\n2", "HORIZON\n2\n3", "line 3: expected the next section"),
        ("E|L\n", "E|N\n", "line 5: 'N' is not a name in SECTION_SHIFTS"),
        ("L,600", "E,600", "line 5: the name 'E' comes a second time"),
        ("L,600", "L,-600", "line 5: expected a whole number"),
        ("E=2|", "E2|", "line 7: expected a limit such as"),
        ("E=2|", "L=2|", "line 7: 'L' has two limits"),
        ("1080,480", "1080", "line 7: expected 8 cells"),
        ("1080,480", "1080,", "line 7: a number is missing"),
        ("007,L=0", "0\a7,L=0", "line 8: .* has a control character"),
        ("DAYS_OFF", "HOLIDAYS", "line 9: SECTION_HOLIDAYS is not one of"),
        ("007,0", "007,2", "line 10: there is no day 2"),
        ("007,1", "7,1", "line 12: '7' is not a name in SECTION_STAFF"),
        ("OFF_REQ", "ON_REQ", "line 13: SECTION_SHIFT_ON_REQUESTS comes a second time"),
        ("1,L,1", "1,E,1", "line 19: the cover of 'E' on day 1 comes a second time"),
        (TEXT[TEXT.index("SECTION_COVER") :], "", "line 14: .* no lines under SECTION_COVER"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(saved, old, new, message):
    with pytest.raises(BadFile, match=message):
        read_ward(saved(TEXT.replace(old, new)))


def test_a_ward_beyond_the_limit_is_refused(saved):
    staff = "".join(f"p{n},E=1,1,0,1,1,1,1\n" for n in range(300))
    text = TEXT.replace("HORIZON\n2", "HORIZON\n364").replace("STAFF\n", "STAFF\n" + staff)
    with pytest.raises(BadFile, match=r"line 281: .* limit of 200,000"):
        read_ward(saved(text))


def test_missing_cover_gets_a_warning(saved, capsys):
    assert len(read_ward(saved(TEXT.replace("1,L,1,100,1\n", ""))).cover) == 3
    assert "no cover for 1 of the shifts" in capsys.readouterr().err


def test_the_table_and_the_chart(output, saved, tmp_path):
    printed = output("roster", saved(TEXT), "--save", tmp_path / "roster.csv")
    assert "cost 5 is proved optimal" in printed
    assert ["<Zoë>", "E", "L"] in [line.split() for line in printed.splitlines()]
    table = list(csv.reader((tmp_path / "roster.csv").read_text().splitlines()))
    assert table == [["person", "day", "shift"], ["0", "0", "0"], ["0", "1", "1"], ["1", "1", "0"]]
    output("roster", saved(TEXT), "--save", tmp_path / "roster.svg")
    assert {"<Zoë>", "007", "Cost 5"} <= set(
        ElementTree.parse(tmp_path / "roster.svg").getroot().itertext()
    )


def test_no_solution_is_said_only_with_a_proof(output, saved):
    impossible = saved(TEXT.replace("1080,480", "1080,1081"))
    assert "there is no solution" in output("roster", impossible)
    assert "stopped before the first solution" in output("roster", impossible, "--time-limit", 0)


def test_the_sample_ends_with_a_proof(output):
    assert "is proved optimal" in output("roster")
