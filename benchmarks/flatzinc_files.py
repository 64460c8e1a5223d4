"""Large FlatZinc files, in the style of MiniZinc's own, and the ways to load them."""

from pathlib import Path
from random import Random

import lark
from measure import Side, timed

from mcp import dfs
from mcp.minizinc import load

_GRAMMAR = r"""
start: item*
item: "var" expr ":" NAME note* ";" | "constraint" expr note* ";" | "solve" "satisfy" ";"
note: "::" expr
?expr: NAME | INT | INT ".." INT | NAME "(" expr ("," expr)* ")" | "[" expr ("," expr)* "]"
NAME: /[A-Za-z_]\w*/
INT: /-?\d+/
%ignore /\s+/
"""


def write(path: Path, megabytes: float) -> Path:
    random, n = Random(0), int(megabytes * 1e6 / 420)
    xs, bs = ([f"X_INTRODUCED_{first + i}_" for i in range(n)] for first in (0, n))
    lines = [f"var 0..100: {x};" for x in xs]
    lines += [f"var bool: {b} ::var_is_introduced :: is_defined_var;" for b in bs]
    for b in bs:
        x, y, z = random.sample(xs, 3)
        lines += [
            f"constraint int_lin_le_reif([1,-1],[{x},{y}],-5,{b}):: defines_var({b});",
            f"constraint int_lin_le([2,3,-1],[{x},{y},{z}],450);",
            "constraint bool_clause([{}],[{},{}]);".format(*random.sample(bs, 3)),
        ]
    path.write_text("\n".join([*lines, "solve satisfy;"]))
    return path


def loading(path: Path, solver: str | None) -> Side:
    def work() -> tuple[None, None]:
        model = load(path)
        assert solver is None or dfs(model, solver=solver).first().unwrap().variables
        return None, None

    return lambda: timed(work)


def with_lark(path: Path) -> Side:
    """Only the parse, with a grammar for just these files."""
    parser = lark.Lark(_GRAMMAR, parser="lalr")
    return lambda: timed(lambda: (len(parser.parse(path.read_text()).children), None))
