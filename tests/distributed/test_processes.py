"""`parallel` on real processes."""

import itertools
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections import Counter
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import reduce

import psutil
import pytest

from mcp import *

from ..support import queens
from .searches import QUEENS, all_queens, endless, golomb, hopeless, killing_once

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def spawning(workers):
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


def test_all_solutions_with_the_figures_of_dfs(solver, workers_alive):
    run, alone = parallel(all_queens(9), 2, solver=solver), dfs(all_queens(9), solver=solver)
    assert sorted(run) == sorted(alone)
    assert run.exhaustive and run.stats == alone.stats and run.stats.solutions == QUEENS[9]
    assert not workers_alive()


@pytest.mark.long
def test_a_golomb_proof(solver):
    run = parallel(golomb(7), 2, solver=solver)
    assert list(run) == list(dfs(golomb(7), solver=solver))
    assert run.objective == 25 and run.exhaustive  # OEIS A003022


@pytest.mark.parametrize("new_executor", [ThreadPoolExecutor, spawning])
def test_the_executors_of_the_standard_library(new_executor):
    with new_executor(2) as executor:
        assert len(set(parallel(all_queens(8), executor=executor))) == QUEENS[8]
        assert executor.submit(abs, -1).result() == 1  # it is the user's, so it stays open


def test_it_is_curried_and_lazy(workers_alive):
    run = parallel(workers=2, seed=1)(all_queens(6))
    assert run.stats == Stats() and not workers_alive()
    assert len(list(run)) == QUEENS[6]


def test_a_lopsided_tree_keeps_every_worker_busy():
    def leaf(_):
        time.sleep(0.01)
        return os.getpid()

    def comb(n):  # all the work is down one long, thin branch
        return fail | defer(lambda: comb(n - 1)) if n else int_vars(8, 0, 1) >> base_search

    shares = Counter(parallel(comb(200).map(leaf), 3))
    assert shares.total() == 256 and len(shares.keys() - {os.getpid()}) == 3


def test_a_slow_reader_stops_the_workers(tmp_path):
    log = tmp_path / "found"

    def note(solution):
        with log.open("a") as file:
            file.write("x")
        return solution

    with parallel(endless().map(note), 2) as run:
        next(run)
        time.sleep(1.5)  # longer than any slice
        found = log.stat().st_size
        time.sleep(0.5)
        assert log.stat().st_size == found <= 3 * 10_000


def test_tap_is_called_here_once_for_each_solution():
    seen = []
    found = list(parallel(tap(lambda qs: seen.append(qs), all_queens(7)), 2))
    assert seen == found == list(dfs(all_queens(7)))


# Ending


def test_ending_early_leaves_no_worker(workers_alive):
    with parallel(endless(), 2) as run:
        assert len(set(itertools.islice(run, 2000))) == 2000 and workers_alive()
    assert not (workers_alive() or run.exhaustive or list(run))


def test_nor_does_dropping_the_run(workers_alive):
    assert parallel(endless(), 2).first().unwrap()
    assert not workers_alive()


@pytest.mark.parametrize("search", [hopeless, lambda: hopeless() | primitive(sleep_in_a_worker())])
def test_nor_does_the_time_limit(search, workers_alive):
    run = parallel(search(), 2, time_limit=1.5)
    assert not (list(run) or run.exhaustive or workers_alive()) and run.stats.nodes


def sleep_in_a_worker():
    home = os.getpid()
    return lambda node: (os.getpid() != home and time.sleep(1000)) or fail


def test_tasks_that_have_not_begun_are_cancelled():
    futures, is_free = [], threading.Event()

    class Noting(ThreadPoolExecutor):
        def submit(self, *call):
            futures.append(super().submit(*call))
            return futures[-1]

    with Noting(1) as executor:
        executor.submit(is_free.wait)
        found = list(parallel(hopeless(), 2, executor, time_limit=1))
        is_free.set()
    assert not found and {future.cancelled() for future in futures[1:]} == {True}


WAITING = """
import threading, time, psutil
from tests.distributed.searches import *
run = parallel(hopeless(), 2)
def tell():
    while run.stats.nodes < 5000:
        time.sleep(0.05)
    print(*[child.pid for child in psutil.Process().children()], flush=True)
threading.Thread(target=tell, daemon=True).start()
run.last()
"""


