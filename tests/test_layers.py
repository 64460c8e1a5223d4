"""Imports point one way, so the source can be read from the bottom up."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "mcp"

LAYERS = [
    {"errors", "linked", "polling", "monad"},
    {"expressions", "currying"},
    {"solvers"},
    {"protocol"},
    {"transformers", "scopes"},
    {"compiler"},
    {"interpreters"},
    {"view", "laws"},
    {"minizinc"},
    {"__init__"},
]
HEIGHTS = {part: height for height, layer in enumerate(LAYERS) for part in layer}


def imports():
    """Each (part, part that it imports)."""
    for path in PACKAGE.rglob("*.py"):
        place = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(place):
                yield place[0], (node.module or node.names[0].name).split(".")[0]


def test_each_part_imports_only_lower_ones():
    assert {(a, b) for a, b in imports() if HEIGHTS[a] <= HEIGHTS[b]} == set()


def test_no_interpreter_or_solver_knows_a_combinator():
    assert {a for a, b in imports() if b == "transformers"} == {"laws", "minizinc", "__init__"}
