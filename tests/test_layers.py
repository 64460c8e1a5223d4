"""Imports point one way, parts keep to each other's public names, and the kernel is whole."""

import ast
import graphlib
from pathlib import Path

import pytest

import mcp
import mcp.extending
import mcp.neighbourhoods
from mcp.interpreters.loop import Loop
from mcp.interpreters.node import TreeNode
from mcp.interpreters.scopes import Scope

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
    {"context"},
    {"heuristics"},
    {"primitives"},
    {"transformers"},
    {"interpreters"},
    {"budgets"},
    {"compiler", "observing"},
    {"run", "replay"},
    {"strategies", "distributed", "extending"},
    {"neighbourhoods"},
    {"view"},
    {"laws"},
    {"minizinc"},
    {"__init__"},
]
HEIGHTS = {part: height for height, layer in enumerate(LAYERS) for part in layer}
KERNEL = ("monad", "generators", "protocol", "context", "transformers", "interpreters")
USERS_OF_THE_EDGE = (
    "transformers",
    "primitives",
    "strategies",
    "neighbourhoods",
    "view",
    "laws",
    "minizinc",
)

PRIVATE_NAMES_IN_USE = {
    # The cell behind `let` is private, so that a parallel run sees every write.
    ("primitives", "_let"),
    ("primitives", "_assign"),
    # `post` and `assign` propagate, except on a solver that would rather search the model itself.
    ("primitives", "_consult_unless_it_can_wait"),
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
    # `check_transformer` must believe just those declarations that the loop does.
    "declaration_of",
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
    assert users <= {*USERS_OF_THE_EDGE, "distributed", "__init__"}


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


def imported_by(part):
    return {name for a, b, name in imports() if a[0] == part != b[0]} - {
        *mcp.__all__,
        *mcp.extending.__all__,
        *mcp.neighbourhoods.__all__,
    }


@pytest.mark.parametrize("part", ["view", "laws", "minizinc"])
def test_it_imports_public_names_and_a_few_helpers(part):
    assert imported_by(part) - HELPERS_IN_USE == set()


@pytest.mark.parametrize("part", ["strategies", "neighbourhoods"])
def test_it_imports_public_names_alone(part):
    assert imported_by(part) == set()


@pytest.mark.parametrize("kind", [Loop, TreeNode, Scope])
def test_every_base_class_is_in_the_kernel(kind):
    ours = [
        base.__module__.split(".") for base in kind.__mro__ if base.__module__.startswith("mcp.")
    ]
    assert ours and all(module[1] in KERNEL for module in ours)


def test_the_top_of_the_package_has_few_files():
    assert len([path for path in PACKAGE.iterdir() if path.is_file()]) <= 10


def functions_in(trees):
    return [n for tree in trees for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)]


def test_no_signature_takes_a_node_as_any():
    parameters = [
        (f.name, p)
        for f in functions_in(TREES.values())
        for p in ast.walk(f.args)
        if isinstance(p, ast.arg)
    ]
    nodes = [(name, p) for name, p in parameters if p.arg in ("self", "node", "nodes", "scope")]
    vague = {"Any", "Iterable[Any]", "Sequence[Any]", "list[Any]"}
    assert [name for name, p in nodes if p.annotation and ast.unparse(p.annotation) in vague] == []


def test_each_function_of_the_kernel_fits_on_a_screen():
    functions = functions_in(tree for place, tree in TREES.items() if place[0] in KERNEL)
    assert [f.name for f in functions if f.end_lineno - f.lineno >= 50] == []
