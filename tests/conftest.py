import signal
from collections import Counter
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

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")
    parser.addoption("--long", action="store_true", help="also run the tests that are marked long")
    parser.addoption("--redraw", action="store_true", help="update the pictures in the manual")


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main(config):
    """The whole suite takes all the cores. Tests that are named, or `-n 0`, run in one process."""
    is_whole = config.args_source is config.ArgsSource.TESTPATHS
    is_undecided = getattr(config.option, "numprocesses", 0) is None
    if (
        is_whole
        and is_undecided
        and not hasattr(config, "workerinput")
        and not config.option.usepdb
    ):
        config.option.numprocesses, config.option.maxprocesses = "auto", 4
        config.option.dist = "worksteal"
    return (yield)


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        left_out = set(_long_cases(items))
        config.hook.pytest_deselected(items=[item for item in items if item in left_out])
        items[:] = [item for item in items if item not in left_out]


def _long_cases(items):
    """`long(but_one_in=5)` leaves every fifth case of a test to the short run."""
    counts = Counter()
    for item in items:
        if mark := item.get_closest_marker("long"):
            step, test = mark.kwargs.get("but_one_in"), (item.path, item.originalname)
            if not step or counts[test] % step:
                yield item
            counts[test] += 1


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Gecode is optional, so any test that asks for it is skipped where it was not built."""
    try:
        return (yield)
    except ImportError as error:
        if 'solver="gecode" needs an extension' in str(error):
            pytest.skip(str(error))
        raise


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True)
def usual_signal_handlers():
    """A shell ignores Ctrl-C in the background, and a library may have replaced a handler."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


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
