"""The commands `fzn-mcp` and `monadic-cp`."""

from __future__ import annotations

import argparse
import atexit
import dataclasses
import gc
import io
import os
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ..distributed.pool import MOST_WORKERS
from ..primitives.model import bool_vars
from ..run import dfs
from ..solvers import PURPOSES
from ..strategies.free_search import free_search
from .deadline import at_deadline
from .flatzinc import read_flatzinc
from .model import checked
from .solving import Settings, solve
from .source import MiniZincError
from .stopping import Stop
from .toolchain import drive, register, users_solver_folder

_PASSED_ON = (
    *("all_solutions", "intermediate", "num_solutions", "free_search", "parallel", "random_seed"),
    *("statistics", "engine", "progress"),
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would clash with a flag that comes later.
        super().__init__(allow_abbrev=False, **options)


def _whole(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise argparse.ArgumentTypeError(f"expected a whole number from 0, not {text!r}")
    return int(text)


def _processes(text: str) -> int:
    if _whole(text) > MOST_WORKERS:
        raise argparse.ArgumentTypeError(f"expected at most {MOST_WORKERS:,}, not {text}")
    return int(text)


def _add_solver_flags(parser: argparse.ArgumentParser) -> None:
    flag = parser.add_argument
    flag(
        "-a", "--all-solutions", action="store_true", help="print all solutions, or each better one"
    )
    flag("-i", "--intermediate", action="store_true", help="print each better solution")
    flag(
        "-n", "--num-solutions", type=_whole, metavar="N", help="stop after N solutions; 0 for all"
    )
    flag(
        "-f",
        "--free-search",
        action="store_true",
        help="ignore the annotation: use free_search",
    )
    flag("-p", "--parallel", type=_processes, metavar="N", help="search with N processes")
    flag("-r", "--random-seed", type=int, default=0, metavar="SEED")
    flag("-s", "--statistics", action="store_true", help="print statistics at the end")
    flag("-t", "--time-limit", type=_whole, metavar="MS", help="in milliseconds; 0 for none")
    flag(
        "--engine",
        choices=["auto", "fd", "gecode", "cpsat"],
        default="auto",
        help="auto takes Gecode if it is built",
    )


def _began(arguments: Sequence[str] | None) -> float:
    """When the command began. Python's own start took at least its processor time so far."""
    return time.monotonic() - (time.process_time() if arguments is None else 0)


def _settings(options: argparse.Namespace) -> Settings:
    return Settings(
        all_solutions=options.all_solutions or options.num_solutions == 0,
        intermediate=options.intermediate,
        most_solutions=options.num_solutions or None,
        free=options.free_search,
        workers=options.parallel or 1,
        seed=options.random_seed,
        statistics=options.statistics,
        deadline=options.began + options.time_limit / 1000 if options.time_limit else None,
        engine=options.engine,
        progress=options.progress,
        tree=options.tree,
    )


def _reporting(work: Callable[[Stop], int | None], is_solving: bool = True) -> int:
    """Run a command: a message and a status for whatever the user can mend, and no traceback."""
    # Collecting the objects of a large model, just before the process ends, takes seconds.
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    stop = Stop()
    with stop.on_signals():
        try:
            try:
                return work(stop) or 0
            except KeyboardInterrupt:  # before the search began
                if not is_solving:
                    return 130
                print("=====UNKNOWN=====", flush=True)
                return 0
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except (ValueError, TypeError, ArithmeticError, IndexError, ImportError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            return 1


def fzn_mcp(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(
        prog="fzn-mcp", description="Solve a FlatZinc model.", fromfile_prefix_chars="@"
    )
    parser.add_argument("file", type=Path, metavar="FILE.fzn")
    _add_solver_flags(parser)
    # For `monadic-cp solve`, which runs this command through minizinc.
    parser.add_argument("--tree", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--progress", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--compiled-from", help=argparse.SUPPRESS)
    parser.add_argument("--deadline", type=float, help=argparse.SUPPRESS)
    parser.add_argument("--remove", type=Path, help=argparse.SUPPRESS)  # to show that it started
    parser.set_defaults(began=_began(arguments))
    options = parser.parse_args(arguments)
    settings = _settings(options)
    if options.deadline is not None:
        settings = dataclasses.replace(settings, deadline=options.deadline)

    def work(stop: Stop) -> None:
        if options.remove:
            options.remove.unlink()
        _solve_flatzinc(options.file, settings, stop, options.compiled_from)

    return _reporting(work)


def _solve_flatzinc(
    path: Path, settings: Settings, stop: Stop, compiled_from: str | None = None
) -> None:
    with at_deadline(settings.deadline):
        flatzinc = stop.interruptible(lambda: checked(read_flatzinc(path, compiled_from)))
    solve(flatzinc, settings, sys.stdout, stop)


def _solve(options: argparse.Namespace, stop: Stop) -> int:
    tree = options.tree
    if tree and not (tree.suffix.lower() == ".html" and tree.parent.is_dir()):
        raise MiniZincError(
            f"--tree needs a name that ends in .html, in a folder that exists: {tree}"
        )
    settings = _settings(options)
    if options.model.suffix.lower() == ".fzn":
        if options.data or options.defines:
            raise MiniZincError("a FlatZinc file takes no data")
        _solve_flatzinc(options.model, settings, stop)
        return 0
    given = {name: getattr(options, name) for name in _PASSED_ON}
    given |= {"compiled_from": options.model, "deadline": settings.deadline}
    given |= {"tree": tree and tree.absolute()}
    ours = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in given.items()
        if value is not None and value is not False
    ]
    # It holds back all but the last solution of an optimisation, unless it is told.
    prints_each = settings.intermediate or settings.most_solutions
    own = ["-a"] if settings.all_solutions else ["-i"] if prints_each else []
    return drive(
        [options.model, *options.data], options.defines, own, ours, settings.deadline, stop
    )


def _precompile(model: Path) -> None:
    from .precompiler import precompile  # only now, so that fzn-mcp starts sooner

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # the only encoding that MiniZinc reads
    print(precompile(model), end="")


def _list_solvers() -> None:
    for name, purpose in PURPOSES.items():
        try:
            dfs(bool_vars(1) >> free_search, solver=name).last()
        except (ImportError, OSError) as error:
            print(f"{name:8}no   {error}")
        else:
            print(f"{name:8}yes  {purpose}")


def monadic_cp(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="monadic-cp", description="Search combinators for MiniZinc.")
    commands = parser.add_subparsers(dest="command", required=True)

    solving = commands.add_parser("solve", help="pre-compile, flatten and solve a model")
    solving.add_argument("model", type=Path, metavar="MODEL.mzn")
    solving.add_argument("data", type=Path, nargs="*", metavar="DATA.dzn")
    solving.add_argument(
        "-D", dest="defines", action="append", default=[], metavar='"n = 8"', help="more data"
    )
    solving.add_argument(
        "--tree", type=Path, metavar="FILE.html", help="save the explorer of the search"
    )
    _add_solver_flags(solving)
    solving.set_defaults(progress=sys.stderr.isatty(), began=_began(arguments))

    precompiling = commands.add_parser("precompile", help="print a model in standard MiniZinc")
    precompiling.add_argument("model", type=Path, metavar="MODEL.mzn")

    registering = commands.add_parser("register", help="make `minizinc --solver mcp` work")
    registering.add_argument("--dir", type=Path, help="by default, where MiniZinc looks")

    commands.add_parser("solvers", help="say which solvers work here, and how to get the others")

    options, rest = parser.parse_known_args(arguments)
    if options.command == "solve" and not any(word.startswith("-") for word in rest):
        options.data += map(Path, rest)  # data files after a flag
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if options.command == "solve":
        return _reporting(lambda stop: _solve(options, stop))
    work: dict[str, Callable[[], None]] = {
        "precompile": lambda: _precompile(options.model),
        "solvers": _list_solvers,
        "register": lambda: print(f"wrote {register(options.dir or users_solver_folder())}"),
    }
    return _reporting(lambda stop: stop.interruptible(work[options.command]), is_solving=False)
