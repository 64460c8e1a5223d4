import pytest

pytest.importorskip("loky", reason="parallel search needs the extra `parallel`")
psutil = pytest.importorskip("psutil")


@pytest.fixture
def workers_alive():
    """Lists the worker processes that this test has started and that still live."""
    before = set(psutil.Process().children(recursive=True))

    def is_worker(process):
        try:
            return "popen_loky" in " ".join(process.cmdline())
        except psutil.Error:
            return False

    return lambda: [p for p in set(psutil.Process().children(True)) - before if is_worker(p)]


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed", reason="this needs the extra `dask`")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        yield client
