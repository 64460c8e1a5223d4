"""CP-SAT's parameters: ours, and those that the user gives."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from .library import helper
from .safeguards import HARMFUL, for_every_call

_GAP = "an optimum within a gap is not proved, so use a limit"
_OURS = {
    "absolute_gap_limit": _GAP,
    "relative_gap_limit": _GAP,
    "catch_sigint_signal": "Ctrl-C ends the run",
    "enumerate_all_solutions": "free_search yields all solutions",
    "fix_variables_to_their_hinted_value": "that would lose solutions, so post the values",
    "instantiate_all_variables": "a solution has a value for each variable",
    "max_number_of_conflicts": "write limit(failures < n, ...)",
    "stop_after_first_solution": "write once(...)",
}
_NOT_FOR_A_WORKER = {*_OURS, *HARMFUL, "max_presolve_iterations", "repair_hint"}


def checked(given: Mapping[str, Any]) -> Mapping[str, Any]:
    """The user's parameters, without those that do harm. A mistake in them raises an error."""
    for name in given:
        if name in _OURS:
            raise ValueError(f"CpSatSolver does not take {name}: {_OURS[name]}")
    given = {k: list(v) if isinstance(v, Iterator) else v for k, v in given.items()}
    sat_parameters(given)
    usual = helper.SatParameters()
    for worker, name in product(given.get("subsolver_params", ()), sorted(_NOT_FOR_A_WORKER)):
        if getattr(worker, name) != getattr(usual, name):
            raise ValueError(f"CpSatSolver does not take {name} in subsolver_params")
    return for_every_call(given)


def complaint_about(parameters: Any) -> str | None:
    """What CP-SAT finds wrong with them, which it only says when it is asked to solve."""
    solver = helper.SolveWrapper()
    solver.set_parameters(parameters)
    response = solver.solve(helper.CpModelProto())
    is_invalid = response.status == helper.CpSolverStatus.MODEL_INVALID
    return response.solution_info if is_invalid else None


def sat_parameters(given: Mapping[str, Any], seed: int = 0) -> Any:
    parameters = helper.SatParameters()
    parameters.random_seed, parameters.catch_sigint_signal = seed, False
    parameters.absolute_gap_limit = 0  # it is measured in floats
    if "num_search_workers" not in given:  # its older name; CP-SAT refuses both at once
        parameters.num_workers = 1
    for name, value in given.items():
        _set(parameters, name, value)
    return parameters


def _set(parameters: Any, name: str, value: Any) -> None:
    if not isinstance(getattr(type(parameters), name, None), property):
        raise _unknown(name, type(parameters))
    present = getattr(parameters, name)
    try:
        if hasattr(present, "append") and not isinstance(value, str):
            present.extend(list(value))
        elif hasattr(present, "__members__") and isinstance(value, str):
            setattr(parameters, name, present.__members__[value])
        else:
            setattr(parameters, name, value)
    except (TypeError, KeyError, AttributeError):
        choices = ", ".join(getattr(present, "__members__", ()))
        kind = "a list" if hasattr(present, "append") else type(present).__name__
        wanted = f"one of {choices}" if choices else kind
        raise TypeError(f"CP-SAT's {name} takes {wanted}, not {value!r}") from None


def _unknown(name: str, kind: type) -> ValueError:
    import difflib

    names = [each for each, member in vars(kind).items() if isinstance(member, property)]
    guess = "".join(f" Did you mean {n!r}?" for n in difflib.get_close_matches(name, names, n=1))
    return ValueError(f"CP-SAT has no parameter {name!r}.{guess}")
