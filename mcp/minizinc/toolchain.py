"""The `minizinc` program: our solver configuration, flattening, and solving through it."""

from __future__ import annotations

import codecs
import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .deadline import at_deadline
from .flatzinc import FlatZinc, Output, read_flatzinc
from .source import MiniZincError
from .stopping import Stop

if TYPE_CHECKING:
    from .copies import Copies

LIBRARY = Path(__file__).resolve().parent / "library"
_PLAIN = ("int", "bool")  # the types of variable that FlatZinc has too


def configuration(executable: str) -> str:
    from importlib import metadata  # only now, so that fzn-mcp starts sooner

    try:
        version = metadata.version("monadic-cp")
    except metadata.PackageNotFoundError:
        version = "0"
    settings = {
        **{"id": "org.monadic-cp.mcp", "name": "monadic-cp", "version": version},
        "description": "Search combinators",
        **{"executable": executable, "mznlib": str(LIBRARY), "tags": ["mcp", "cp", "int"]},
        "stdFlags": ["-a", "-i", "-n", "-f", "-p", "-r", "-s", "-t"],
        "extraFlags": [["--engine", "The constraint solver", "opt:auto:fd:gecode:cpsat", "auto"]],
        **{"supportsMzn": False, "supportsFzn": True, "needsSolns2Out": True},
    }
    return json.dumps(settings, indent=2) + "\n"


def _executable() -> str:
    beside_python = shutil.which("fzn-mcp", path=sysconfig.get_path("scripts"))
    if found := beside_python or shutil.which("fzn-mcp"):
        return os.path.abspath(found)
    raise MiniZincError("the command fzn-mcp is not installed: run `pip install .` first")


def users_solver_folder() -> Path:
    """Where MiniZinc looks for the solvers that a user has added."""
    if sys.platform == "win32":
        return Path(
            os.environ.get("APPDATA") or Path.home() / "AppData/Roaming", "MiniZinc/solvers"
        )
    return Path.home() / ".minizinc/solvers"