@pytest.mark.parametrize("how", ["Ctrl-C", "kill -9"])
def test_nor_does_a_signal(how, request):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", WAITING]
    with subprocess.Popen(command, cwd=request.config.rootpath, process_group=0, **pipes) as main:
        children = [psutil.Process(int(pid)) for pid in main.stdout.readline().split()]
        os.killpg(main.pid, signal.SIGINT) if how == "Ctrl-C" else main.kill()
        errors = main.communicate(timeout=60)[1]  # the children hold its pipes open
    assert len(children) >= 2 and errors.count("KeyboardInterrupt") == (how == "Ctrl-C")
    for child in psutil.wait_procs(children, timeout=0)[1]:
        assert child.status() == psutil.STATUS_ZOMBIE or not child.open_files()


# Mishaps


def test_a_killed_worker_loses_and_doubles_nothing(tmp_path):
    fatal = killing_once(tmp_path / "killed", at=lambda qs: qs[0] == 4)
    run, alone = parallel(all_queens(9).map(fatal), 2), dfs(all_queens(9))
    assert sorted(run) == sorted(alone) and (tmp_path / "killed").exists()
    assert run.exhaustive and run.stats == alone.stats


@pytest.mark.long
def test_workers_killed_from_outside_again_and_again(workers_alive):
    found = []
    for qs in parallel(all_queens(10), 2):
        found.append(qs)
        if len(found) in (100, 300, 500):
            for worker in workers_alive()[:1]:
                worker.kill()
    assert len(found) == len(set(found)) == QUEENS[10]


HALF_A_RESULT = """
import os, pathlib, sys
from multiprocessing.connection import Connection
from tests.distributed.searches import *
home, mark = os.getpid(), pathlib.Path(sys.argv[1])

def die_while_sending(qs):
    if os.getpid() != home and qs[0] == 4 and not mark.exists():
        mark.touch()
        Connection._send = lambda pipe, data: (os.write(pipe.fileno(), data[:9]), os._exit(1))
    return qs

for run in (parallel, lambda s, workers: race([s], workers)):
    print(len(set(run(all_queens(9).map(die_while_sending), 2))))
    mark.unlink()
"""


@pytest.mark.long
def test_nor_does_one_that_dies_while_it_sends_its_result(tmp_path, request):
    command = [sys.executable, "-c", HALF_A_RESULT, tmp_path / "killed"]
    options = {"cwd": request.config.rootpath, "capture_output": True, "text": True}
    done = subprocess.run(command, timeout=100, **options)
    assert (done.stdout, done.stderr) == (f"{QUEENS[9]}\n" * 2, "")


@pytest.mark.long
def test_a_piece_that_always_kills_its_worker_is_given_up(workers_alive):
    home = os.getpid()
    run = parallel(all_queens(6).map(lambda qs: os.getpid() == home or os._exit(1)), 1)
    with pytest.raises(BrokenExecutor, match="died 6 times"):
        list(run)
    assert not (run.exhaustive or workers_alive())


def test_a_users_broken_executor_raises(tmp_path):
    fatal = killing_once(tmp_path / "killed", at=lambda qs: True)
    with spawning(2) as executor, pytest.raises(BrokenExecutor):
        list(parallel(all_queens(8).map(fatal), executor=executor))


def test_a_run_that_is_read_after_its_executor_has_closed():
    with ThreadPoolExecutor(2) as executor:
        run = parallel(all_queens(8), executor=executor)
    with pytest.raises(BrokenExecutor, match="read it before its executor is shut down"):
        list(run)


class Odd(Exception):
    def __init__(self, a, b):  # pickle cannot rebuild it
        super().__init__(f"{a} and {b}")


@pytest.mark.long(but_one_in=3)
@pytest.mark.parametrize("where", ["everywhere", "in workers"])
@pytest.mark.parametrize("error", [lambda: KeyError("1 and 2"), lambda: Odd(1, 2), SystemExit])
def test_an_exception_arrives_with_its_traceback(where, error, workers_alive):
    home = os.getpid()

    def my_own_function(qs):
        if qs[0] == 5 and (where == "everywhere" or os.getpid() != home):
            raise error()
        return qs

    run = parallel(all_queens(8).map(my_own_function), 2)
    is_lost = where == "in workers" and type(error()) is Odd
    with pytest.raises(RuntimeError if is_lost else type(error())) as caught:
        list(run)
    assert str(error()) in str(caught.value)
    assert "in my_own_function" in "".join(traceback.format_exception(caught.value))
    assert not (run.exhaustive or workers_alive())


