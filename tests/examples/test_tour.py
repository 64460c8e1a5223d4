import csv
import sys
from itertools import pairwise, permutations
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest
import tour
from common.files import BadFile
from tours.model import any_tour
from tours.search import Moves

from mcp import dfs, int_var, value

from ..support import installed

DELIVERIES = Path(tour.__file__).parent / "data" / "deliveries.tsp"
SOLVERS = ["fd", "gecode", "cpsat"]


def random_distances(random, n, is_symmetric, most):
    d = [[random.randint(0, most) * (p != q) for q in range(n)] for p in range(n)]
    return [[d[min(p, q)][max(p, q)] for q in range(n)] for p in range(n)] if is_symmetric else d


def length(d, places):
    return sum(d[places[i - 1]][places[i]] for i in range(len(places)))


def shortest(d):
    return min(length(d, (0, *rest)) for rest in permutations(range(1, len(d))))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("is_symmetric", [True, False])
def test_proofs_agree_with_brute_force(solver, is_symmetric):
    random = Random(1)
    for n in [1, 2, 3, 4, 5, 6, 7, 7, 8]:
        d = random_distances(random, n, is_symmetric, random.choice([2, 100, 10**6]))
        run = dfs(tour.shorter_tours(d, solver), solver=installed(solver))
        best = run.last().unwrap()
        assert best[0] == 0 and sorted(best) == list(range(n))
        assert run.exhaustive and run.objective == length(d, best) == shortest(d)


@pytest.mark.parametrize("is_symmetric", [True, False])
def test_the_model_has_each_tour_once(is_symmetric):
    d = random_distances(Random(2), 5, is_symmetric, 50)
    search = int_var(0, 250) >> (lambda x: any_tour(d, x, 250) >> (lambda t: value([x, *t])))
    tours = [(0, *rest) for rest in permutations(range(1, 5))]
    expected = [(length(d, t), *t) for t in tours if not is_symmetric or t[1] < t[-1]]
    assert sorted(map(tuple, dfs(search))) == sorted(expected)


@pytest.mark.parametrize("is_symmetric", [True, False])
def test_a_shortcut_is_shorter_and_names_the_ends_of_its_new_links(is_symmetric):
    random, taken = Random(2), 0

    def links(places):
        return {frozenset(link) for link in pairwise([*places, places[0]])}

    for n in [*range(1, 13)] * 30:
        d, places = random_distances(random, n, is_symmetric, 20), random.sample(range(n), n)
        if found := Moves(d).shortcut(places):
            shorter, ends = found
            assert sorted(shorter) == sorted(places) and length(d, shorter) < length(d, places)
            assert all(link <= set(ends) for link in links(shorter) - links(places))
            taken += 1
    assert taken > 100


