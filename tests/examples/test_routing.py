import csv
import math
from itertools import pairwise, permutations, product
from random import Random
from xml.etree import ElementTree

import pytest
import routing
from common.files import BadFile
from common.optimising import SAMPLES
from routes.files import Deliveries
from routes.first_plans import obstacle
from routes.plans import Plan, route_through, with_customer
from routes.search import recreated

from mcp import dfs, limit, nodes

pytest.importorskip("vrplib")

GROCERIES = SAMPLES / "groceries.vrp"


def random_deliveries(random, customers):
    """The distances differ by direction, and a detour may be quicker than the direct way."""
    places = range(customers + 1)
    opens = [random.randint(0, 30) * (p > 0) for p in places]
    closes = [100, *(time + random.randint(5, 50) for time in opens[1:])]
    return Deliveries(
        distances=[[random.randint(0, 25) * (p != q) for q in places] for p in places],
        demands=[random.randint(0, 5) * (p > 0) for p in places],
        capacity=random.randint(5, 15),
        vehicles=random.randint(1, 3),
        opens=opens,
        closes=closes if random.random() < 0.8 else [math.inf] * len(places),
        services=[random.randint(0, 4) * (p > 0) for p in places],
        is_in_tenths=False,
        points=None,
    )


def is_valid(m, route):
    time = m.opens[0]
    for a, b in pairwise(route):
        if (time := max(time + m.services[a] + m.distances[a][b], m.opens[b])) > m.closes[b]:
            return False
    return sum(m.demands[place] for place in route) <= m.capacity


def length(m, routes):
    return sum(m.distances[a][b] for route in routes for a, b in pairwise(route))


def shortest(m):
    totals = []
    for order in permutations(m.customers):
        for breaks in product([False, True], repeat=len(order) - 1):
            routes = [[]]
            for place, is_last in zip(order, [*breaks, False], strict=True):
                routes[-1].append(place)
                routes += [[]] * is_last
            routes = [[0, *route, 0] for route in routes]
            if len(routes) <= m.vehicles and all(is_valid(m, route) for route in routes):
                totals.append(length(m, routes))
    return min(totals, default=None)


@pytest.mark.parametrize("cases", [40, pytest.param(600, marks=pytest.mark.long)])
def test_it_claims_nothing_false_and_nearly_always_finds_the_optimum(cases):
    random, missed = Random(0), 0
    for _ in range(cases):
        m = random_deliveries(random, random.randint(1, 5))
        run, least = dfs(limit(nodes < 150, routing.shorter_routes(m))), shortest(m)
        for routes in run:
            assert all(is_valid(m, route) for route in routes)
            assert routing.distance_of(m, routes) == length(m, routes) == run.objective >= least
        assert run.exhaustive == (obstacle(m) is not None)
        assert least is None or not run.exhaustive
        missed += run.objective != least
    assert missed <= cases / 10


def test_a_customer_is_inserted_just_where_it_fits_and_the_times_stay_right():
    random, inserted = Random(1), 0
    for _ in range(500):
        m = random_deliveries(random, 4)._replace(vehicles=1)
        route = route_through(m, [0, 1, 2, 3, 0])
        assert (route.is_on_time and route.load <= m.capacity) == is_valid(m, route.places)
        if is_valid(m, route.places):
            longer = {i: [*route.places[: i + 1], 4, *route.places[i + 1 :]] for i in range(4)}
            fitting = {i: places for i, places in longer.items() if is_valid(m, places)}
            for i, places in fitting.items():
                assert with_customer(m, route, i, 4) == route_through(m, places)
            plan = recreated(m, Plan([route], [4]), random)
            assert plan.routes[0].places in (fitting.values() or [route.places])
            assert bool(plan.unserved) != bool(fitting)
            inserted += bool(fitting)
    assert inserted > 50


@pytest.mark.parametrize(
    "routes",
    [[[0, 1, 0]], [[0, 1, 2, 1, 0]], [[0, 1, 0], [0, 2, 0]], [[0, 2, 1, 0]], [[2, 1, 2, 0]]],
    ids=["left out", "twice", "too many vehicles", "late", "not from the depot"],
)
def test_the_check_refuses_wrong_routes(file, routes):
    m = routing.read_deliveries(file(TIMED))
    assert routing.distance_of(m, [[0, 1, 2, 0]]) == 10.3
    with pytest.raises(AssertionError):
        routing.distance_of(m, routes)
    with pytest.raises(AssertionError):
        routing.distance_of(m._replace(capacity=8), [[0, 1, 2, 0]])


