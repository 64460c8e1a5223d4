"""Draws the charts of docs/winning.md, by running the code on that page.

python benchmarks/winning_steps.py FILE [--optimum N]
"""

import argparse
import re
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "examples"))

import charts  # noqa: E402
import jobshop_in_cp_sat  # noqa: E402
from cores import keep_to_one_core  # noqa: E402
from job_shops.dispatch import first_schedule  # noqa: E402
from job_shops.files import Task, read_tasks  # noqa: E402
from job_shops.model import shop  # noqa: E402

from mcp import dfs  # noqa: E402

SECONDS = 10
History = list[tuple[float, int]]


def steps() -> Any:
    page, names = (ROOT / "docs" / "winning.md").read_text("utf-8"), dict[str, Any]()
    for code in re.findall(r"```python\n(.*?)```", page, re.S):
        if "STEPS" not in names:
            exec(code, names)
    return names["STEPS"]


def history(tasks: list[Task], step: Any) -> History:
    model = shop(tasks, horizon=sum(task.duration for task in tasks))
    search = model >> (lambda m: step(m, first_schedule(tasks)))
    run = dfs(search, solver="gecode", time_limit=SECONDS)
    return [(run.stats.seconds, run.objective) for _ in run]


def draw(number: int, ours: History, theirs: History, optimum: int | None) -> None:
    drawing, axes = charts.figure(6.4, 1.9)
    for name, found, colour in (("CP-SAT", theirs, charts.THEIRS), ("ours", ours, charts.OURS)):
        points = [*found, (SECONDS, found[-1][1])] if found else []
        label = f"{name}: {found[-1][1] if found else 'no schedule'}"
        axes.step(
            [t for t, _ in points], [m for _, m in points], where="post", c=colour, label=label
        )
    least = optimum or min(makespan for _, makespan in ours + theirs)
    if optimum:
        axes.axhline(optimum, c="black", lw=0.7, ls=":", label=f"optimum: {optimum}")
    top = max(1.3 * least, 1.1 * ours[-1][1] if ours else 0)
    axes.set(xlim=(0, SECONDS), ylim=(0.98 * least, top), xlabel="seconds", ylabel="makespan")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    charts.save(drawing, charts.PICTURES / f"winning-{number}.svg")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--optimum", type=int)
    options = parser.parse_args()
    keep_to_one_core()
    tasks = read_tasks(options.file)
    first = first_schedule(tasks)
    both = [jobshop_in_cp_sat.history(tasks, SECONDS, workers, first) for workers in (1, 8)]
    theirs = min(filter(None, both), key=lambda found: found[-1][1], default=[])
    for number, step in enumerate(steps(), 1):
        ours = history(tasks, step)
        print(step.__name__, ours[-1:], "CP-SAT", theirs[-1:], flush=True)
        draw(number, ours, theirs, options.optimum)


if __name__ == "__main__":
    main()
