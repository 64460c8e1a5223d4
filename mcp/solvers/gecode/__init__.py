"""Gecode, through a thin extension. It copies and propagates; the combinators do the search."""

import weakref
from collections.abc import Callable, Sequence
from types import MethodType

from ..interface import USUAL_GLOBALS, Picker, Solver, State
from ..native import Heuristic

try:
    from . import _native
except ImportError as error:
    raise ImportError(
        'solver="gecode" needs an extension that was not built. Install Gecode 6.2 or later and a '
        "C++ compiler (on Debian: apt install libgecode-dev g++ python3-dev; elsewhere: brew "
        "install gecode, or conda install -c conda-forge gecode), and then in a clone "
        "of monadic-cp run: pip install --force-reinstall ."
    ) from error


def _picker(
    state: State, variables: Sequence[int], var: str, val: str, heuristic: Heuristic | None = None
) -> Picker | None:
    native = _native.picker(variables, var, val, heuristic)
    return Picker(native.pick, native.subtree) if native else None


# The native class is the state itself: a wrapper would cost as much as a cheap node does.
State.register(_native.GecodeState)
_native.GecodeState._prefers_bounds = _native.GecodeState._is_repeatable = True
_native.GecodeState.has_relaxation = _native.GecodeState._propagates_on_demand = False
_native.GecodeState._own_search = None
_native.GecodeState.global_constraints = USUAL_GLOBALS | {
    *("disjunctive_optional", "cumulative_optional", "no_overlap_2d", "bin_packing", "regular"),
    *("global_cardinality", "n_values", "all_different_except", "all_different_except_domain"),
    *("int_lin_le_if", "subcircuit"),
    # In flatzinc.cpp
    *("int_eq_reif", "int_ne_reif", "bool_any_reif", "bool_all_reif", "bool_parity", "long_sum_eq"),
    *("long_sum_le", "int_lin_eq_domain", "int_div", "int_mod", "shared_element", "shared_table"),
    *("array_var_bool_element", "fzn_among", "fzn_count_eq", "fzn_increasing_bool"),
    *("fzn_increasing_int", "fzn_lex_less_bool", "fzn_lex_less_int", "fzn_lex_lesseq_bool"),
    *("fzn_lex_lesseq_int", "fzn_member_bool", "fzn_member_int", "fzn_sort"),
    *("fzn_value_precede_int", "mcp_arg_max", "mcp_arg_min", "mcp_circuit", "mcp_inverse"),
    *("mcp_table_reif", "fzn_member_bool_reif", "fzn_member_int_reif"),
}
_native.GecodeState.picker = _picker  # type: ignore[assignment]
_native.GecodeState._heuristic_picker = _picker


class GecodeSolver(Solver):
    def root(self, poll: Callable[[], None] | None) -> State:
        return _native.root(_held_weakly(poll)) if poll else _native.root()


def _held_weakly(poll: Callable[[], None]) -> Callable[[], None]:
    """The owner of `poll` holds the states, and Python cannot collect a cycle through those."""
    if not isinstance(poll, MethodType):
        return poll
    # Not a `WeakMethod`: it runs Python code when the owner goes, where a Ctrl-C would be lost.
    owner, function = weakref.ref(poll.__self__), poll.__func__

    def poll_if_alive() -> None:
        if (alive := owner()) is not None:
            function(alive)

    return poll_if_alive
