"""The flag -p, against the same command on one core."""

import os
import sys

import pytest

from mcp.distributed.pool import Pool

from .test_flatzinc import HARD, TWO, either_signal, pairs, started
from .test_models import MODELS
from .test_precompiler import BITS

pytest.importorskip("loky", reason="parallel search needs the extra `parallel`")


@pytest.mark.long
def test_workers_do_the_search(fzn, solver, monkeypatch):
    crews, submit = set(), Pool.submit
    monkeypatch.setattr(Pool, "submit", lambda pool, *a: (crews.add(pool.crew), submit(pool, *a)))
    digits = "".join(f"var 0..9: {name} :: output_var;" for name in "abcd")
    printed = fzn(f"{digits} solve :: hunch(a) satisfy;", "-a", "-p", 3, "--engine", solver)
    assert sorted(map(int, pairs(printed))) == [*range(10_000)] and printed.verdict == "=" * 10
    assert crews == {(3, None)} and printed.err.count("warning") == 1


@pytest.mark.long(but_one_in=5)
@pytest.mark.parametrize(
    "model",
    [
        *(f'include "globals.mzn"; {MODELS[name]}' for name in ("queens", "pigeons", "tour")),
        f"{BITS} solve :: lds(9, base_search(x)) satisfy;",
        f"{BITS} solve :: limit(solutions < 3, base_search(x)) satisfy;",
    ],
    ids=["queens", "pigeons", "tour", "lds", "limit"],
)
def test_it_prints_what_one_core_does(mzn, model):
    one, two = (mzn(model, "-a", "-p", workers) for workers in (1, 2))
    assert (sorted(two.solutions), two.verdict, two.err) == (sorted(one.solutions), one.verdict, "")


def test_it_says_when_it_stays_on_one_core(fzn, mzn, monkeypatch):
    ranked = mzn(f"{BITS} solve :: priority(depth, base_search(x)) satisfy;", "-a", "-p", 2)
    assert len(ranked.solutions) == 8 and "priority runs on one core" in ranked.err
    assert "-f runs on one core" in fzn(f"{TWO} solve satisfy;", "-f", "-p", 2).err
    restarting = fzn(f"{TWO} solve :: restart_luby(5) satisfy;", "-p", 2)
    assert "restart_luby runs on one core" in restarting.err
    monkeypatch.setitem(sys.modules, "loky", None)
    printed = fzn(f"{TWO} solve satisfy;", "-p", 2)
    assert pairs(printed) == ["12"] and 'needs loky: run `pip install ".[parallel]"`' in printed.err


@pytest.mark.long(but_one_in=3)
@either_signal
@pytest.mark.parametrize("flags", [[], ["-a"]])
def test_a_signal_to_every_process_ends_quietly_with_no_proof(tmp_path, number, flags):
    (tmp_path / "hard.fzn").write_text(f"{HARD} solve minimize top;")
    with started(tmp_path / "hard.fzn", "-p", 2, *flags) as process:
        assert process.stderr.readline() == "found\n"
        os.killpg(process.pid, number)
        assert process.communicate() == ("top = 30;\n----------\n", "")
    assert process.returncode == 0
