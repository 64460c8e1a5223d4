"""Signals, time limits and failures to write never cost a program its best result."""

import dataclasses
import os
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from random import Random

import jobshop
import pytest
from common import stopping
from common.optimising import SAMPLES, main_for

from mcp import *

from ..support import installed

either_signal = pytest.mark.parametrize(
    "number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"]
)
WORKSHOP = SAMPLES / "workshop.txt"
PACKAGES = {"flexible_jobshop": "fjsplib", "project": "psplib", "tour": "vrplib"}
PACKAGES |= {"mip": "highspy", "sat": "pysat"}


@pytest.fixture
def started(tmp_path):
    """Starts a program as a user does, from another folder."""

    @contextmanager
    def start(name, *arguments):
        pytest.importorskip(PACKAGES.get(name, "mcp"))
        command = [sys.executable, SAMPLES.parent / f"{name}.py", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **pipes) as process:
            try:
                yield process
            finally:
                process.kill()

    return start


def last_words(process):
    printed = process.stdout.read()
    assert (process.stderr.read(), process.wait()) == ("", 0)
    return printed


@pytest.fixture
def hard_shop(tmp_path):
    random = Random(0)
    jobs = [
        [f"{m} {random.randint(1, 99)}" for m in random.sample(range(15), 15)] for _ in range(15)
    ]
    (tmp_path / "shop.txt").write_text("\n".join(["15 15", *map(" ".join, jobs)]))
    return tmp_path / "shop.txt"


@pytest.fixture
def best(tmp_path):
    return tmp_path / "best.csv"


def saved_makespan(shop, path):
    starts = [int(row.split(",")[2]) for row in path.read_text().splitlines()[1:]]
    return jobshop.makespan_of(jobshop.read_tasks(shop), starts)


@pytest.fixture
def altered(monkeypatch, best):
    """Runs the job shop's program on its sample, with some of its parts replaced."""

    def run(*flags, **parts):
        monkeypatch.setattr(sys, "argv", ["jobshop", "--save", str(best), *map(str, flags)])
        main_for(dataclasses.replace(jobshop.JOB_SHOP, **parts))()

    return run


def one_by_one(tasks):
    return [sum(task.duration for task in tasks[:i]) for i in range(len(tasks))]


@either_signal
@pytest.mark.parametrize(
    ("name", "workers"),
    [
        ("fd", 1),
        ("gecode", 1),
        ("gecode", 2),
        pytest.param("cpsat", 1, marks=pytest.mark.long),
        pytest.param("cpsat", 2, marks=pytest.mark.long),
    ],
)
def test_a_signal_to_every_process_gives_the_best(started, hard_shop, best, number, name, workers):
    flags = ["--solver", installed(name), "--workers", workers, "--save", best]
    with started("jobshop", hard_shop, *flags) as process:
        printed = process.stdout.readline() + process.stdout.readline()  # the second is the run's
        os.killpg(process.pid, number)
        printed += last_words(process)
    makespan = saved_makespan(hard_shop, best)
    assert f"makespan {makespan}\nmakespan {makespan} is not proved optimal" in printed
    assert "machine 14" in printed


def test_branch_and_bound_ends_on_its_best_ruler(started):
    with started("golomb", 14) as process:
        printed = process.stdout.readline()
        process.terminate()
        printed += last_words(process)
    assert re.search(r"(length \d+): .*\n\1 is not proved optimal", printed)


@pytest.mark.parametrize("name", ["jobshop", "radiotherapy", *PACKAGES])
@pytest.mark.parametrize(
    "number", [signal.SIGTERM, pytest.param(signal.SIGINT, marks=pytest.mark.long)]
)
def test_a_signal_ends_the_reading_of_a_file(started, tmp_path, name, number):
    os.mkfifo(endless := tmp_path / "endless")
    with started(name, endless) as process, endless.open("w"):
        process.send_signal(number)
        assert last_words(process).startswith("stopped before the first solution")


