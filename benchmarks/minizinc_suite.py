"""Runs fzn-mcp and Gecode's own interpreter side by side on a folder of MiniZinc problems.

python benchmarks/minizinc_suite.py FOLDER [--seconds 4] [--cache DIR] [--only PROBLEM ...]

Each subfolder is a problem, as in github.com/MiniZinc/minizinc-benchmarks. Each interpreter reads
the model as flattened with its own library. The two run at the same moment, and all times and
limits are processor time from the start of the process, so other work on the machine favours
neither. It needs Linux.
"""

import argparse
import contextlib
import hashlib
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from gecode_library import gecode_configuration

from mcp.minizinc.toolchain import LIBRARY, configuration

FLATTENING_SECONDS = 10
MOST_BYTES = 8 << 30
COMMANDS = {
    "ours": [sys.executable, "-c", "from mcp.minizinc.commands import *; exit(fzn_mcp())"],
    "gecode": ["fzn-gecode"],
}


class Result(NamedTuple):
    status: str
    """One of "optimal", "unsatisfiable", "solved", "unknown" and "error"."""
    seconds: float
    objective: int | None = None


def instances(folder: Path) -> Iterator[list[Path]]:
    """A problem's models, each with the data file of median size that it can be given."""

    def by_size(pattern: str) -> list[Path]:
        return sorted(folder.rglob(pattern), key=lambda path: (path.stat().st_size, path))

    models, data = by_size("*.mzn"), by_size("*.dzn")
    if not data:  # then each model is an instance
        yield from ([model] for model in models[len(models) // 2 :][:2])
    else:
        yield from ([model, data[len(data) // 2]] for model in sorted(models)[:3])


def limited(command: Sequence[Any], seconds: int) -> tuple[str, int, float]:
    """What the command printed, its exit status, and the processor time that it took."""
    with tempfile.TemporaryFile("w+") as out:
        process = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
        resource.prlimit(process.pid, resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
        while True:
            fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
            spent = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
            if fields[0] == "Z" or spent >= seconds:  # Z: it has ended
                break
            time.sleep(0.02)
        process.kill()
        process.wait()
        out.seek(0)
        return out.read(), process.returncode, spent


def with_objective_printed(text: str) -> str:
    if found := re.search(r"imize (\w+);\s*$", text[-200:]):
        declared = rf"^(var [^:]*: {found[1]})\b(?![^;]*output_var)"
        return re.sub(declared, r"\1:: output_var", text, count=1, flags=re.MULTILINE)
    return text


def flattened(files: list[Path], side: str, cache: Path) -> Path | None:
    """None if MiniZinc cannot do it in time. The name in the cache depends on all that is read."""
    library = sorted(LIBRARY.iterdir()) if side == "ours" else []
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in [*files, *library]))
    flat = cache / f"{files[0].stem}-{side}-{digest.hexdigest()[:12]}.fzn"
    if not flat.exists():
        (cache / "mcp.msc").write_text(configuration(sys.executable))
        solver = cache / "mcp.msc" if side == "ours" else gecode_configuration(cache)
        command = ["minizinc", "--solver", solver, "-c", *files, "--output-fzn-to-stdout"]
        command += ["--no-output-ozn", "--output-mode", "dzn"]
        text, status, _ = limited(command, FLATTENING_SECONDS)
        flat.write_text("" if status else with_objective_printed(text))
    return flat if flat.stat().st_size else None


def goal_of(flat: Path) -> tuple[str, str]:
    """One of "satisfy", "minimize" and "maximize", and the objective."""
    item = flat.read_text().rstrip().rpartition("\n")[2]
    [(goal, objective)] = re.findall(r"(satisfy|minimize|maximize) ?(\S*);$", item)
    return goal, objective


def solved(side: str, flat: Path | None, seconds: int) -> Result:
    if flat is None:
        return Result("error", 0)
    goal, objective = goal_of(flat)
    flags = [] if goal == "satisfy" else ["-a"]
    printed, status, spent = limited([*COMMANDS[side], *flags, flat], seconds)
    solutions = printed.rpartition("----------\n")[0]
    values = re.findall(rf"^{objective} = (-?\d+);", solutions, re.MULTILINE) or [objective]
    best = int(values[-1]) if solutions and re.fullmatch(r"-?\d+", values[-1]) else None
    if "=====UNSATISFIABLE=====" in printed:
        return Result("unsatisfiable", spent)
    if status and spent < seconds:
        return Result("error", spent)
    is_optimal = goal != "satisfy" and "==========" in printed
    return Result("optimal" if is_optimal else "solved" if solutions else "unknown", spent, best)


def verdict(goal: str, ours: Result, theirs: Result) -> str:
    """A better answer is ahead. So is the same final one in half the time and a second less."""

    def cost(result: Result) -> int:
        return (result.objective or 0) * (-1 if goal == "maximize" else 1)

    def merit(result: Result) -> tuple[bool, int, bool]:
        has_answer = result.status not in ("unknown", "error")
        return has_answer, -cost(result), result.status in ("optimal", "unsatisfiable")

    for one, other in (ours, theirs), (theirs, ours):
        if other.status in ("solved", "optimal") and (
            one.status == "unsatisfiable" or (one.status == "optimal" and cost(other) < cost(one))
        ):
            return "conflict"
    if merit(ours) != merit(theirs):
        return "ahead" if merit(ours) > merit(theirs) else "behind"
    is_final = merit(ours)[2] or (goal == "satisfy" and ours.status == "solved")
    fast, slow = sorted([ours.seconds, theirs.seconds])
    if is_final and slow > max(2 * fast, fast + 1):
        return "ahead" if ours.seconds == fast else "behind"
    return "level"


def shown(result: Result) -> str:
    objective = "" if result.objective is None else f" {result.objective}"
    return f"{result.status}{objective} in {result.seconds:.1f} s"


def compared(folder: Path, cache: Path, seconds: int) -> tuple[str, str]:
    """The verdict on a problem, and the rest of its row."""
    for files in instances(folder):
        if (theirs := flattened(files, "gecode", cache)) is None:
            continue
        flats = [flattened(files, "ours", cache), theirs]
        with ThreadPoolExecutor() as pool:  # at the same moment, so under the same load
            results = list(pool.map(solved, COMMANDS, flats, [seconds] * 2))
        goal, _ = goal_of(theirs)
        return verdict(goal, *results), " | ".join([files[-1].name, *map(shown, results)])
    return "not flattened", " | | "


def main(arguments: Sequence[str] | None = None) -> Counter[str]:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=int, default=4, help="the limit for each interpreter")
    parser.add_argument("--cache", type=Path, help="keeps the FlatZinc files")
    parser.add_argument("--only", nargs="+", metavar="PROBLEM")
    options = parser.parse_args(arguments)
    problems = [p for p in sorted(options.folder.iterdir()) if any(p.rglob("*.mzn"))]
    tally: Counter[str] = Counter()
    print("| Problem | Instance | fzn-mcp | fzn-gecode | We are |\n" + "| --- " * 5 + "|")
    with contextlib.ExitStack() as stack:
        cache = options.cache or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        cache.mkdir(parents=True, exist_ok=True)
        for problem in problems:
            if not options.only or problem.name in options.only:
                outcome, row = compared(problem, cache, options.seconds)
                tally[outcome] += 1
                print(f"| {problem.name} | {row} | {outcome} |", flush=True)
    print("\n" + ", ".join(f"{outcome}: {count}" for outcome, count in sorted(tally.items())))
    return tally


if __name__ == "__main__":
    sys.exit(bool(main()["conflict"]))
