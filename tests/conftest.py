import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from .support import installed

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell ignores Ctrl-C in what it runs in the background, and some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")
    parser.addoption("--redraw", action="store_true", help="update the pictures in the manual")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(params=[False, True], ids=["dynamic", "static"])
def compiled(request):
    return request.param


@pytest.fixture(params=["fd", "gecode"])
def solver(request):
    """Each finite-domain solver."""
    return installed(request.param)


@pytest.fixture
def data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the public instances are not in ../shared/data")
    return SHARED_DATA