def test_the_time_limit_ends_the_reading_of_a_file(output, tmp_path, best, monkeypatch):
    monkeypatch.setattr(stopping, "LEAST_PREPARATION", 0.05)
    os.mkfifo(endless := tmp_path / "endless")
    printed = output("jobshop", endless, "--time-limit", 0, "--save", best)
    assert printed.startswith("stopped before the first solution") and not best.exists()


@pytest.mark.parametrize("name", ["jobshop", "flexible_jobshop", "project", "tour"])
def test_a_first_solution_is_kept_when_the_time_is_up(output, best, monkeypatch, name):
    pytest.importorskip(PACKAGES.get(name, "mcp"))
    monkeypatch.setattr(stopping, "LEAST_PREPARATION", 600)
    printed = output(name, "--time-limit", 0, "--save", best)
    assert re.match(r"(\w+ \d+)\n\1 is not proved optimal", printed)
    assert len(best.read_text().splitlines()) > 12


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, None])
def test_the_rules_are_stopped_and_what_they_built_is_kept(altered, best, capsys, number):
    def rules(tasks):
        yield one_by_one(tasks)
        if number:
            signal.raise_signal(number)
        threading.Event().wait()

    altered(*([] if number else ["--time-limit", 0]), first_solutions=rules)
    assert "makespan 152 is not proved optimal" in capsys.readouterr().out
    assert saved_makespan(WORKSHOP, best) == 152


@either_signal
@pytest.mark.parametrize("quiet_writes", [0, 2])
def test_signals_in_every_print_and_while_saving_lose_nothing(
    altered, best, capsys, monkeypatch, number, quiet_writes
):
    def signalling(function, after):
        calls = []

        def call(*arguments):
            calls.append(arguments)
            if len(calls) > after:
                signal.raise_signal(number)
            return function(*arguments)

        return call

    with monkeypatch.context() as patch:
        patch.setattr(sys.stdout, "write", signalling(sys.stdout.write, quiet_writes))
        patch.setattr(os, "fsync", signalling(os.fsync, 0))
        altered(first_solutions=lambda tasks: [one_by_one(tasks)])
    printed = capsys.readouterr().out
    assert f"makespan {saved_makespan(WORKSHOP, best)} is not proved optimal" in printed
    assert "machine 4" in printed
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_a_problem_may_have_no_first_solution(altered, best):
    altered(first_solutions=lambda tasks: [])
    assert saved_makespan(WORKSHOP, best) == 36


def test_an_error_in_the_search_does_not_lose_the_best(altered, best):
    with pytest.raises(ZeroDivisionError):
        altered(
            first_solutions=lambda tasks: [one_by_one(tasks)],
            search=lambda *_: defer(lambda: 1 / 0),
        )
    assert saved_makespan(WORKSHOP, best) == 152


def test_the_best_is_saved_when_nobody_reads_the_output(started, hard_shop, best):
    with started("jobshop", hard_shop, "--save", best) as process:
        first = int(process.stdout.readline().split()[1])
        process.stdout.close()
        process.terminate()
        assert process.stderr.read() == ""
    assert saved_makespan(hard_shop, best) <= first


def test_a_program_runs_off_the_main_thread(output):
    with ThreadPoolExecutor() as thread:
        printed = thread.submit(output, "jobshop", "--time-limit", 600).result()
    assert "makespan 36 is proved optimal" in printed


def test_a_failed_save_leaves_the_earlier_file(altered, best, capsys, monkeypatch):
    def disk_is_full(_):
        raise OSError(28, "No space left on device")

    best.write_text("earlier")
    monkeypatch.setattr(os, "fsync", disk_is_full)
    with pytest.raises(SystemExit, match="No space left"):
        altered()
    assert best.read_text() == "earlier" and list(best.parent.iterdir()) == [best]
    assert "job,machine,start,duration" in capsys.readouterr().out


def test_saving_keeps_a_link_and_the_permissions(altered, best, tmp_path):
    (real := tmp_path / "real.csv").touch(mode=0o600)
    best.symlink_to(real)
    altered()
    assert best.is_symlink() and real.stat().st_mode & 0o777 == 0o600
    assert saved_makespan(WORKSHOP, real) == 36
