"""The named ways to select a variable, and to split its domain."""

from collections.abc import Callable
from random import Random
from typing import Literal

from ..errors import unknown_name
from ..expressions import ranges
from ..solvers.interface import Decision, State

VariableName = Literal[
    "input_order", "first_fail", "anti_first_fail", "smallest", "largest", "dom_w_deg", "impact",
    "random", "firstfail", "domwdeg", "randomvar",
]  # fmt: skip

# The variable with the least merit is selected, the first on a tie.
MERITS: dict[str, Callable[[State, int], float]] = {
    "first_fail": lambda state, x: state.size(x),
    "anti_first_fail": lambda state, x: -state.size(x),
    "smallest": lambda state, x: state.bounds(x)[0],
    "largest": lambda state, x: -state.bounds(x)[1],
    "dom_w_deg": lambda state, x: state.size(x) / max(state.weight(x), 1),
}
VARIABLE_SELECTIONS = ("input_order", *MERITS, "impact", "random")
VALUE_SELECTIONS = ("min", "max", "median", "split", "reverse_split", "random")

# The spellings of the paper and of MiniZinc.
_OTHER_SPELLINGS = {
    "var": {"firstfail": "first_fail", "domwdeg": "dom_w_deg", "randomvar": "random"},
    "val": {
        **{f"indomain_{name}": name for name in VALUE_SELECTIONS},
        **{"randomval": "random", "indomain": "min", "assign_lb": "min", "assign_ub": "max"},
    },
}


def canonical(option: str, name: object) -> str:
    """Our spelling of a name given as `var` or `val`."""
    known = VARIABLE_SELECTIONS if option == "var" else VALUE_SELECTIONS
    if isinstance(name, str) and (found := _OTHER_SPELLINGS[option].get(name, name)) in known:
        return found
    raise unknown_name("variable selection" if option == "var" else "value selection", name, known)


def split(state: State, x: int, val: str, random: Random) -> tuple[Decision, Decision]:
    lo, hi = state.bounds(x)
    if val in ("split", "reverse_split"):
        lower, upper = (x, "<=", (lo + hi) // 2), (x, ">", (lo + hi) // 2)
        return (lower, upper) if val == "split" else (upper, lower)
    if val in ("min", "max"):
        value = lo if val == "min" else hi
    else:
        size = state.size(x)
        position = (size - 1) // 2 if val == "median" else random.randrange(size)
        value = ranges.nth(state.ranges(x), position)
    return (x, "==", value), (x, "!=", value)
