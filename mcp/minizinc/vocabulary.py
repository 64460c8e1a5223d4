"""What may be written in a combinator annotation, under the paper's names and argument orders."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

from ..expressions.functions import (
    all_of,
    any_of,
    implies,
    lb,
    maximum,
    minimum,
    not_,
    size,
    ub,
)
from ..expressions.globals import all_different
from ..expressions.terms import Expr
from ..monad import Search, fail, prune
from ..transformers import statistics
from ..transformers.and_ import and_
from ..transformers.distinct import distinct
from ..transformers.ifthenelse import ifthenelse
from ..transformers.iteration import (
    geom_restart,
    iterative_deepening,
    iterative_restart,
    lds,
    luby_restart,
    restart_flip,
)
from ..transformers.limits import dbs, exh_once, hotstart, limit, once
from ..transformers.model import value
from ..transformers.optimisation import bab, dicho, lns, probe, restart_bab
from ..transformers.or_ import or_
from ..transformers.portfolio import portfolio
from ..transformers.post import post
from ..transformers.priority import priority
from ..transformers.restart import restart
from ..transformers.tap import tap
from ..transformers.variables import assign
from .builtins import truncated


class Word(NamedTuple):
    arities: tuple[int, ...]
    make: Callable[..., Any]


def _print(xs: Any, s: Search[Any]) -> Search[Any]:
    """On stderr: stdout belongs to the standard output."""
    shown: Search[Any] = tap(lambda values: print(f"% {values}", file=sys.stderr), value(xs))
    return s << shown


def _geom_restart(s: Search[Any], start: float = 100, factor: float = 1.5) -> Search[Any]:
    return geom_restart(s, start=start, factor=factor)


def _lns(
    obj: Expr, xs: list[Expr], s: Search[Any], keep: float = 0.7, budget: int = 100
) -> Search[Any]:
    return lns(obj, xs, s, keep=keep, budget=budget)  # type: ignore[no-any-return]


def _of_list_or_pair(function: Callable[[Any], Any]) -> Word:
    return Word((1, 2), lambda *args: function(args if len(args) == 2 else args[0]))


OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"=": operator.eq, "==": operator.eq, "!=": operator.ne, "<->": operator.eq},
    "xor": operator.ne,
    "div": lambda a, b: truncated(a, b)[0],
    "mod": lambda a, b: truncated(a, b)[1],
    "/\\": lambda a, b: all_of([a, b]),
    "\\/": lambda a, b: any_of([a, b]),
    "->": implies,
    "<-": lambda a, b: implies(b, a),
    "++": lambda a, b: (*a, *b),
}

CONSTANTS: dict[str, Any] = {
    **{name: getattr(statistics, name) for name in ("depth", "discrepancies", "nodes", "failures")},
    **{
        "solutions": statistics.solutions,
        "time": statistics.elapsed,
        "elapsed": statistics.elapsed,
    },
    **{"MAXINT": inf, "infinity": inf, "prune": prune, "fail": fail},
}
SELECTIONS = {
    *("assign_lb", "assign_ub", "firstfail", "domwdeg", "randomvar", "randomval"),
    *("min", "max", "median", "split", "reverse_split"),
}

COMBINATORS = {
    "and": Word((1,), and_),
    "or": Word((1,), or_),
    "portfolio": Word((1,), portfolio),
    "restart": Word((2,), restart),
    "ifthenelse": Word((3,), ifthenelse),
    "assign": Word((2,), assign),
    "post": Word((1, 2), post),
    "print": Word((2,), _print),
    "priority": Word((2,), priority),
    "distinct": Word((1,), distinct),
    "limit": Word((2,), limit),
    "once": Word((1,), once),
    "exh_once": Word((1,), exh_once),
    "dbs": Word((2,), dbs),
    "hotstart": Word((3,), hotstart),
    "lds": Word((2,), lds),
    "id": Word((1,), iterative_deepening),
    "ir": Word((6,), lambda p, lo, op, *rest: iterative_restart(p, lo, OPERATORS[op], *rest)),
    "geom_restart": Word((1, 2, 3), _geom_restart),
    "luby_restart": Word((1, 2), lambda s, scale=100: luby_restart(s, scale=scale)),
    "restart_flip": Word((6,), restart_flip),
    "bab": Word((2,), bab),
    "restart_bab": Word((2,), restart_bab),
    "probe": Word((4,), probe),
    "dicho": Word((4,), lambda s, obj, lo, hi: dicho(obj, lo, hi, s)),
    "lns": Word((3, 4, 5), _lns),
}
# The interpreter handles these itself: two bind a search variable, and one selects.
SPECIAL_ARITIES = {"let": (3,), "for": (4,), "base_search": (1, 3)}

DOMAIN_READERS = {"lb": Word((1,), lb), "ub": Word((1,), ub), "size": Word((1,), size)}
# MiniZinc has these too. They become ours where an argument is known only during the search.
FUNCTIONS = {
    "abs": Word((1,), abs),
    "not": Word((1,), not_),
    "negate": Word((1,), operator.neg),
    "bool2int": Word((1,), lambda b: b + 0),
    "min": _of_list_or_pair(minimum),
    "max": _of_list_or_pair(maximum),
    "sum": Word((1,), sum),
    "forall": Word((1,), all_of),
    "exists": Word((1,), any_of),
    "alldifferent": Word((1,), all_different),
    "all_different": Word((1,), all_different),
    "seq_search": Word((1,), and_),
}