def test_with_no_file_it_ends_by_itself_and_saves_a_table(output, tmp_path):
    printed = output("routing", "--save", tmp_path / "routes.csv")
    header, *rows = csv.reader((tmp_path / "routes.csv").read_text().splitlines())
    routes = [[int(p) for v, p in rows if int(v) == i] for i in range(int(rows[-1][0]) + 1)]
    total = routing.distance_of(routing.read_deliveries(GROCERIES), routes)
    assert header == ["vehicle", "place"] and f"distance {total:.1f} is not proved" in printed


def test_it_comes_near_a_published_optimum(data):
    m = routing.read_deliveries(data / "routing/R101.vrp")
    run = dfs(limit(nodes < 1000, routing.shorter_routes(m)))
    assert 1637.7 <= routing.distance_of(m, run.last().unwrap()) < 1.05 * 1637.7


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "in.vrp").write_bytes(text.encode(encoding))
        return tmp_path / "in.vrp"

    return write


PLAIN = """TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
VEHICLES : 1
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 2 2
DEMAND_SECTION
1 0
2 4
3 5
"""
WINDOWS = "TIME_WINDOW_SECTION\n1 0 100\n2 0 6\n3 0 50\n"
TIMED = "SERVICE_TIME : 2\n" + PLAIN.replace("CVRP", "CVRPTW") + WINDOWS
TIMED = TIMED.replace("3 2 2", "3 1 3")
MATRIX = PLAIN.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW").replace(
    "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 2 2", "EDGE_WEIGHT_SECTION\n2.5 1.19 3"
)
SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  1         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0        100          0
    1      3         4          4          0          6          2
    2      1         3          5          0         50          2
