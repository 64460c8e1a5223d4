import subprocess
import sys
from pathlib import Path

COURSE = Path(__file__).parents[2] / "docs" / "course"


def model_answer(lesson):
    return (COURSE / "answers" / f"lesson{lesson}.py").read_text()


def command(script, *arguments, **options):
    words = [sys.executable, COURSE / script, *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, **options)
