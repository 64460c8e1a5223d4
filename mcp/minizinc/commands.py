"""The commands `fzn-mcp` and `monadic-cp`."""

from __future__ import annotations

import argparse
import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from .flatzinc import read_flatzinc
from .precompiler import precompile
from .solving import Settings, solve
from .source import MiniZincError
from .toolchain import flatten, formatted, register


def _whole(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        raise argparse.ArgumentTypeError(f"expected a whole number from 0, not {text!r}")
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
        help="ignore the annotation: restart with dom_w_deg",
    )
    flag("-p", "--parallel", type=_whole, metavar="N", help="accepted; the search uses one core")
    flag("-r", "--random-seed", type=int, default=0, metavar="SEED")
    flag("-s", "--statistics", action="store_true", help="print statistics at the end")
    flag("-t", "--time-limit", type=_whole, metavar="MS", help="in milliseconds; 0 for none")
    flag(
        "--engine",
        choices=["auto", "fd", "gecode"],
        default="auto",
        help="auto takes Gecode if it is built",
    )


def _settings(options: argparse.Namespace) -> Settings:
    return Settings(
        all_solutions=options.all_solutions or options.num_solutions == 0,
        intermediate=options.intermediate,
        most_solutions=options.num_solutions or None,
        free=options.free_search,
        seed=options.random_seed,
        statistics=options.statistics,
        deadline=time.monotonic() + options.time_limit / 1000 if options.time_limit else None,
        engine=options.engine,
        progress=getattr(options, "progress", False),
        tree=getattr(options, "tree", None),
    )


def _reporting(work: Callable[[], None], is_solving: bool = True) -> int:
    """Run a command: a message and a status for whatever the user can mend, and no traceback."""
    # MiniZinc and its IDE stop a solver with either signal.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        work()
    except KeyboardInterrupt:  # before the search began
        if not is_solving:
            return 130
        print("=====UNKNOWN=====")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, TypeError, ArithmeticError, IndexError, ImportError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def fzn_mcp(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="fzn-mcp", description="Solve a FlatZinc model.")
    parser.add_argument("file", type=Path, metavar="FILE.fzn")
    _add_solver_flags(parser)
    options = parser.parse_args(arguments)
    settings = _settings(options)
    return _reporting(lambda: solve(read_flatzinc(options.file), settings, sys.stdout))


def _solve(options: argparse.Namespace) -> None:
    settings = _settings(options)
    if settings.tree and not (
        settings.tree.suffix.lower() == ".html" and settings.tree.parent.is_dir()
    ):
        raise MiniZincError(
            f"--tree needs a name that ends in .html, in a folder that exists: {settings.tree}"
        )
    if options.model.suffix.lower() == ".fzn":
        if options.data or options.defines:
            raise MiniZincError("a FlatZinc file takes no data")
        solve(read_flatzinc(options.model), settings, sys.stdout)
        return
    with tempfile.TemporaryDirectory() as folder:
        flat, output_model = flatten(options.model, options.data, options.defines, Path(folder))
        flatzinc = read_flatzinc(flat, str(options.model))
        with formatted(output_model) as out:
            solve(flatzinc, settings, out)


def monadic_cp(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="monadic-cp", description="Search combinators for MiniZinc."
    )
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
    solving.set_defaults(progress=sys.stderr.isatty())

    precompiling = commands.add_parser("precompile", help="print a model in standard MiniZinc")
    precompiling.add_argument("model", type=Path, metavar="MODEL.mzn")

    registering = commands.add_parser("register", help="make `minizinc --solver mcp` work")
    registering.add_argument("--dir", type=Path, help="by default ~/.minizinc/solvers")

    options, rest = parser.parse_known_args(arguments)
    if options.command == "solve" and not any(word.startswith("-") for word in rest):
        options.data += map(Path, rest)  # data files after a flag
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    work: dict[str, Callable[[], None]] = {
        "solve": lambda: _solve(options),
        "precompile": lambda: print(precompile(options.model), end=""),
        "register": lambda: print(
            f"wrote {register(options.dir or Path.home() / '.minizinc/solvers')}"
        ),
    }
    return _reporting(work[options.command], is_solving=options.command == "solve")
