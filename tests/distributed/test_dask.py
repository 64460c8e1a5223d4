"""On a real Dask cluster, on loopback."""

import os
from concurrent.futures import BrokenExecutor

import pytest

from mcp import *

from .searches import QUEENS, all_queens, golomb, hopeless, killing_once

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_all_solutions_come_from_the_cluster(client, solver):
    search = all_queens(10).map(lambda qs: (qs, os.getpid()))
    run = parallel(search, executor=client.get_executor(), solver=solver)
    found, pids = zip(*run, strict=True)
    assert len(found) == len(set(found)) == QUEENS[10] and run.exhaustive
    assert set(pids) & set(client.run(os.getpid).values())


def test_a_proof(client):
    run = parallel(golomb(7), executor=client.get_executor())
    assert list(run) == list(dfs(golomb(7))) and run.exhaustive


def test_a_race(client):
    run = race([hopeless(), all_queens(9)], executor=client.get_executor())
    assert sorted(run) == sorted(dfs(all_queens(9))) and run.exhaustive


def test_the_time_limit_leaves_the_cluster_idle(client):
    run = parallel(hopeless(), executor=client.get_executor(), time_limit=1)
    assert not (list(run) or run.exhaustive)
    assert client.gather(client.map(abs, [-1, -2, -3, -4])) == [1, 2, 3, 4]


@pytest.mark.long
def test_a_killed_worker_loses_and_doubles_nothing(client, tmp_path):
    fatal = killing_once(tmp_path / "killed", at=lambda qs: qs[0] == 4)
    run = parallel(all_queens(9).map(fatal), executor=client.get_executor())
    alone = dfs(all_queens(9))
    assert sorted(run) == sorted(alone) and (tmp_path / "killed").exists()
    assert run.exhaustive and run.stats == alone.stats


def test_the_client_itself_is_no_executor(client):
    with pytest.raises(TypeError, match="get_executor"):
        parallel(fail, executor=client)


@pytest.mark.long
def test_a_run_that_is_read_after_its_client_has_closed(client):
    with type(client)(client.scheduler.address, set_as_default=False) as other:
        run = parallel(all_queens(4), executor=other.get_executor())
    with pytest.raises(BrokenExecutor, match="a run is lazy"):
        list(run)
