"""Imports point one way, parts keep to each other's public names, and the kernel stays small."""

import ast
import graphlib
from pathlib import Path

import pytest

import mcp

PACKAGE = Path(__file__).parents[1] / "mcp"
TREES = {
    path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
}

LAYERS = [
    {"errors", "support"},
    {"monad"},
    {"generators", "combinator"},
    {"expressions"},
    {"solvers"},
    {"protocol"},
    {"objectives"},
    {"bounds"},
    {"context", "engine", "methods", "handover"},
    {"guidance", "heuristics"},
    {"primitives"},
    {"transformers"},
    {"interpreters"},
    {"surroundings"},
    {"budgets"},
    {"compiler", "observing", "user_queues"},
    {"run", "replay"},
    {"strategies"},
    {"distributed"},
    {"view"},
    {"laws"},
    {"minizinc"},
    {"__init__"},
]
HEIGHTS = {part: height for height, layer in enumerate(LAYERS) for part in layer}
KERNEL = ("monad", "generators", "protocol", "transformers", "interpreters")
USERS_OF_THE_EDGE = ("transformers", "primitives", "strategies", "view", "laws", "minizinc")

PRIVATE_NAMES_IN_USE = {
    # The cell behind `let` is private, so that a parallel run sees every write.
    ("primitives", "_let"),
    ("primitives", "_assign"),
    # Whether a variable for the objective pays is between the optimisers and the solver.
    ("primitives", "_cheap_to_bound"),
    # A search variable is named after its lambda's parameter, and an annotation has no lambda.
    ("minizinc", "_name"),
    # The protected attribute of a `returns` container, in a subclass.
    ("laws", "_inner_value"),
}

# What `view`, `laws` and `minizinc` import beyond `mcp.__all__`.
HELPERS_IN_USE = {
    # Plain functions on numbers, sets and texts, which know nothing of a run.
    *("ranges", "Ranges", "within", "integer", "unknown_name", "polled", "Poll"),
    # The public functions and selections, as tables.
    *("functions", "globals", "statistics", "canonical", "VALUE_SELECTIONS", "VARIABLE_SELECTIONS"),
    # MiniZinc has operators that Python has not.
    *("Call", "Operator", "Interval", "term"),
    # To check an option before any work is done.
    *("find_solver", "PURPOSES", "MOST_WORKERS"),
    # The law that the shortcuts agree with the plain definitions needs both.
    *("PlainDepth", "PlainDiscrepancies"),
}


def imports():
    """Each (module, module that it imports, name), also those only for types or in a function."""
    for place, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = (*place[: -node.level], *filter(None, (node.module or "").split(".")))
                for name in (alias.name for alias in node.names):
                    options = (*source, name), (*source, name, "__init__"), source
                    yield (
                        place,
                        next((m for m in options if m in TREES), (*source, "__init__")),
                        name,
                    )


def test_each_part_imports_only_lower_ones():
    pairs = {(a[0], b[0]) for a, b, _ in imports() if a[0] != b[0]}
    assert {(a, b) for a, b in pairs if HEIGHTS[a] <= HEIGHTS[b]} == set()


def test_no_modules_import_each_other_in_a_cycle():
    graph = {module: set() for module in TREES}
    for module, imported, _ in imports():
        graph[module] |= {imported} - {module}
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(TREES)


def test_no_interpreter_or_solver_knows_a_combinator():
    users = {a[0] for a, b, _ in imports() if b[0] in ("transformers", "primitives")}
    assert users <= {*USERS_OF_THE_EDGE, "__init__"}


def private_names(part):
    """Those that the part uses, and those that it defines."""
    used, defined = set(), {"_make", "_replace", "_asdict", "_fields", "_getframe"}
    for node in (n for place, tree in TREES.items() if place[0] == part for n in ast.walk(tree)):
        if isinstance(node, ast.Attribute):
            is_own = isinstance(node.ctx, ast.Store) and ast.unparse(node.value) == "self"
            (defined if is_own else used).add(node.attr)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
        elif isinstance(node, ast.ImportFrom):
            used.update(alias.name for alias in node.names)
        elif isinstance(node, ast.keyword) and node.arg:
            used.add(node.arg)
    return {name for name in used - defined if name.startswith("_") and not name.endswith("__")}


def test_no_user_of_the_edge_touches_a_private_name_of_another_part():
    found = {(part, name) for part in USERS_OF_THE_EDGE for name in private_names(part)}
    assert found == PRIVATE_NAMES_IN_USE


@pytest.mark.parametrize("part", ["view", "laws", "minizinc"])
def test_it_imports_public_names(part):
    names = {name for a, b, name in imports() if a[0] == part != b[0]}
    assert names - set(mcp.__all__) - HELPERS_IN_USE == set()


def test_the_kernel_reads_in_an_evening():
    trees = {place: tree for place, tree in TREES.items() if place[0] in KERNEL}
    files = [PACKAGE.joinpath(*place).with_suffix(".py") for place in trees]
    assert sum(len(file.read_text("utf-8").splitlines()) for file in files) <= 2100
    functions = [n for t in trees.values() for n in ast.walk(t) if isinstance(n, ast.FunctionDef)]
    assert [f.name for f in functions if f.end_lineno - f.lineno >= 45] == []
