import os
import traceback
from pathlib import Path

import pytest
from marking import Answers


@pytest.fixture(scope="session")
def answers():
    return Answers.load(Path(os.environ["COURSE_ANSWERS"]))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(call):
    """Show the student their own lines, the complaint and the input, and none of the machinery."""
    report = yield
    if call.excinfo is not None:
        error = call.excinfo.value
        theirs = [
            f
            for f in traceback.extract_tb(error.__traceback__)
            if f.filename == os.environ["COURSE_ANSWERS"]
        ]
        lines = [*traceback.format_list(theirs[-3:]), *traceback.format_exception_only(error)]
        report.longrepr = "".join(lines).replace("AssertionError: ", "")
    return report
