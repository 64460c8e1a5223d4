"""Small changes to a source file: those of Cosmic Ray, and some that suit searches."""

import ast
import builtins
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider

# Of its 132 swaps of operators most, such as `/` for `>>`, only raise a TypeError. Counting those
# would flatter the laws.
_PLAUSIBLE = re.compile(
    r"""ReplaceBinaryOperator_((Add|Sub|Mul|Div|FloorDiv)_(Add|Sub|Mul|FloorDiv)
                               |[LR]Shift_([LR]Shift|BitOr)|BitOr_BitAnd|BitAnd_BitOr)
      | ReplaceComparisonOperator_((Eq|NotEq|LtE?|GtE?)_(Eq|NotEq|LtE?|GtE?)|Is_IsNot|IsNot_Is)
      | ReplaceUnaryOperator_Delete_\w+ | Replace\w+With\w+
      | AddNot | NumberReplacer | RemoveDecorator | ZeroIterationForLoop""",
    re.VERBOSE,
)

_CONFUSED = [
    *[("fail", "prune"), ("once", "exh_once"), ("or_", "portfolio"), ("lb", "ub")],
    *[("minimum", "maximum"), ("min", "max"), ("any", "all"), ("all_of", "any_of")],
    *[("add", "mul"), ("depth", "discrepancies"), ("nodes", "failures"), ("solutions", "nodes")],
    *[("PRUNED", "FAILURE"), ("SUCCESS", "FAILURE"), ("a", "b"), ("lo", "hi"), ("low", "high")],
]
_HOMES = {  # of those that a file may not have imported
    **dict.fromkeys(["fail", "prune"], "monad"),
    **dict.fromkeys(["PRUNED", "FAILURE", "SUCCESS"], "protocol"),
    **dict.fromkeys(["lb", "ub", "maximum", "any_of", "all_of"], "expressions.functions"),
    **dict.fromkeys(["depth", "discrepancies", "nodes", "failures"], "transformers.statistics"),
    **{"exh_once": "transformers.limits", "or_": "transformers.or_"},
}
_WRAPPERS = {"once", "limit", "post", "restart", "objective", "reversed", "not_", "Stop"}
_QUANTITIES = {"obj", "cost", "inf"}
_CHECKS = re.compile(r"require_\w+|note_place|warn_if_discarded")


@dataclass(frozen=True)
class Mutant:
    source: str
    definition: str
    """The function or class that it is in."""
    line: int
    change: str


def mutants(source: str) -> list[Mutant]:
    """Each differs from the others, and from the source, in more than annotations and messages."""
    seen, found = {_meaning(source)}, []
    for changed in [*_general(source), *_for_searches(source)]:
        try:
            meaning = _meaning(changed)
        except SyntaxError:
            continue
        if meaning not in seen:
            seen.add(meaning)
            found.append(_described(source, changed))
    return sorted(found, key=lambda mutant: mutant.line)


def _general(source: str) -> Iterator[str]:
    operators = OperatorProvider()
    for name in filter(_PLAUSIBLE.fullmatch, operators):
        occurrence = 0
        while (changed := mutate_code(source, operators[name](), occurrence)) is not None:
            yield changed
            occurrence += 1


def _for_searches(source: str) -> Iterator[str]:
    lines = source.encode().splitlines(keepends=True)  # `ast` counts columns in bytes
    whole, tree = b"".join(lines), ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.expr | ast.stmt):
            assert node.end_lineno is not None
            start = sum(map(len, lines[: node.lineno - 1])) + node.col_offset
            end = sum(map(len, lines[: node.end_lineno - 1])) + (node.end_col_offset or 0)
            for text in _replacements(node):
                if not text.isidentifier() or text == "pass" or _is_known(text, node, tree):
                    yield (whole[:start] + text.encode() + whole[end:]).decode()
                elif text in _HOMES:
                    name = f"__import__('importlib').import_module('mcp.{_HOMES[text]}').{text}"
                    yield (whole[:start] + name.encode() + whole[end:]).decode()


def _is_known(name: str, place: ast.expr | ast.stmt, tree: ast.Module) -> bool:
    """Is it a builtin, imported, or a name in the same definition? A NameError tests no law."""
    tops = [top for top in tree.body if isinstance(top, ast.ImportFrom) or place in ast.walk(top)]
    fields = ("id", "arg", "name")
    return hasattr(builtins, name) or any(
        getattr(node, field, None) == name
        for top in tops
        for node in ast.walk(top)
        for field in fields
    )


def _replacements(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Name(name, ast.Load()):
            yield from (b if name == a else a for a, b in _CONFUSED if name in (a, b))
            if name in _QUANTITIES:
                yield f"(-{name})"
        case ast.Attribute(owner, name, ast.Load()):
            others = (b if name == a else a for a, b in _CONFUSED if name in (a, b))
            yield from (f"{ast.unparse(owner)}.{other}" for other in others)
        case ast.BinOp(left, ast.RShift() | ast.LShift() | ast.BitOr() | ast.BitAnd(), right):
            yield from (f"({ast.unparse(side)})" for side in (left, right))
        case ast.Call(ast.Name(name), [*_, last]) if name in _WRAPPERS:
            yield f"({ast.unparse(last)})"
        case ast.Call(ast.Attribute(_, "eval")):
            yield f"(-{ast.unparse(node)})"
        case ast.List([first, second, *rest]):
            for items in ([second, first, *rest], [first, *rest], [second, *rest]):
                yield f"[{', '.join(map(ast.unparse, items))}]"
        case ast.Expr(ast.Call()) | ast.AugAssign():
            yield "pass"


class _Bare(ast.NodeTransformer):
    """Takes out what no law is about: types, dataclass options, and the checks of arguments."""

    def visit(self, node: ast.AST) -> ast.AST | None:
        for name in ("annotation", "returns"):
            if getattr(node, name, None):
                setattr(node, name, ast.Constant(None))
        match node:
            case ast.Expr(ast.Call(ast.Name(name))) if _CHECKS.fullmatch(name):
                return None
            case ast.Call(ast.Name("dataclass") as decorator):
                return decorator
            case ast.FunctionDef(body=[ast.Expr(ast.Constant(value))]) if value is ...:
                return None  # an overload
            case ast.If(body=[ast.Raise()], orelse=[]) | ast.Raise() | ast.Pass() | ast.Assert():
                return None
        return self.generic_visit(node)


def _meaning(source: str) -> str:
    return ast.dump(_Bare().visit(ast.parse(source)) or ast.Pass())


def _alike(old: list[str], new: list[str]) -> int:
    """How many lines they begin with in common."""
    return sum(takewhile(bool, map(str.__eq__, old, new)))


def _described(source: str, changed: str) -> Mutant:
    old, new = source.splitlines(), changed.splitlines()
    at = _alike(old, new)
    alike = _alike(old[at:][::-1], new[at:][::-1])
    before, after = (" ".join(lines[at : len(lines) - alike]).strip() for lines in (old, new))
    after = re.sub(r"__import__.*?\).*?\)\.", "", after)
    top = next(top for top in ast.parse(source).body if (top.end_lineno or 0) > at)
    change = " ".join(f"{before} => {after or '(nothing)'}".split())
    return Mutant(changed, getattr(top, "name", ""), at + 1, change)