"""


@pytest.mark.parametrize(
    ("text", "from_the_depot"),
    [
        (PLAIN, [0, 5, 3]),
        (PLAIN + WINDOWS, [0, 50, 28]),
        (PLAIN.replace("2 3 4", "2 1.5 2"), [0, 3, 3]),  # 2.5 goes up
        (PLAIN.replace("1 0 0", "1 2.7 3.6") + WINDOWS, [0, 5, 17]),  # 0.4999... in floats
        (PLAIN.replace("EUC", "MAN") + WINDOWS, [0, 70, 40]),
        (MATRIX, [0, 3, 1]),
        (MATRIX + WINDOWS, [0, 25, 11]),
    ],
)
def test_distances_are_rounded_or_cut_off_exactly(file, text, from_the_depot):
    assert routing.read_deliveries(file(text)).distances[0] == from_the_depot


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TIMED.replace("\n", "\r\n"), "utf-8-sig"),
        (TIMED.replace(" ", "\t").lower(), "utf-16"),
        (TIMED + "DEPOT_SECTION\n 1\n -1\nEOF\n", "utf-8"),
        (TIMED.partition("\n")[2] + "SERVICE_TIME_SECTION\n1 0\n3 2.0\n2 2\n", "utf-8"),
        (SOLOMON, "utf-8"),
        (SOLOMON.replace("TINY", "").replace("\n", "\r\n"), "utf-16"),
    ],
)
def test_a_file_as_people_save_it(file, text, encoding):
    d, points = [[0, 50, 31], [50, 0, 22], [31, 22, 0]], [[0, 0], [3, 4], [1, 3]]
    expected = (d, [0, 4, 5], 10, 1, [0, 0, 0], [1000, 60, 500], [0, 20, 20], True, points)
    assert routing.read_deliveries(file(text, encoding)) == expected


def test_the_depot_becomes_place_0(file):
    text = PLAIN.replace("1 0\n2 4\n", "1 4\n2 0\n") + "DEPOT_SECTION\n2\n-1"
    m = routing.read_deliveries(file(text))
    assert (m.points, m.demands, m.distances[0]) == ([[3, 4], [0, 0], [2, 2]], [0, 4, 5], [0, 5, 2])


def test_an_unknown_keyword_gets_a_warning(file, capsys):
    assert routing.read_deliveries(file(PLAIN.replace("VEHICLES", "TRUCKS"))).vehicles == 2
    assert "line 4: the keyword 'TRUCKS' is ignored" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("CVRP", "TSP"), "line 1: TYPE must be CVRP or"),
        (PLAIN.replace(": 3", ": 1002"), "line 2: 1,002 places are more than the limit of 1,001"),
        (PLAIN.replace(": 3", ": 1"), "line 2: there is a depot, but no customer"),
        (PLAIN.replace("CAPACITY : 10", ""), "CAPACITY is missing"),
        (PLAIN.replace(": 10", ": ten"), "line 3: expected a number"),
        (PLAIN.replace("VEHICLES", "DISTANCE"), "line 4: DISTANCE is not supported"),
        (PLAIN.replace("2 4\n", "2 4.5\n"), "line 12: a demand must be a whole number"),
        (PLAIN.replace("2 4\n", "2 -4\n"), "line 12: a demand cannot be negative"),
        (PLAIN.replace("2 4\n", ""), "DEMAND_SECTION has no line for place 2"),
        (PLAIN.replace("1 0\n", "1 7\n"), "line 11: the depot must have a demand of 0"),
        (PLAIN.replace("2 3 4", "2 3 4e11"), "a distance is above the limit"),
        (PLAIN + "DEPOT_SECTION\n1\n2\n-1", "line 16: DEPOT_SECTION must name just one depot"),
        (PLAIN + "DEPOT_SECTION\n9", "line 15: the depot 9 is not one of the places"),
        (PLAIN + "PRIZE_SECTION\n1 0", "line 14: 'PRIZE_SECTION' is not supported"),
        (PLAIN.replace("CVRP", "VRPTW"), "TIME_WINDOW_SECTION is missing"),
        (TIMED.replace("2 0 6", "2 9 6"), "line 17: the time window closes at 6, before it opens"),
        (TIMED.replace("2 0 6", "2 0 6.25"), "line 17: a time may have one decimal at most"),
        (TIMED + "SERVICE_TIME_SECTION\n1 0", "line 1: give SERVICE_TIME or"),
        (SOLOMON.replace("  1         10", ""), "line 3: expected the number of vehicles"),
        (SOLOMON.replace("50 ", ""), "line 12: expected a number, 2 coordinates"),
        (SOLOMON.replace("50 ", "5O "), "line 12: expected a number such as"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(file, text, message):
    with pytest.raises(BadFile, match=message):
        routing.read_deliveries(file(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN.replace("3 5\n", "3 11\n"), "place 2 needs 11, but the capacity is 10"),
        (PLAIN.replace("3 5\n", "3 7\n"), "1 vehicles of capacity 10 cannot deliver 11"),
        (TIMED.replace("2 0 6", "2 0 4.9"), "reach place 1 before"),
        (TIMED.replace("1 0 100", "1 0 11.9"), "serve place 1 and be back"),
    ],
)
def test_if_there_is_no_solution_it_says_why(output, file, text, cause):
    assert cause in obstacle(routing.read_deliveries(file(text)))
    assert "there is no solution" in output("routing", file(text))


def test_it_does_not_call_unsolvable_what_it_has_only_failed_to_solve(output, file):
    printed = output("routing", file(TIMED.replace("3 0 50", "3 0 4")))
    assert printed.startswith("stopped before the first solution")


@pytest.mark.parametrize("text", [TIMED, MATRIX])
def test_a_chart_shows_each_place_and_route(output, file, tmp_path, text):
    output("routing", file(text), "--save", tmp_path / "routes.svg", "--solver", "fd")
    svg = ElementTree.parse(tmp_path / "routes.svg").getroot()
    [loop] = svg.findall("{*}polygon")
    assert len(svg.findall("{*}circle")) == len(set(loop.get("points").split())) == 3


def test_workers(output, file):
    pytest.importorskip("loky")
    assert "distance 10 is not proved optimal" in output("routing", file(PLAIN), "--workers", 2)


@pytest.mark.parametrize(("side", "package"), [("or-tools", "ortools"), ("pyvrp", "pyvrp")])
@pytest.mark.parametrize("has_windows", [True, False])
def test_the_peers_solve_the_same_problem(side, package, has_windows):
    pytest.importorskip(package)
    from routing_peers import SIDES, first_solution

    m = routing.read_deliveries(GROCERIES)
    if not has_windows:
        m = m._replace(opens=[0] * 15, closes=[math.inf] * 15, is_in_tenths=False)
    assert routing.distance_of(m, SIDES[side](m, 0.05)) <= routing.distance_of(m, first_solution(m))
