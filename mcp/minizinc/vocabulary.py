"""What may be written in a combinator annotation, under the paper's names and argument orders."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Sequence
from math import inf, prod
from typing import Any, NamedTuple

from ..expressions.functions import (
    all_of,
    any_of,
    lb,
    maximum,
    minimum,
    not_,
    size,
    ub,
)
from ..expressions.globals import all_different
from ..monad import Search, fail, prune
from ..primitives.model import value
from ..primitives.tap import tap
from ..primitives.variables import assign
from ..strategies.distinct import distinct
from ..strategies.free_search import free_search
from ..strategies.lexicographic import lexicographic
from ..strategies.lns import lns
from ..strategies.pareto import pareto
from ..strategies.restarts import geom_restart, luby_restart
from ..strategies.visit_once import visit_once
from ..strategies.warm_start import warm_start
from ..transformers import statistics
from ..transformers.and_ import and_
from ..transformers.ifthenelse import ifthenelse
from ..transformers.iteration import (
    iterative_deepening,
    iterative_restart,
    lds,
    restart_flip,
)
from ..transformers.limits import dbs, exh_once, hotstart, limit, once
from ..transformers.optimisation import bab, dicho, probe, restart_bab
from ..transformers.or_ import or_
from ..transformers.portfolio import portfolio
from ..transformers.post import post
from ..transformers.priority import priority
from ..transformers.restart import restart
from .operators import OPERATORS, Optional, default
from .selections import Least, Prefer, weight_of


class Word(NamedTuple):
    parameters: str
    """Their names. One that may be left out is followed by `=` and its default, if it has one."""
    make: Callable[..., Any]


def _print(xs: Any, s: Search[Any]) -> Search[Any]:
    """On stderr: stdout belongs to the standard output. An absent value prints as None."""
    is_list = isinstance(xs, tuple)
    pairs = (
        [(x.is_absent, x.value) if isinstance(x, Optional) else (0, x) for x in xs]
        if is_list
        else []
    )

    def show(values: Any) -> None:
        if is_list:
            values = tuple(None if is_absent else x for is_absent, x in values)
        print(f"% {values}", file=sys.stderr)

    shown: Search[Any] = tap(show, value(pairs if is_list else xs))
    return s << shown


def present(xs: Any) -> Any:
    """As in MiniZinc's library, an absent variable counts as 0."""
    return tuple(default(x, 0) for x in xs) if isinstance(xs, tuple) else xs


def flag(given: Any, name: str) -> bool:
    if not isinstance(given, bool):
        raise TypeError(f"{name} must be true or false before the search starts, not {given!r}")
    return given


def _with_gaps(values: Any) -> Any:
    """Python has None for `<>`."""
    if not isinstance(values, tuple):
        return values
    return [None if isinstance(v, Optional) and v.is_absent is True else v for v in values]


def _geom_restart(s: Any, start: float = 100, factor: float = 1.5, nogoods: Any = False) -> Any:
    return geom_restart(s, start=start, factor=factor, nogoods=flag(nogoods, "nogoods"))


def _luby_restart(s: Any, scale: float = 100, nogoods: Any = False) -> Any:
    return luby_restart(s, scale=scale, nogoods=flag(nogoods, "nogoods"))


def _lns(
    obj: Any,
    xs: Any,
    s: Any,
    keep: float = 0.7,
    budget: Any = 100,
    initial: Any = (),
    maximize: Any = False,
) -> Any:
    first, maximize = _with_gaps(initial) or None, flag(maximize, "maximize")
    return lns(obj, present(xs), s, keep=keep, budget=budget, initial=first, maximize=maximize)


def _least(*columns: Any) -> Least:
    """MiniZinc 2.6 has no tuples, so further arrays break the ties."""
    return Least(_side_by_side(columns))


def _prefer(values: Any, otherwise: Any = "min") -> Prefer:
    """`prefer(a, prefer(b))` has two values for each variable, in order of preference."""
    if isinstance(otherwise, Prefer):
        pairs = _side_by_side([values, otherwise.values])
        return Prefer([(*_listed(a), *_listed(b)) for a, b in pairs], otherwise.otherwise)
    return Prefer(_with_gaps(values), otherwise)