def test_a_proof_considers_links_to_far_places():
    """Two crowds of ten: no place has one of the other crowd among its nearest."""
    d = [[0 if p // 10 == q // 10 else 50 + p + q for q in range(20)] for p in range(20)]
    search = int_var(0, 5000) >> (lambda x: any_tour(d, x, 5000) >> (lambda t: value([x, *t])))
    total, *places = next(dfs(search))
    assert sorted(places) == list(range(20)) and total == length(d, places) > 0


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("is_symmetric", [True, False])
def test_the_moves_improve_the_first_tour(solver, is_symmetric):
    d = random_distances(Random(3), 45, is_symmetric, 1000)
    with dfs(tour.shorter_tours(d, solver), solver=installed(solver)) as run:
        lengths = [(length(d, next(run)), run.objective) for _ in range(3)]
    assert all(measured == claimed for measured, claimed in lengths)
    assert lengths[0] > lengths[1] > lengths[2] and not run.exhaustive


def test_it_reaches_a_published_optimum(data):
    d = tour.read_places(data / "tsp/berlin52.tsp").distances
    with dfs(tour.shorter_tours(d, "gecode"), solver=installed("gecode"), time_limit=120) as run:
        assert next(length(d, best) for best in run if run.objective <= 7542) == 7542


def test_the_peer_agrees_with_brute_force():
    installed("cpsat")
    from tours_in_cp_sat import solve

    for n in (1, 2, 7):
        d = random_distances(Random(n), n, False, 100)
        assert solve(d, 60, 1) == solve(d, 60, 1, hint=range(n)) == shortest(d)


def test_with_no_file_it_proves_and_saves_a_table(output, tmp_path):
    printed = output("tour", "--save", tmp_path / "tour.csv")
    assert "length 1528 is proved optimal" in printed
    header, *rows = csv.reader((tmp_path / "tour.csv").read_text().splitlines())
    places = [int(place) for [place] in rows]
    assert header == ["place"] and places[0] == 0 and sorted(places) == list(range(12))
    assert length(tour.read_places(DELIVERIES).distances, places) == 1528


def test_workers(output):
    assert "length 1528 is proved optimal" in output("tour", "--workers", 2)


def with_points(metric, *points):
    lines = [f"{place} {' '.join(map(str, point))}" for place, point in enumerate(points, 1)]
    header = f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {metric}\n"
    return header + "NODE_COORD_SECTION\n" + "\n".join(lines) + "\nEOF\n"


def with_matrix(layout, numbers, n=4, kind="TSP"):
    header = f"TYPE: {kind}\nDIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    return header + f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\n"


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "places.tsp").write_bytes(text.encode(encoding))
        return tmp_path / "places.tsp"

    return write


TRIANGLE = with_points("EUC_2D", (0, 0), (3, 0), (3, 4))


@pytest.mark.parametrize(
    ("text", "dots"),
    [
        (TRIANGLE, 3),
        (with_points("EUC_2D", (5, 5)), 1),
        (with_points("GEO", (5, 5), (5, 5)), 2),
        (with_matrix("UPPER_ROW", "1 2 3 4 5 6"), 4),
    ],
)
def test_a_chart_shows_each_place(output, file, tmp_path, text, dots):
    output("tour", file(text), "--save", tmp_path / "tour.svg")
    svg = ElementTree.parse(tmp_path / "tour.svg").getroot()
    _, _, width, height = map(float, svg.get("viewBox").split())
    spots = [(float(dot.get("cx")), float(dot.get("cy"))) for dot in svg.findall("{*}circle")]
    assert len(spots) == len(svg.find("{*}polygon").get("points").split()) == dots
    assert all(0 < x < width and 0 < y < height for x, y in spots)


def test_large_numbers(output, file):
    path = file(with_points("EUC_2D", (0, 0), (3e10, 4e10), (3e10, 0), (0, 4e10)))
    assert "length 140000000000 is proved optimal" in output("tour", path, "--solver", "fd")
    with pytest.raises(SystemExit, match="Try --solver fd"):
        output("tour", path, "--solver", installed("gecode"))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_huge_distance_may_forbid_a_link(solver):
    d = random_distances(Random(4), 12, False, 9)
    for p in range(12):
        d[p][(p + 5) % 12] = 10**12
    run = dfs(tour.shorter_tours(d, solver), solver=installed(solver))
    assert length(d, run.last().unwrap()) == run.objective < 100 and run.exhaustive


@pytest.mark.parametrize(
    ("metric", "a", "b", "distance"),
    [
        ("EUC_2D", (0, 0), (1.5, 2), 3),  # 2.5 goes up
        ("EUC_2D", (0, 0), (1, 1), 1),
        ("EUC_2D", (10**10, 10**10), (10**10 + 3, 10**10 + 4), 5),
        ("EUC_3D", (0, 0, 0), (2, -3, 6), 7),
        ("CEIL_2D", (0, 0), (1, 1), 2),
        ("CEIL_2D", (0, 0), (3, 4), 5),
        ("MAN_2D", (0, 0), (1.25, -1.25), 3),
        ("MAN_3D", (0, 0, 0), (1, 2, 3), 6),
        ("MAX_2D", (0, 0), (1, -2.5), 3),
        ("MAX_3D", (0, 0, 0), (1, 2, 4), 4),
        ("ATT", (0, 0), (10, 0), 4),  # the root of 10, rounded up
        ("ATT", (0, 0), (30, 10), 10),
        ("GEO", (0, 0), (0, 1), 112),  # a degree of the equator is 111.3 km
        ("GEO", (0.50, 7), (-0.40, 7), 167),  # 50 and 40 minutes
    ],
)
def test_distances_are_rounded_as_tsplib_prescribes(file, metric, a, b, distance):
    places = tour.read_places(file(with_points(metric, a, b)))
    assert places.distances == [[0, distance], [distance, 0]]


@pytest.mark.parametrize(
    ("layouts", "numbers"),
    [
        (["FULL_MATRIX"], "9999 1 2 3 1 9999\n4 5 2 4 9999 6 3 5\n6 9999"),
        (["UPPER_ROW", "LOWER_COL"], "1 2 3\n4 5\n6"),
        (["LOWER_ROW", "UPPER_COL"], "1 2 4 3 5 6"),
        (["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], "0 1 2 3 0 4 5 0 6 0"),
        (["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], "0 1 0 2\n4 0 3 5\n6 0"),
    ],
)
def test_each_layout_of_a_matrix(file, layouts, numbers):
    for layout in layouts:
        places = tour.read_places(file(with_matrix(layout, numbers)))
        assert places == ([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]], None)


@pytest.mark.parametrize(("kind", "warns"), [("ATSP", False), ("TSP", True)])
def test_a_row_holds_the_distances_from_its_place(output, file, capsys, kind, warns):
    path = file(with_matrix("FULL_MATRIX", "0 9 1\n1 0 9\n9 1 0", 3, kind))
    tour.read_places(path)
    assert ("differ by direction" in capsys.readouterr().err) == warns
    assert "counted from 0: 0 2 1" in output("tour", path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TRIANGLE.replace("\n", "\r\n"), "utf-8-sig"),
        (TRIANGLE, "utf-16"),
        ("COMMENT: café\n" + TRIANGLE.replace(" ", "\t").replace("\n", " \n\n"), "cp1252"),
        ("NAME: GEOFF\nCOMMENT: a _SECTION\nCOMMENT: no EOF\n" + TRIANGLE[:-5], "utf-8"),
        (TRIANGLE.lower().replace("section", "section :") + "anything", "utf-8"),
        (TRIANGLE.replace("1 0 0\n2 3 0", "2 3.0e+00 0\n1 0 0"), "utf-8"),
        (TRIANGLE.replace("1 0 0\n2 3 0\n3", "0 0 0\n1 3 0\n2"), "utf-8"),
    ],
)
def test_a_file_as_people_save_it(file, text, encoding):
    places = tour.read_places(file(text, encoding))
    assert places == ([[0, 3, 5], [3, 0, 4], [5, 4, 0]], [[0, 0], [3, 0], [3, 4]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file holds no places"),
        (TRIANGLE.replace("DIMENSION: 3", ""), "DIMENSION is missing"),
        ("1 0 0\n2 3 4\n", "line 1: expected TSPLIB's"),
        (TRIANGLE.replace(": TSP", ": CVRP"), "line 1: TYPE must be TSP or ATSP"),
        (TRIANGLE.replace(": 3", ": 85900"), "line 2: 85,900 places are more than the limit"),
        (TRIANGLE.replace(": 3", ": 0"), "line 2: DIMENSION must be a whole number above 0"),
        (TRIANGLE.replace(": 3", ": 4"), "no line for place 4"),
        (TRIANGLE.replace(": 3", ": 2"), "line 7: DIMENSION is 2, but"),
        (TRIANGLE.replace("EUC_2D", "XRAY1"), "line 3: EDGE_WEIGHT_TYPE 'XRAY1' is not supported"),
        (TRIANGLE.replace("2 3 0", "1 3 0"), "line 6: place 1 comes twice"),
        (TRIANGLE.replace("2 3 0", "2 3"), "line 6: expected a place's number and 2 coordinates"),
        (TRIANGLE.replace("2 3 0", "2 3,5 0"), "line 6: expected a number"),
        (TRIANGLE.replace("2 3 0", "2 nan 0"), "line 6: expected a number"),
        (TRIANGLE.replace("2 3 0", "2 1e300 0"), "line 6: expected a number"),
        (TRIANGLE.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "line 8: 'FIXED_EDGES_SECTION'"),
        (TRIANGLE.replace("EOF", "EDGE_WEIGHT_SECTION\n1 2 3"), "line 3: a matrix needs"),
        (TRIANGLE.replace("EOF", "CAPACITY: 2"), "line 8: .* before the first section"),
        (TRIANGLE.replace("EOF", TRIANGLE), "line 8: TYPE comes twice"),
        (TRIANGLE.split("NODE")[0], "NODE_COORD_SECTION is missing"),
        (with_matrix("UPPER_ROW", "1 2 3 4 5"), "needs 6 numbers, but EDGE_WEIGHT_SECTION has 5"),
        (with_matrix("UPPER_ROW", "1 2 3\n4 5.5 6"), "line 7: a distance must be a whole number"),
        (with_matrix("UPPER_ROW", "1 2 3\n4 -5 6"), "line 7: a distance must be a whole number"),
        (with_matrix("FUNCTION", "1"), "line 4: EDGE_WEIGHT_FORMAT 'FUNCTION' is not supported"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(file, text, message):
    with pytest.raises(BadFile, match=message):
        tour.read_places(file(text))


def test_it_says_how_to_install_the_reader(output, monkeypatch):
    monkeypatch.setitem(sys.modules, "vrplib.parse.parse_vrplib", None)
    with pytest.raises(SystemExit, match="pip install vrplib"):
        output("tour")
