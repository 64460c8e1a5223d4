import os
from pathlib import Path

import pytest
from marking import Answers


@pytest.fixture(scope="session")
def answers():
    return Answers.load(Path(os.environ["COURSE_ANSWERS"]))