def register(folder: Path) -> Path:
    """Write the configuration by which MiniZinc finds us."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "mcp.msc").write_text(configuration(_executable()), encoding="utf-8")
    return folder / "mcp.msc"


def _minizinc() -> str:
    if found := shutil.which("minizinc"):
        return os.path.abspath(found)
    raise MiniZincError(
        "this needs the minizinc program on the PATH (on Debian: apt install minizinc)"
    )


class _Job:
    """The command that reads the user's files. It runs in `folder`, where their copies are."""

    def __init__(
        self, files: Sequence[Path], defines: Sequence[str], folder: Path, executable: str
    ) -> None:
        from .copies import Copies  # only now, so that fzn-mcp starts without the pre-compiler

        self.name, self.folder, self.copies = str(files[0]), folder, Copies(files, folder)
        (folder / "mcp.msc").write_text(configuration(executable), encoding="utf-8")
        self.command: list[Any] = [_minizinc(), "--solver", folder / "mcp.msc", *self.copies.named]
        self.command += [part for assignment in defines for part in ("-D", assignment)]

    def run(self, *flags: Any) -> tuple[str, str]:
        """What it prints, and its warnings."""
        done = subprocess.run(
            [*self.command, *flags],
            cwd=self.folder,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        messages = self.copies.renamed(done.stderr)
        if done.returncode:
            stopped = f"{self.name}: minizinc stopped with status {done.returncode}"
            raise MiniZincError(messages.strip() or stopped)
        return done.stdout, messages


def flatten(files: Sequence[Path], defines: Sequence[str]) -> FlatZinc:
    """A model with its data. Each free variable is an output, under its own name.

    FlatZinc loses the names of some variables, and of most arrays since MiniZinc 2.7.8. So we add
    a constraint on each, which shows what has become of it, and take those out again.
    """
    with tempfile.TemporaryDirectory() as folder:
        job = _Job(files, defines, Path(folder).resolve(), sys.executable)
        interface = json.loads(job.run("--model-interface-only", "--output-mode", "dzn")[0])
        types = {
            name: kind
            for name, kind in interface["output"].items()
            if kind["type"] in _PLAIN and not (kind.get("set") or kind.get("optional"))
        }
        lines = [f"predicate mcp_named_{t}(int: n, array[int] of var {t}: xs);" for t in _PLAIN]
        for place, (name, kind) in enumerate(types.items()):
            xs = f"array1d('{name}')" if kind.get("dim") else f"['{name}']"
            lines.append(f"constraint mcp_named_{kind['type']}({place}, {xs});")
        marks, flat = job.folder / "marks.mzn", job.folder / "model.fzn"
        marks.write_text("\n".join(lines), encoding="utf-8")
        flags = ["-c", "--fzn", flat, "--no-output-ozn", "--output-mode", "dzn"]
        sys.stderr.write(job.run(marks, *flags)[1])
        flatzinc = read_flatzinc(flat, job.name)
    _name_outputs(flatzinc, types)
    return flatzinc


def _name_outputs(flatzinc: FlatZinc, types: dict[str, Any]) -> None:
    marked = dict(c.args for c in flatzinc.constraints if c.name.startswith("mcp_named_"))
    flatzinc.constraints = [c for c in flatzinc.constraints if not c.name.startswith("mcp_named_")]
    named = []
    for place, (name, kind) in enumerate(types.items()):
        if (xs := marked.get(place)) is not None:  # all are, unless MiniZinc found a conflict
            named.append(
                Output(name, xs if kind.get("dim") else xs[0], None, kind["type"] == "bool")
            )
    covered = {x for xs in marked.values() for x in xs}
    flatzinc.outputs = named + [
        output
        for output in flatzinc.outputs
        if not covered.issuperset(output.value if output.dimensions else [output.value])
    ]


def drive(
    files: Sequence[Path],
    defines: Sequence[str],
    own: Sequence[str],
    ours: Sequence[str],
    deadline: float | None,
    stop: Stop,
) -> int:
    """Have `minizinc`, with its `own` flags, run fzn-mcp with `ours`. Returns the exit status.

    Printing through `minizinc --ozn-file` would save a process, but it gets optional variables
    and enums wrong. Raises `KeyboardInterrupt` if it is stopped before fzn-mcp has started.
    """
    with tempfile.TemporaryDirectory() as name:
        with at_deadline(deadline):
            folder = Path(name).resolve()
            job = stop.interruptible(lambda: _Job(files, defines, folder, _executable()))
        # In a file, since minizinc takes some flags for its own.
        flags, unstarted = job.folder / "flags", job.folder / "unstarted"
        flags.write_bytes(b"\n".join(map(os.fsencode, [*ours, f"--remove={unstarted}"])))
        unstarted.touch()
        process = subprocess.Popen(
            [*job.command, *own, "--fzn-flag", f"@{flags}"],
            cwd=job.folder,
            env=os.environ | {"TMPDIR": str(job.folder)},  # it cannot tidy up if it is killed
            stderr=subprocess.PIPE,
            start_new_session=True,  # so that it hears Ctrl-C once, from us: twice would kill it
        )
        with process:
            return _Supervisor(process, unstarted).wait(job.copies, deadline, stop)


class _Supervisor:
    """Stops `minizinc` when it is time, and passes on its messages.

    Until fzn-mcp starts there is nothing to lose, and `minizinc` is killed. After that, fzn-mcp has
    to print its best solution. Whichever of us removes the file `unstarted` decides which it is.
    """

    def __init__(self, process: subprocess.Popen[bytes], unstarted: Path) -> None:
        self.process, self.unstarted = process, unstarted
        self.was_killed = self.was_interrupted = False

    def kill_if_unstarted(self) -> None:
        with contextlib.suppress(FileNotFoundError):
            self.unstarted.unlink()
            self.was_killed = True
            self.process.kill()

    def interrupt(self) -> None:
        if not self.was_interrupted:
            self.was_interrupted = True  # which it reports as a failure
            self.kill_if_unstarted()
            if sys.platform != "win32":  # there, the console has told it already
                self.process.send_signal(signal.SIGINT)

    def wait(self, copies: Copies, deadline: float | None, stop: Stop) -> int:
        assert self.process.stderr is not None
        decode = codecs.getincrementaldecoder("utf-8")("replace").decode
        with stop.by(self.interrupt), at_deadline(deadline, self.kill_if_unstarted):
            while chunk := os.read(self.process.stderr.fileno(), 1 << 20):
                sys.stderr.write(copies.renamed(decode(chunk)))
                sys.stderr.flush()
            self.process.wait()
        if self.was_killed and self.process.returncode:
            raise KeyboardInterrupt
        return int(self.process.returncode != 0 and not self.was_interrupted)