def _listed(entry: Any) -> tuple[Any, ...]:
    return entry if isinstance(entry, tuple) else () if entry is None else (entry,)


def _side_by_side(arrays: Sequence[Any]) -> list[tuple[Any, ...]]:
    if not all(isinstance(a, list | tuple) and len(a) == len(arrays[0]) for a in arrays):
        raise TypeError("it needs arrays with an entry for each variable")
    return list(zip(*map(_with_gaps, arrays), strict=True))


def _of_list_or_pair(function: Callable[[Any], Any]) -> Word:
    return Word("x y=", lambda *args: function(args if len(args) == 2 else args[0]))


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
    "and": Word("ss", and_),
    "or": Word("ss", or_),
    "portfolio": Word("ss", portfolio),
    "restart": Word("c s", restart),
    "ifthenelse": Word("c a b", ifthenelse),
    "assign": Word("v e", assign),
    "post": Word("c s=", post),
    "print": Word("xs s", _print),
    "priority": Word("e s", priority),
    "distinct": Word("s", distinct),
    "limit": Word("c s", limit),
    "once": Word("s", once),
    "exh_once": Word("s", exh_once),
    "dbs": Word("n s", dbs),
    "hotstart": Word("c a b", hotstart),
    "lds": Word("l s", lds),
    "id": Word("s", iterative_deepening),
    "ir": Word(
        "p l op i u s", lambda p, lo, op, *rest: iterative_restart(p, lo, OPERATORS[op], *rest)
    ),
    "geom_restart": Word("s start=100 factor=1.5 nogoods=false", _geom_restart),
    "luby_restart": Word("s scale=100 nogoods=false", _luby_restart),
    "restart_flip": Word("p l i u a b", restart_flip),
    "bab": Word("obj s", bab),
    "restart_bab": Word("obj s", restart_bab),
    "probe": Word("c obj a b", probe),
    "dicho": Word("s obj l u", lambda s, obj, lo, hi: dicho(obj, lo, hi, s)),
    "lns": Word("obj xs s keep=0.7 budget=100 initial=[] maximize=false", _lns),
    "lexicographic": Word("objs s", lambda objs, s: lexicographic(present(objs), s)),
    "pareto": Word("objs s", lambda objs, s: pareto(present(objs), s)),
    "visit_once": Word("key", lambda key: value(present(key)) >> visit_once),
}
# These only order the solutions. So with them alone, `solve satisfy` stops at the first.
HEURISTICS = {
    "free_search": Word("xs", lambda xs: free_search(present(xs))),
    "warm_start": Word("xs values s", lambda xs, vs, s: warm_start(present(xs), _with_gaps(vs), s)),
    "least": Word("scores second= third=", _least),
    "prefer": Word("values otherwise=indomain_min", _prefer),
}
# The interpreter handles these itself: two bind a search variable, and one selects.
SPECIAL_FORMS = {
    "let": "v e s",
    "for": "v l u s",
    "base_search": "xs var=input_order val=indomain_min last_conflict=false",
}

DOMAIN_READERS = {
    **{"lb": Word("x", lb), "ub": Word("x", ub)},
    **{"size": Word("x", size), "weight": Word("x", weight_of)},
}
# MiniZinc has these too. They become ours where an argument is known only during the search.
FUNCTIONS = {
    "abs": Word("x", abs),
    "not": Word("x", not_),
    "negate": Word("x", operator.neg),
    "bool2int": Word("b", lambda b: b + 0),
    "min": _of_list_or_pair(minimum),
    "max": _of_list_or_pair(maximum),
    "sum": Word("xs", lambda xs: sum(default(x, 0) for x in xs)),
    "product": Word("xs", lambda xs: prod(default(x, 1) for x in xs)),
    "pow": Word("x y", OPERATORS["^"]),
    "forall": Word("xs", all_of),
    "exists": Word("xs", any_of),
    "alldifferent": Word("xs", all_different),
    "all_different": Word("xs", all_different),
    "seq_search": Word("s", and_),
}
STANDARD_SEARCHES = {
    **dict.fromkeys(("int_search", "bool_search"), "x select choice explore="),
    "priority_search": "x search select explore=",
}
