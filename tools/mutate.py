"""Mutation testing of the laws: does some law fail for each small change to a combinator?

Each mutant is tried in a process of its own, on a copy of the package. It needs Unix, and the
extra `mutation`.
"""

import argparse
import compileall
import functools
import importlib
import json
import multiprocessing
import re
import resource
import shutil
import signal
import sys
import tempfile
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

from mutants import Mutant, mutants

ROOT = Path(__file__).resolve().parents[1]
SAME_BEHAVIOUR = Path(__file__).with_name("same_behaviour.toml")

QUICK, LONGER, DEFAULT = 4, 20, 100  # examples
RELATED, LIKELIEST = 20, 3  # how many laws get a quick check, and a longer one
MOST_BYTES = 2 << 30


class Trial(NamedTuple):
    law: str
    examples: int


class Plan(NamedTuple):
    """What the laws are chosen by, or else the one trial to make."""

    definition: str = ""
    neighbours: Sequence[str] = ()  # the other names that its file defines
    killers: Sequence[str] = ()  # the laws that killed other mutants of the definition
    is_thorough: bool = False
    only: Trial | None = None


def names_in(code: CodeType) -> set[str]:
    inner = [names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*inner)


def trials(laws: Sequence[Any], plan: Plan) -> list[Trial]:
    """The likeliest laws first: those that have killed here, and those that name the definition."""

    def mentions(law: Any, name: str) -> int:
        words = name.lower().replace("_", " ").strip()
        is_in_title = bool(words) and f" {words} " in f" {law.name} "
        return 2 * is_in_title + (name.lower() in names_in(law.sides.__code__))

    def likelihood(law: Any) -> tuple[bool, int, int]:
        nearby = max((mentions(law, name) for name in plan.neighbours), default=0)
        return law.name in plan.killers, mentions(law, plan.definition), nearby

    ranked = sorted(laws, key=likelihood, reverse=True)
    related = [law for law in ranked if any(likelihood(law))][:RELATED]
    return [
        *(Trial(law.name, QUICK) for law in related),
        *(Trial(law.name, LONGER) for law in related[:LIKELIEST]),
        *(Trial(law.name, DEFAULT) for law in ranked if plan.is_thorough),
    ]


def check_laws(copy: Path, plan: Plan, parent: Connection) -> None:
    """Announces each trial, and ends at the first that fails. The timer ends one that loops."""
    sys.path.insert(0, str(copy))
    sys.dont_write_bytecode = True
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.setitimer(signal.ITIMER_VIRTUAL, 10)
    try:
        laws = {law.name: law for law in importlib.import_module("mcp.laws").LAWS}
        for trial in [plan.only] if plan.only else trials(list(laws.values()), plan):
            parent.send(trial)
            signal.setitimer(signal.ITIMER_VIRTUAL, 2 + trial.examples / 10)
            laws[trial.law].check(examples=trial.examples)
    except Exception as error:
        sys.exit(2 if isinstance(error, AssertionError) else 3)


def verdict(copy: Path, plan: Plan) -> tuple[str, Trial | None]:
    """How the run ended, and its last trial."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(
        target=check_laws, args=(copy, plan, sender)
    )
    child.start()
    sender.close()
    last = None
    try:
        while True:
            last = receiver.recv()
    except EOFError:
        child.join()
    endings = {0: "survived", 2: "refuted", -signal.SIGVTALRM: "looped"}
    return endings.get(child.exitcode or 0, "raised"), last


@functools.cache
def require_sound(copy: Path, trial: Trial) -> None:
    if verdict(copy, Plan(only=trial))[0] != "survived":
        sys.exit(f"the law '{trial.law}' fails with no mutation, at examples={trial.examples}")


def judged(copy: Path, file: Path, chosen: list[Mutant], is_thorough: bool) -> Iterator[str]:
    target, source = copy / file, (copy / file).read_text("utf-8")
    neighbours = re.findall(r"^(?:def |class )?(\w+)(?:\(| = |:)", source, re.M)
    killers: dict[str, list[str]] = {}
    for mutant in chosen:
        earlier = killers.setdefault(mutant.definition, [])
        target.write_text(mutant.source, "utf-8")
        ending, last = verdict(copy, Plan(mutant.definition, neighbours, earlier, is_thorough))
        target.write_text(source, "utf-8")
        if ending != "survived" and last:
            require_sound(copy, last)
            earlier.append(last.law)
        yield ending


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("files", nargs="*", type=Path, help="default: all of mcp/transformers")
    parser.add_argument("--thorough", action="store_true", help="try every law on each survivor")
    parser.add_argument("--record", type=Path, help="keep the kills here, and do not repeat them")
    arguments = parser.parse_args()
    files = [path.resolve() for path in arguments.files]
    if strays := [path for path in files if not (path.is_file() and ROOT / "mcp" in path.parents)]:
        parser.error(f"{strays[0]} is not a file of the package")
    record = arguments.record
    killed = json.loads(record.read_text("utf-8")) if record and record.exists() else {}
    excused = tomllib.loads(SAME_BEHAVIOUR.read_text("utf-8"))
    for library in ("hypothesis.strategies", "returns.maybe", "toolz"):
        importlib.import_module(library)  # once, and not in each process

    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        shutil.copytree(ROOT / "mcp", copy / "mcp")
        compileall.compile_dir(copy, quiet=1)
        for path in files or sorted((ROOT / "mcp" / "transformers").glob("*.py")):
            file = path.relative_to(ROOT)
            every = mutants((copy / file).read_text("utf-8"))
            known = killed.setdefault(file.as_posix(), {})
            same = [change for changes in excused.get(path.stem, {}).values() for change in changes]
            keys = {m: f"{m.definition}: {m.change}" for m in every}
            counts.update("the same" if m.change in same else known.get(keys[m], "") for m in every)
            chosen = [m for m in every if m.change not in same and keys[m] not in known]
            endings = judged(copy, file, chosen, arguments.thorough)
            for mutant, ending in zip(chosen, endings, strict=True):
                counts[ending] += 1
                if ending == "survived":
                    print(f"{file}:{mutant.line}: {mutant.change}", flush=True)
                else:
                    known[keys[mutant]] = ending
                if record:
                    record.write_text(json.dumps(killed, indent=1), "utf-8")

    dead = counts["refuted"] + counts["raised"] + counts["looped"]
    print(
        f"killed {dead} of {dead + counts['survived']}: {counts['refuted']} by a counterexample, "
        f"{counts['raised']} by an error and {counts['looped']} by the time limit. "
        f"{counts['the same']} more are known to change no behaviour."
    )


if __name__ == "__main__":
    main()
