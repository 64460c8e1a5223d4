"""Changes to the parameters, where those would make a call crash, hang or prove too much."""

from collections.abc import Mapping
from typing import Any

from .magnitudes import Magnitudes

Parameters = Mapping[str, Any]

# On some models these abort the process, or void a proof. They are left at their defaults.
HARMFUL = {
    *("use_pb_resolution", "disable_constraint_expansion", "use_combined_no_overlap"),
    *("use_optional_variables", "use_exact_lp_reason", "check_drat_proof"),
    *("fill_tightened_domains_in_response", "cut_max_active_count_value"),
    *("debug_crash_on_bad_hint", "debug_crash_if_presolve_breaks_hint"),
    *("debug_crash_if_lrat_check_fails", "debug_max_num_presolve_operations"),
}
_LARGEST_POOL = 2**20  # CP-SAT sets memory aside for all of it, and aborts if there is none
_NEED_ONE_WORKER = ("check_lrat_proof", "output_lrat_proof", "output_drat_proof")
# The workers that stop at `max_number_of_conflicts`. Any other would keep the call going.
_COUNT_CONFLICTS = (
    *("default_lp", "no_lp", "max_lp", "max_lp_sym", "core", "fixed", "reduced_costs"),
    *("pseudo_costs", "quick_restart", "quick_restart_no_lp", "objective_lb_search"),
)
_CHOOSE_WORKERS = {
    *("subsolvers", "extra_subsolvers", "ignore_subsolvers", "filter_subsolvers"),
    *("subsolver_params", "num_full_subsolvers", "shared_tree_num_workers", "num_violation_ls"),
    *("interleave_search", "use_lns_only", "use_ls_only", "num_workers", "num_search_workers"),
}
_IGNORE_CONFLICTS = {
    *("use_probing_search", "optimize_with_lb_tree_search", "use_objective_shaving_search"),
    *("variables_shaving_level", "use_lns_only", "use_ls_only", "filter_subsolvers"),
    "subsolver_params",
}
_SKIP_SOLUTIONS = {"keep_all_feasible_solutions_in_presolve", "symmetry_level"}
_OWN_LIMITS = {
    *("max_time_in_seconds", "max_deterministic_time", "max_num_deterministic_batches"),
    *("max_memory_in_mb", "stop_after_presolve", "stop_after_root_propagation"),
}


def _without(given: Parameters, names: set[str]) -> dict[str, Any]:
    return {name: value for name, value in given.items() if name not in names}


def _has_one_worker(given: Parameters) -> bool:
    workers = given.get("num_workers") or given.get("num_search_workers")
    is_default = not given.keys() & {"num_workers", "num_search_workers"}
    chooses = any(given.get(name) for name in ("interleave_search", "subsolvers", "use_ls_only"))
    return (is_default or workers == 1) and not (chooses or given.get("filter_subsolvers"))


def has_own_limit(given: Parameters) -> bool:
    return not _OWN_LIMITS.isdisjoint(given)


def for_every_call(given: Parameters) -> Parameters:
    changed = _without(given, HARMFUL)
    if changed.get("max_presolve_iterations", 1) < 1:  # CP-SAT would leave constraints out
        changed = {**_without(changed, {"max_presolve_iterations"}), "cp_model_presolve": False}
    if changed.get("search_random_variable_pool_size", 0) > _LARGEST_POOL:
        changed["search_random_variable_pool_size"] = _LARGEST_POOL
    if not _has_one_worker(given):
        changed.pop("repair_hint", None)  # it aborts the process (issue 5025 of OR-Tools)
        for name in filter(given.get, _NEED_ONE_WORKER):
            raise ValueError(f"CpSatSolver does not take {name} with several workers: it crashes")
    return changed


def for_enumeration(given: Parameters) -> Parameters:
    """CP-SAT lists all solutions only with a single, plain worker."""
    return {**_without(given, _CHOOSE_WORKERS | _SKIP_SOLUTIONS), "enumerate_all_solutions": True}


def for_conflicts(given: Parameters, most: int) -> Parameters:
    """Only searches that stop after so many conflicts."""
    changed = {**_without(given, _IGNORE_CONFLICTS), "max_number_of_conflicts": most}
    if given.get("interleave_search"):  # each turn would get that many. One worker repeats too.
        return _without(changed, _CHOOSE_WORKERS)
    if _has_one_worker(changed):
        return changed
    for name in ("subsolvers", "extra_subsolvers"):
        changed[name] = [each for each in given.get(name, ()) if each in _COUNT_CONFLICTS]
    changed["shared_tree_num_workers"] = 0
    return {**changed, "filter_subsolvers": [*_COUNT_CONFLICTS, "fs_random*"]}


def for_magnitudes(given: Parameters, magnitudes: Magnitudes) -> Parameters:
    """No presolve that these numbers could overflow, whatever the user has asked for."""
    if not magnitudes.may_grow_large:
        return given
    # A worker's own parameters could switch it on again.
    changed = {**_without(given, {"subsolver_params"}), "presolve_inclusion_work_limit": 0}
    own = {each.name for each in given.get("subsolver_params", ())}
    for name in given.keys() & {"subsolvers", "extra_subsolvers"}:
        changed[name] = [each for each in given[name] if each not in own]
    if magnitudes.are_large:
        # Neighbourhood search and shaving each presolve a model of their own.
        changed = _without(changed, {"use_lns_only", "use_objective_shaving_search"})
        changed |= {"cp_model_presolve": False, "use_lns": False, "variables_shaving_level": 0}
        changed["ignore_subsolvers"] = [*given.get("ignore_subsolvers", ()), "*shaving*"]
        # With numbers from about 10**10, this step too has refuted models that have solutions.
        changed["auto_detect_greater_than_at_least_one_of"] = False
    return changed