def test_an_exception_where_dfs_never_gets_is_not_raised():
    def picky(qs):
        return qs if qs[0] == 0 else 1 / 0

    search = once(queens(9) >> (lambda qs: base_search(qs).map(picky)))
    assert list(parallel(search, 2)) == list(dfs(search))


# What cannot travel


def test_what_cannot_be_pickled_runs_on_one_core():
    lock = threading.Lock()
    for step in (lambda qs: lock and qs, lambda qs: (q for q in qs)):
        with pytest.warns(RuntimeWarning, match="one core.*cannot be pickled"):
            run = parallel(all_queens(7).map(step), 2)
            assert sorted(map(tuple, run)) == sorted(dfs(all_queens(7))) and run.exhaustive


@pytest.mark.long
def test_so_does_what_cannot_be_unpickled():
    class OneWay:
        def __reduce__(self):
            return int, ("no number",)

    held = OneWay()
    for step in (lambda qs: (qs, bool(held)), lambda qs: (qs, OneWay())):
        with pytest.warns(RuntimeWarning, match="one core.*cannot be unpickled"):
            assert len(list(parallel(all_queens(7).map(step), 2))) == QUEENS[7]
        with pytest.raises(TypeError, match="race cannot be unpickled"):
            list(race([all_queens(7).map(step)], 1))


def test_so_does_a_model_that_is_another_in_each_process():
    home = os.getpid()
    search = queens(7) >> (lambda qs: post(qs[os.getpid() != home] > 2) >> base_search(qs))
    with pytest.warns(RuntimeWarning, match="one core.*another model"):
        assert sorted(parallel(search, 2)) == sorted(dfs(search))


def test_a_choice_among_the_members_of_a_set():
    words = "a bb ccc dddd eeeee ffffff"
    pair = defer(lambda: choose(set(words.split())))
    search = pair >> (lambda a: pair >> (lambda b: all_queens(6).map(lambda qs: (a, b, qs))))
    assert sorted(parallel(search, 2)) == sorted(dfs(search))


@pytest.mark.long
def test_long_chains_and_large_models():
    ballast = os.urandom(1_000_000)
    chain = reduce(lambda s, _: s >> pure, range(5000), all_queens(7))
    found = parallel(chain.map(lambda qs: (qs, len(ballast))), 2)
    assert sorted(found) == [(qs, 1_000_000) for qs in sorted(dfs(all_queens(7)))]


NOTEBOOK = """
import dataclasses, os
from mcp import *
@dataclasses.dataclass(frozen=True)
class Pair:
    a: int
    b: int

@do
def pairs(n):
    a, b = yield int_vars(2, 1, n) >> base_search
    return Pair(a, b), os.getpid()

found = list(parallel(pairs(50) >> (lambda pair: pure(pair)), 2))
print({p for p, _ in found} == {Pair(a + 1, b + 1) for a in range(50) for b in range(50)})
print(any(pid != os.getpid() for _, pid in found))
"""


@pytest.mark.long(but_one_in=2)
@pytest.mark.parametrize("how", ["typed in", "a script with no guard"])
def test_functions_and_classes_of_the_main_program(how, tmp_path):
    (tmp_path / "script.py").write_text(NOTEBOOK)
    command = [sys.executable, "-i" if how == "typed in" else tmp_path / "script.py"]
    done = subprocess.run(command, input=NOTEBOOK, capture_output=True, text=True, timeout=100)
    assert done.stdout == "True\nTrue\n", done.stderr


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: parallel(fail, 0), "workers must be 1 to"),
        (lambda: parallel(fail, 10**9), "workers must be 1 to"),
        (lambda: parallel(fail, "2"), "workers must be an integer"),
        (lambda: parallel(fail, 2.0), "workers must be an integer, or None, not 2.0$"),
        (lambda: parallel(fail, ThreadPoolExecutor()), "executor=..."),
        (lambda: parallel(fail, executor=ThreadPoolExecutor), "executor must be"),
        (lambda: parallel([fail]), "`s` in parallel"),
        (lambda: race(fail), "race"),
        (lambda: trace(fail, parallel), "one process"),
    ],
)
def test_mistakes(mistake, message):
    with pytest.raises((TypeError, ValueError), match=message):
        mistake()
