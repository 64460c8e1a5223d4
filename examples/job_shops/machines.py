"""Some files count their machines from 0, and some from 1."""

from collections.abc import Iterable

from common.files import Line, warn


def first_machine(named: Iterable[tuple[Line, int]], machines: int, usual: int) -> int:
    """The number of the first machine, given each line with each machine that it names.

    Only a file that counts from 0 has a machine 0, and only one that counts from 1 has a machine
    with the number `machines`. A file with neither is taken to count from `usual`.
    """
    lines: dict[int, Line] = {}  # where each machine is named first
    for line, machine in named:
        lines.setdefault(machine, line)
    for machine, line in lines.items():
        if machine > machines:
            first = 0 if 0 in lines else 1 if machines in lines else usual
            raise line.error(
                f"there is no machine {machine}: they are {first} to {first + machines - 1}"
            )
    if 0 in lines and machines in lines:
        raise lines[machines].error(
            f"there is a machine {machines} here, and a machine 0 in {lines[0].place}: "
            f"number the {machines} machines from 0 to {machines - 1}, or from 1 to {machines}"
        )
    if 0 in lines or machines in lines:
        return 0 if 0 in lines else 1
    warn(
        f"{next(iter(lines.values())).place}: no task uses machine 0 or machine {machines}, so "
        f"the file is taken to count them from {usual}. The result counts them from 0."
    )
    return usual
